import { type ComplexMatrix, normOf } from '../numerics/matrix.js';
import type { Workspace } from '../numerics/workspace.js';
import { type Bearing, type BearingErrors, type Manifold } from '../array/manifold.js';
import { effortOf, FIT_STEPS } from './effort.js';
import { type ChannelFit, LeastSquares } from './least-squares.js';
import type { Pursuit } from './pursue.js';
import { refine, parameterVariances } from './refine.js';

export interface Direction extends Bearing, BearingErrors {
  /** The mean over snapshots of the squared least-squares gain on the unit-norm atom. */
  power: number;
  /** From 0. There for answers on a grid or dictionary. */
  gridIndex?: number;
}

export interface Solution {
  /** In order of sine, or of index. */
  detections: Direction[];
  /** The Frobenius norm of what the answer leaves unexplained. */
  residual: number;
  /** As given, or else estimated from the residual. */
  noisePower: number;
  /** Each channel's, where they were found to differ. `noisePower` is then their mean. */
  channelNoisePowers?: number[];
  /** Tree nodes scored. */
  nodes: number;
  /** Why the snapshots may not support this answer, one line each. */
  warnings: string[];
}

export interface Fit {
  solution: Solution;
  /** The residual's share of the snapshots' energy. */
  unexplained: number;
  /** In the same shares. It reads the workspace's scratch memory, so call it before that is used again. */
  channels: () => ChannelFit;
}

/** Fits a search's answer to the whole snapshots, and gives it in their units. */
export function fitOf(
  workspace: Workspace,
  manifold: Manifold,
  snapshots: ComplexMatrix,
  pursuit: Pursuit,
  givenNoisePower?: number,
): Fit {
  const { support, nodes } = pursuit;
  const dimensions = manifold.axes.length;
  const norm = normOf(snapshots) || 1;
  effortOf(workspace).start(FIT_STEPS);
  const squares = new LeastSquares(workspace, manifold, snapshots, support.length, 1 / norm);
  const { parameters, residual } = manifold.isContinuous
    ? refine(squares, pursuit.parameters, 40, 1e-7 / snapshots.re.length)
    : { parameters: pursuit.parameters, residual: squares.fit(pursuit.parameters) };
  const entries =
    (manifold.channels - support.length) * snapshots.columns -
    (manifold.isContinuous ? parameters.length / 2 : 0);
  const noiseShare =
    givenNoisePower === undefined ? residual / Math.max(1, entries) : givenNoisePower / norm / norm;
  const sigmas = manifold.isContinuous
    ? parameterVariances(squares).map((variance) => Math.sqrt(variance * noiseShare))
    : [];
  const energies = squares.gainEnergies();
  const detections = support
    .map((_, atom) => atom)
    .sort((one, other) => parameters[one * dimensions] - parameters[other * dimensions])
    .map((atom) => {
      const [start, end] = [atom * dimensions, (atom + 1) * dimensions];
      const direction = manifold.bearingOf(parameters.slice(start, end)) as Direction;
      direction.power = (energies[atom] * norm * norm) / snapshots.columns;
      if (manifold.isContinuous) return Object.assign(direction, manifold.errorsOf(sigmas.slice(start, end)));
      direction.gridIndex = support[atom];
      return direction;
    });
  const solution = {
    detections,
    residual: norm * Math.sqrt(residual),
    noisePower: givenNoisePower ?? noiseShare * norm * norm,
    nodes,
    warnings: [],
  };
  return { solution, unexplained: residual, channels: () => squares.byChannel() };
}
