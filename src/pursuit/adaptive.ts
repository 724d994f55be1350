import { searchBeam } from './beam.js';
import type { Answer, Course } from './course.js';
import type { Rule } from './rules.js';
import { BOTH_REFINEMENTS, searchTree } from './tree.js';

/** A peak's grid point can fall this far short of its top, so nearer rivals are refined too. */
const GRID_LOSS = 0.88;
const RIVALS = 3;
/** Between grid points the best leaf on the grid need not be the best once refined. */
export const LEAVES_REFINED = 4;
const FIRST_WIDTH = 6;
const WIDENING = 4;
const FAN_OUT = 6;
const MAX_SWAP_ROUNDS = 4;

/** Takes back, weakest first, the atoms that do not earn their place. */
export function prune(course: Course, rule: Rule, start: Answer): Answer {
  let answer = start;
  while (answer.places.length > 0) {
    const drop = Math.min(...answer.drops);
    if (rule.earns(answer, drop)) break;
    answer = course.without(answer, Math.max(0, answer.drops.indexOf(drop)));
  }
  return answer;
}

const better = (rule: Rule, one: Answer, other: Answer): Answer =>
  rule.cost(other) < rule.cost(one) ? other : one;

/** The answer with the best atom added, unless none could explain `leastDrop`. */
function extend(course: Course, answer: Answer, leastDrop: number, except?: number): Answer | undefined {
  const { atoms } = course;
  const [loss, wanted] = atoms.isContinuous ? [GRID_LOSS, RIVALS] : [1, 1];
  const candidates = course.candidates(answer, wanted);
  let best: Answer | undefined;
  for (const { atom, drop } of candidates) {
    if (drop < loss * Math.max(leastDrop, candidates[0].drop) || (!atoms.isContinuous && atom === except))
      break;
    const next = course.settle([...answer.support, atom], answer.places);
    if (!best || next.residual < best.residual) best = next;
  }
  return best;
}

/** Adds atoms greedily, a few past the last that earns its place, and then takes back those that do not. */
function complete(course: Course, rule: Rule, start: Answer): Answer {
  let answer = start;
  let cheapest = start;
  for (let misses = 0; misses < rule.patience && answer.places.length < rule.most;) {
    if (answer.places.length > 0 && rule.isSpent?.(answer, course.leftOf(answer), course.columns)) break;
    const next = extend(course, answer, rule.leastDrop);
    if (!next) break;
    answer = next;
    misses = rule.earns(next, next.drops[next.drops.length - 1]) ? 0 : misses + 1;
    cheapest = better(rule, cheapest, next);
  }
  const pruned = prune(course, rule, answer);
  return cheapest === answer ? pruned : better(rule, prune(course, rule, cheapest), pruned);
}

/** Replaces one atom at a time by the best that the others leave room for. */
function swap(course: Course, rule: Rule, start: Answer): Answer {
  let answer = start;
  const count = start.places.length;
  // A swapped atom goes to the end, so each turn of the queue tries the one that has waited longest.
  for (let kept = 0, tries = 0; kept < count && count > 1 && tries < MAX_SWAP_ROUNDS * count; tries++) {
    const others = course.without(answer, kept);
    const next = extend(course, others, 0, answer.support[kept]);
    if (next && next.residual < answer.residual * (1 - 1e-3)) [answer, kept] = [next, 0];
    else kept++;
  }
  return answer === start ? start : better(rule, start, complete(course, rule, answer));
}

/**
 * Greedy first, then ever wider beams while the answer is in doubt and nodes are left. `rank` is the most
 * targets that the snapshots' subspace can show.
 */
export function searchAdaptively(course: Course, rule: Rule, rank: number, maxNodes: number): Answer {
  const { isContinuous } = course.atoms;
  const improve = (support: number[]): Answer => {
    const answer = complete(course, rule, course.settle(support));
    return isContinuous && rule.doubt(answer) === 0 ? answer : swap(course, rule, answer);
  };
  const greedy = (count: number): number[] =>
    searchTree(course.choose, new Array<number>(count).fill(1), 1, BOTH_REFINEMENTS)[0]?.support ?? [];
  let best = improve(rule.count && !isContinuous ? greedy(rule.count) : []);

  // Without noise the subspace alone gives the answer, though its path need not be the one of least residual.
  const isSubspaceUntried = rank > 1 && (isContinuous || !rule.count) && rule.doubt(best) > 0;
  if (isSubspaceUntried) best = better(rule, best, improve(greedy(rule.count ?? Math.min(rule.most, rank))));

  const tried = new Set<string>();
  for (let width = FIRST_WIDTH; course.nodes < maxNodes; width *= WIDENING) {
    const before = course.nodes;
    for (const usesSubspace of rank > 1 ? [true, false] : [false]) {
      if (width > rule.doubt(best)) return best;
      const guess = usesSubspace ? rank : Math.max(5, best.places.length + 1);
      const depth = rule.count ?? Math.min(rule.most, guess);
      const affordable = Math.min(width, Math.floor((maxNodes - course.nodes) / depth));
      if (affordable < 1) return best;
      const leaves = searchBeam(course.choose, depth, affordable, FAN_OUT, usesSubspace);
      const starts = leaves
        .slice(0, isContinuous ? LEAVES_REFINED : 2)
        .map(({ support }) => course.settle(support));
      const { support } =
        starts.reduce((one, other) => (other.residual < one.residual ? other : one), starts[0]) ?? best;
      const key = support.toSorted((one, other) => one - other).join();
      if (!tried.has(key)) best = better(rule, best, improve(support));
      tried.add(key);
    }
    // A tree smaller than the beam has been seen whole.
    if (course.nodes - before < width) break;
  }
  return best;
}
