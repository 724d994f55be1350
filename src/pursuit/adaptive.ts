// Beyond Algorithm 1: with no branch vector given, the tree grows only as far as the snapshots need.
import { searchBreadthFirst } from './m-algorithm.js';
import type { Answer, SearchPath } from './search-path.js';
import type { StoppingCriterion } from './stopping.js';
import { BOTH_REFINEMENTS, type Chooser, searchTree } from './tree.js';

/** A peak's grid point can fall this far short of its top on each axis, so nearly equal peaks are refined too. */
const GRID_LOSS = 0.88;
const PEAKS_REFINED = 3;
/** Between grid points the best leaf on the grid need not be the best once refined. */
export const LEAVES_REFINED = 4;
const FIRST_WIDTH = 6;
const WIDENING = 4;
const FAN_OUT = 6;
const MAX_SWAP_ROUNDS = 4;
/** In the supports of one level of a wide search. */
const MAX_HELD_ATOMS = 2 ** 20;

/** Takes back, weakest first, the atoms that do not pass. */
export function prune(path: SearchPath, criterion: StoppingCriterion, start: Answer): Answer {
  let answer = start;
  while (answer.support.length > 0) {
    const reduction = Math.min(...answer.reductions);
    if (criterion.passes(answer, reduction)) break;
    answer = path.without(answer, Math.max(0, answer.reductions.indexOf(reduction)));
  }
  return answer;
}

export const better = (criterion: StoppingCriterion, one: Answer, other: Answer): Answer =>
  criterion.cost(other) < criterion.cost(one) ? other : one;

/** The answer with the best atom added, unless none could explain `leastReduction`. */
function extend(
  path: SearchPath,
  answer: Answer,
  leastReduction: number,
  except?: number,
): Answer | undefined {
  const { manifold } = path;
  const [loss, wanted] = manifold.isContinuous ? [GRID_LOSS ** manifold.axes.length, PEAKS_REFINED] : [1, 1];
  const candidates = path.candidates(answer, wanted);
  let best: Answer | undefined;
  for (const { atom, reduction } of candidates) {
    if (
      reduction < loss * Math.max(leastReduction, candidates[0].reduction) ||
      (!manifold.isContinuous && atom === except)
    )
      break;
    const next = path.fit([...answer.support, atom], answer.parameters);
    if (!best || next.residual < best.residual) best = next;
    if (path.isSpent) break;
  }
  return best;
}

/** Adds atoms greedily, a few past the last that passes, and then takes back those that do not. */
function complete(path: SearchPath, criterion: StoppingCriterion, start: Answer): Answer {
  let answer = start;
  let cheapest = start;
  for (let misses = 0; misses < criterion.lookahead && answer.support.length < criterion.most;) {
    if (path.isSpent && criterion.count) return path.filled(answer, criterion.count);
    const next = extend(path, answer, criterion.leastReduction);
    if (!next) break;
    answer = next;
    misses = criterion.passes(next, next.reductions[next.reductions.length - 1]) ? 0 : misses + 1;
    cheapest = better(criterion, cheapest, next);
  }
  const pruned = prune(path, criterion, answer);
  return cheapest === answer ? pruned : better(criterion, prune(path, criterion, cheapest), pruned);
}

/** Replaces one atom at a time by the best that the others leave room for. */
function swap(path: SearchPath, criterion: StoppingCriterion, start: Answer): Answer {
  let answer = start;
  const count = start.support.length;
  // A swapped atom goes to the end, so each turn of the queue tries the one that has waited longest.
  for (let kept = 0, tries = 0; kept < count && count > 1 && tries < MAX_SWAP_ROUNDS * count; tries++) {
    if (path.isSpent) break;
    const others = path.without(answer, kept);
    const next = extend(path, others, 0, answer.support[kept]);
    if (next && next.residual < answer.residual * (1 - 1e-3)) [answer, kept] = [next, 0];
    else kept++;
  }
  return answer === start ? start : better(criterion, start, complete(path, criterion, answer));
}

/**
 * Greedy first, then ever wider searches while the answer is in doubt and nodes are left. `rank` is the most
 * targets that the snapshots' subspace can show.
 */
export function searchAdaptively(
  path: SearchPath,
  criterion: StoppingCriterion,
  rank: number,
  maxNodes: number,
): Answer {
  const { isContinuous } = path.manifold;
  const improve = (support: number[]): Answer => {
    const answer = complete(path, criterion, path.fit(support));
    return isContinuous && criterion.usefulWidth(answer) === 0 ? answer : swap(path, criterion, answer);
  };
  const greedy = (count: number): number[] =>
    searchTree(path.choose, new Array<number>(count).fill(1), 1, BOTH_REFINEMENTS)[0]?.support ?? [];
  let best = improve(criterion.count && !isContinuous ? greedy(criterion.count) : []);

  // Without noise the subspace alone gives the answer, though its path need not be the one of least residual.
  const isSubspaceUntried = rank > 1 && (isContinuous || !criterion.count) && criterion.usefulWidth(best) > 0;
  if (isSubspaceUntried && !path.isSpent)
    best = better(criterion, best, improve(greedy(criterion.count ?? Math.min(criterion.most, rank))));

  const choose: Chooser = (...asked) => (path.isSpent ? [] : path.choose(...asked));
  const tried = new Set<string>();
  for (let width = FIRST_WIDTH; path.nodes < maxNodes; width *= WIDENING) {
    const before = path.nodes;
    for (const usesSubspace of rank > 1 ? [true, false] : [false]) {
      if (width > criterion.usefulWidth(best) || path.isSpent) return best;
      const guess = usesSubspace ? rank : Math.max(5, best.support.length + 1);
      const depth = criterion.count ?? Math.min(criterion.most, guess);
      if (width * depth > MAX_HELD_ATOMS) return best;
      const affordable = Math.min(width, Math.floor((maxNodes - path.nodes) / depth));
      if (affordable < 1) return best;
      const leaves = searchBreadthFirst(choose, depth, affordable, FAN_OUT, usesSubspace);
      if (path.isSpent) return best;
      const starts = leaves
        .slice(0, isContinuous ? LEAVES_REFINED : 2)
        .map(({ support }) => path.fit(support));
      const { support } =
        starts.reduce((one, other) => (other.residual < one.residual ? other : one), starts[0]) ?? best;
      const key = support.toSorted((one, other) => one - other).join();
      if (!tried.has(key)) best = better(criterion, best, improve(support));
      tried.add(key);
    }
    // A tree smaller than the width has been seen whole.
    if (path.nodes - before < width) break;
  }
  return best;
}
