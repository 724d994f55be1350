import type { Choice, Scoring } from './walker.js';

/** Scores a node: the best atoms to add to its support. */
export type Chooser = (
  support: readonly number[],
  wanted: number,
  scoring: Scoring,
  excluded?: readonly number[],
) => Choice[];

export interface Leaf {
  support: number[];
  residual: number;
}

/** The paper's two refinements. MBMP has both; its greedy ancestors lack one or both. */
export interface Refinements {
  subspace: boolean;
  dictionary: boolean;
}

export const BOTH_REFINEMENTS: Refinements = { subspace: true, dictionary: true };

/** The last atom is the one that leaves the least residual, so only the levels above it use the subspace. */
export const scoringFor = (remaining: number, { subspace, dictionary }: Refinements): Scoring => ({
  subspaceRank: subspace && (remaining > 1 || !dictionary) ? remaining : 0,
  refinesAtoms: dictionary,
});

/** A node of the tree, and the elders that its descendants leave out. */
export interface Fork {
  support: number[];
  elders: number[];
}

/** The paper's Algorithm 1, from the root or from a fork. Returns the `keep` leaves of least residual, best first. */
export function searchTree(
  choose: Chooser,
  branches: readonly number[],
  keep: number,
  refinements = BOTH_REFINEMENTS,
  fork?: Fork,
): Leaf[] {
  const leaves: Leaf[] = [];
  const support = fork?.support.slice() ?? [];
  // Siblings exclude their elders, so that no support is visited twice.
  const elders = fork?.elders.slice() ?? [];
  const expand = (): void => {
    const remaining = branches.length - support.length;
    const inherited = elders.length;
    for (const { atom, residual } of choose(
      support,
      branches[support.length],
      scoringFor(remaining, refinements),
      elders,
    )) {
      if (remaining > 1) {
        support.push(atom);
        expand();
        support.pop();
        elders.push(atom);
      } else if (leaves.length < keep || residual < leaves[keep - 1].residual) {
        let place = Math.min(leaves.length, keep - 1);
        for (; place > 0 && leaves[place - 1].residual > residual; place--) leaves[place] = leaves[place - 1];
        leaves[place] = { support: [...support, atom], residual };
      }
    }
    while (elders.length > inherited) elders.pop();
  };
  expand();
  return leaves;
}

/** The most nodes that a tree scores. */
export const nodesOf = (branches: readonly number[]): number =>
  branches.slice(0, -1).reduceRight((below, count) => 1 + count * below, 1);
