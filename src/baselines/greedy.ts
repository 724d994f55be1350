// What a baseline is, the baselines that are MBMP with a part switched off, and CoSaMP.
import { type Manifold, parametersOf } from '../array/manifold.js';
import { type ComplexMatrix, normOf } from '../numerics/matrix.js';
import type { Workspace } from '../numerics/workspace.js';
import { LeastSquares } from '../pursuit/least-squares.js';
import { NodeScorer } from '../pursuit/node-scorer.js';
import { type Chooser, type Refinements, scoringFor } from '../pursuit/tree.js';

export interface Task {
  workspace: Workspace;
  manifold: Manifold;
  /** The snapshots have about unit energy. */
  snapshots: ComplexMatrix;
  /** How many atoms to name. */
  count: number;
  /** The signal subspace's dimension. */
  rank: number;
  /** The variance of one entry of the snapshots. */
  noisePower: () => number;
  /** Scores a node, as MBMP does. */
  choose: Chooser;
  /** A live caller wants fewer iterations. */
  isRealTime: boolean;
  /** Says that a deadline leaves no time for another iteration. */
  isHurried?: () => boolean;
}

/** Names up to `count` atoms, most trusted first. Between grid points, each is the top of another peak. */
export type Baseline = (task: Task) => number[];

/** Beamforming and MUSIC take the root's best atoms, and grow no tree. */
export const spectral =
  (usesSubspace: boolean): Baseline =>
  ({ choose, count, rank }) =>
    choose([], count, { subspaceRank: usesSubspace ? rank : 0, refinesAtoms: false }).map(({ atom }) => atom);

/** The matching pursuits take one branch at each level. */
export const greedy =
  (refinements: Refinements): Baseline =>
  ({ choose, count, rank }) => {
    const support: number[] = [];
    while (support.length < count) {
      const [best] = choose(support, 1, scoringFor(Math.max(1, rank - support.length), refinements));
      if (!best) break;
      support.push(best.atom);
    }
    return support;
  };

const MAX_ROUNDS = 20;

/**
 * CoSaMP: add the atoms that best match the residual, fit, and keep the strongest. The kept ones are fitted again,
 * and it is run adding both 2K and K, since with few channels the wider fit is the noisier.
 */
export const cosamp: Baseline = ({ workspace, manifold, snapshots, count }) => {
  const squares = new LeastSquares(workspace, manifold, snapshots, 3 * count);
  let best = { support: [] as number[], residual: Infinity };
  for (const added of [2 * count, count].map((wanted) =>
    Math.max(1, Math.min(wanted, manifold.channels - count)),
  )) {
    const seen = new Set<string>();
    let support: number[] = [];
    squares.fit([]);
    for (let round = 0; round < MAX_ROUNDS && !seen.has(support.toSorted().join()); round++) {
      seen.add(support.toSorted().join());
      const scorer = new NodeScorer(
        workspace,
        manifold.atoms,
        squares.residual(1 / (normOf(squares.residual()) || 1)),
        1,
      );
      const matches = scorer.choose(
        [],
        round === 0 ? Math.max(added, count) : added,
        { subspaceRank: 0, refinesAtoms: false },
        support,
      );
      const merged = [...support, ...matches.map(({ atom }) => atom)];
      squares.fit(parametersOf(manifold, merged));
      const energies = squares.gainEnergies();
      support = [...merged.keys()]
        .sort((one, other) => energies[other] - energies[one])
        .slice(0, count)
        .map((at) => merged[at]);
      const residual = squares.fit(parametersOf(manifold, support));
      if (residual < best.residual) best = { support, residual };
    }
  }
  return best.support;
};
