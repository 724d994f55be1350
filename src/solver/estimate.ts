// From snapshots to a solution: the pursuit, run again with weighted channels where their noise differs.
import type { Manifold } from '../array/manifold.js';
import { weighted, weightedManifold } from '../array/weighted.js';
import type { ComplexMatrix } from '../numerics/matrix.js';
import type { Workspace } from '../numerics/workspace.js';
import { isUneven, LEAST_SNAPSHOTS, mayHideNoise, unequalNoiseOf } from './noise.js';
import { pursue, type Pursuit, type PursuitOptions } from '../pursuit/pursue.js';
import { type Fit, fitOf } from '../pursuit/solution.js';

/** The estimate solves some dozen eigenproblems of the channels' size, and weighted atoms must all be listed. */
const MAX_WEIGHTED_CHANNELS = 256;
export const MAX_WEIGHTED_VALUES = 2 ** 22;
/** An atom with more of its energy than this in one channel looks like that channel's noise. */
const MAX_CHANNEL_SHARE = 0.4;

/** A pursuit and its fit. With `weights`, both are of the weighted `snapshots`, whose noise is equal. */
export interface FittedPursuit extends Fit {
  pursuit: Pursuit;
  snapshots: ComplexMatrix;
  weights?: number[];
}

/** The caller has applied `weights` to `snapshots`, but not to `manifold`. */
export function estimateWith(
  workspace: Workspace,
  manifold: Manifold,
  snapshots: ComplexMatrix,
  options: PursuitOptions,
  weights?: number[],
): FittedPursuit {
  const seen = weights ? weightedManifold(manifold, weights) : manifold;
  const pursuit =
    options.targets === 0
      ? { parameters: [], support: [], nodes: 0 }
      : pursue(workspace, seen, snapshots, options);
  const { solution, channels, unexplained } = fitOf(workspace, seen, snapshots, pursuit, options.noisePower);
  return { solution, channels, unexplained, pursuit, snapshots, weights };
}

/** These options state the noise, or ask for the plain residual or the paper's own algorithm. */
const takesNoiseAsEqual = ({
  noisePower,
  maxResidual,
  penalty,
  targets,
  branches,
}: PursuitOptions): boolean =>
  (noisePower ?? maxResidual ?? penalty) !== undefined || targets === 0 || (!!branches && !!targets);

const hasNarrowAtom = ({ atoms }: Manifold): boolean =>
  'vectors' in atoms &&
  atoms.vectors.re.some((re, at) => re ** 2 + atoms.vectors.im[at] ** 2 > MAX_CHANNEL_SHARE);

export function estimate(
  workspace: Workspace,
  manifold: Manifold,
  snapshots: ComplexMatrix,
  options: PursuitOptions,
): FittedPursuit {
  const plain = estimateWith(workspace, manifold, snapshots, options);
  const { rows, columns } = snapshots;
  const isWithinLimits = rows <= MAX_WEIGHTED_CHANNELS && rows * manifold.count <= MAX_WEIGHTED_VALUES;
  if (columns < LEAST_SNAPSHOTS || !isWithinLimits || takesNoiseAsEqual(options)) return plain;
  const plainFit = plain.channels();
  const wasUneven = isUneven(plainFit, columns);
  const { support, eigenvalues = [1] } = plain.pursuit;
  const isInDoubt =
    wasUneven ||
    (options.targets === undefined && mayHideNoise(plainFit, support.length, eigenvalues, columns));
  const powers = isInDoubt && unequalNoiseOf(workspace, snapshots);
  if (!powers || hasNarrowAtom(manifold)) return plain;

  const meanInverse = powers.reduce((sum, power) => sum + 1 / power / rows, 0);
  const weights = powers.map((power) => (power * meanInverse) ** -0.5);
  const found = estimateWith(workspace, manifold, weighted(snapshots, weights), options, weights);
  const { solution } = found;
  const fit = found.channels();
  // In a crowded array the weakest source can pass for unequal noise, so an even fit yields only to one with fewer sources.
  const isSimpler = solution.detections.length < support.length;
  if (!wasUneven && (!isSimpler || isUneven(fit, columns))) return plain;
  const unweighted = fit.left.reduce((sum, energy, row) => sum + energy / weights[row] ** 2, 0);
  const channelNoisePowers = weights.map((weight) => solution.noisePower / weight ** 2);
  found.solution = {
    ...solution,
    residual: solution.residual * Math.sqrt(unweighted / found.unexplained || 0),
    noisePower: channelNoisePowers.reduce((sum, power) => sum + power / rows, 0),
    channelNoisePowers,
    nodes: plain.solution.nodes + solution.nodes,
  };
  return found;
}
