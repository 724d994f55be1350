// The most outside atoms that break MB-coherence for any one support, by branch and bound.
//
// With overlaps Q, an atom g breaks it for a support S and an anchor j in S when Σ_S (Q[s,j] + γ Q[s,g]) ≥ 2,
// where γ = 1 / (1 - OIR). Each anchor's companions are tried in falling order of Q[s,j], so that what the rest can
// add only shrinks, and atoms that can no longer reach the limit drop out.
import { type Budget, largestSums, MAX_KEPT_VALUES, type Overlaps } from './overlaps.js';

/** Equal sums must count as breaking, whatever rounding does to them. */
const ROUNDING = 1e-12;
/** Sorting an anchor's companions costs this much for each atom. */
const SORT_STEPS = 40;

export interface Question {
  /** The support's size. */
  size: number;
  oir: number;
  /** The sum that breaks the condition: 2. */
  limit?: number;
  /** Stop once this many are found. */
  enough?: number;
}

/** The answer lies from `least` to `most`. They are equal unless the search stopped early. */
export interface Violators {
  least: number;
  most: number;
}

/** Where supports are sought. On an even grid that is offsets from one anchor, and the array's view slides over them. */
interface Field {
  anchors: number[];
  row: (offset: number) => Float64Array;
  /** By the companions still to come, the most that they can add at each offset. */
  reach: Float64Array[];
  /** Atoms in view at once. */
  view: number;
}

function fieldOf(overlaps: Overlaps, size: number, budget: Budget): Field | undefined {
  const { count, byOffset } = overlaps;
  if (size * (byOffset?.length ?? count) > MAX_KEPT_VALUES) return undefined;
  if (!byOffset) {
    const reach = largestSums(overlaps, size - 1, budget);
    if (!reach) return undefined;
    const anchors = [...reach[0].keys()].sort((one, other) => reach[size - 1][other] - reach[size - 1][one]);
    return { anchors, reach, view: count, row: (atom) => overlaps.row(atom, budget) };
  }
  const offsets = 2 * count - 1;
  // Offsets further apart than the view is wide are never seen together.
  const padded = new Float64Array(2 * offsets - 1);
  padded.set(byOffset, count - 1);
  const top = byOffset.toSorted().reverse().subarray(1);
  const reach = Array.from({ length: size }, (_, more) =>
    new Float64Array(offsets).fill(top.subarray(0, more).reduce((sum, value) => sum + value, 0)),
  );
  return {
    anchors: [count - 1],
    reach,
    view: count,
    row: (offset) => padded.subarray(offsets - 1 - offset, 2 * offsets - 1 - offset),
  };
}

/** The most of some rising offsets that one view holds, along with everything from `low` to `high`. */
function mostInView(offsets: Int32Array, count: number, view: number, low: number, high: number): number {
  let most = 0;
  for (let first = 0, end = 0; first < count; first++) {
    if (offsets[first] <= high - view) continue;
    const start = Math.min(offsets[first], low);
    while (end < count && offsets[end] < start + view) end++;
    most = Math.max(most, end - first);
    if (start === low) break;
  }
  return most;
}

export function countViolators(overlaps: Overlaps, question: Question, budget: Budget): Violators {
  const { size, oir, limit = 2 } = question;
  const outside = Math.max(0, overlaps.count - size);
  const enough = Math.min(question.enough ?? outside, outside);
  const field = outside > 0 ? fieldOf(overlaps, size, budget) : undefined;
  if (!field) return { least: 0, most: outside };
  const { reach, view, row } = field;
  const gamma = 1 / (1 - oir);
  const length = reach[0].length;
  // For each depth: the atoms that may still break, and what each lacks of the limit.
  const lives = reach.map(() => new Int32Array(length));
  const lacks = reach.map(() => new Float64Array(length));
  let [least, unsearched] = [0, 0];
  let companions: number[] = [];
  let toAnchor: Float64Array;
  /** Running sums of the companions' overlaps with the anchor. */
  let ahead: number[];

  /** Keeps, one level down, the atoms that can still break once `offset` has joined. Returns how many. */
  function join(depth: number, live: number, offset: number, hoped: number): number {
    const from = lives[Math.max(0, depth - 1)];
    const lacked = lacks[Math.max(0, depth - 1)];
    const to = lives[depth];
    const lacking = lacks[depth];
    const sizes = row(offset);
    const further = reach[size - 1 - depth];
    const own = toAnchor[offset];
    let kept = 0;
    for (let at = 0; at < live; at++) {
      const atom = from[at];
      const lack = lacked[at] - own - gamma * sizes[atom];
      to[kept] = atom;
      lacking[kept] = lack;
      // A branch here could not be predicted.
      kept += +(lack <= hoped + gamma * further[atom]) & +(atom !== offset);
    }
    budget.steps -= live + 30;
    return kept;
  }

  /** Drops the atoms that later companions, who add at most `hoped` at the anchor, cannot bring to the limit. */
  function thin(depth: number, live: number, hoped: number): number {
    const [atoms, lacking, further] = [lives[depth], lacks[depth], reach[size - 1 - depth]];
    let kept = 0;
    for (let at = 0; at < live; at++) {
      if (lacking[at] > hoped + gamma * further[atoms[at]]) continue;
      atoms[kept] = atoms[at];
      lacking[kept++] = lacking[at];
    }
    budget.steps -= live;
    return kept;
  }

  function descend(depth: number, live: number, first: number, low: number, high: number): void {
    const more = size - 1 - depth;
    const inView = (): number => (live <= least ? 0 : mostInView(lives[depth], live, view, low, high));
    if (more === 0) return void (least = Math.max(least, inView()));
    for (let next = first, bound = Infinity; next + more <= companions.length && least < enough; next++) {
      if ((next - first) % 4 === 0) {
        live = thin(depth, live, ahead[next + more] - ahead[next]);
        bound = inView();
      }
      if (bound <= least) return;
      if (budget.steps < 0) return void (unsearched = Math.max(unsearched, bound));
      const offset = companions[next];
      const [newLow, newHigh] = [Math.min(low, offset), Math.max(high, offset)];
      if (newHigh - newLow >= view) continue;
      const kept = join(depth + 1, live, offset, ahead[next + more] - ahead[next + 1]);
      if (kept > least) descend(depth + 1, kept, next + 1, newLow, newHigh);
    }
  }

  const everywhere = [...reach[0].keys()];
  for (const anchor of field.anchors) {
    if (least >= enough) break;
    if (budget.steps < -length * view) return { least, most: outside };
    toAnchor = row(anchor);
    lives[0].set(everywhere);
    lacks[0].fill(limit - ROUNDING);
    const live = join(0, length, anchor, reach[size - 1][anchor]);
    if (live <= least) continue;
    companions = everywhere
      .filter((offset) => offset !== anchor)
      .sort((one, other) => toAnchor[other] - toAnchor[one]);
    ahead = [0];
    for (const offset of companions) ahead.push(ahead[ahead.length - 1] + toAnchor[offset]);
    budget.steps -= SORT_STEPS * length;
    descend(0, live, 0, anchor, anchor);
  }
  return { least, most: least >= enough ? outside : Math.min(outside, Math.max(least, unsearched)) };
}
