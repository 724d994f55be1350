// |AᴴA| of a dictionary, row by row, after a provisional support has been taken out of it.
import { Arena, vectorBytesOf, type VectorKernels } from '../numerics/arena.js';
import { fillRamp } from '../numerics/phase.js';
import type { Atoms, GridAtoms, ListedAtoms } from '../array/atoms.js';

export const MAX_KEPT_VALUES = 2 ** 24;
const PACE_ATOMS = 32;
const HOPELESS = 1.1;
/** Rows that are asked for in order are made this many at a time, which divides `PACE_ATOMS`. */
const BLOCK_ROWS = 16;
/** An atom with less energy than this outside the provisional support lies within it. */
const LEAST_ENERGY = 1e-10;

/** Steps that a question may still take. Counting steps, not time, gives every machine the same answer. */
export interface Budget {
  steps: number;
}

export interface Overlaps {
  /** The atoms that are left. */
  count: number;
  row: (atom: number, budget: Budget) => Float64Array;
  /** On an even grid an overlap depends on the offset alone. Offset 0 is at `count - 1`. */
  byOffset?: Float64Array;
  /** What `largestSums` has found, which also answers every smaller question. */
  sums?: Float64Array[];
}

/** A row of AᴴA, interleaved. */
type Gram = (atom: number, budget: Budget) => Float64Array;

function remembering(count: number, make: Gram): Gram {
  const rows: Float64Array[] = [];
  let room = MAX_KEPT_VALUES;
  return (atom, budget) => {
    if (rows[atom]) return rows[atom];
    budget.steps -= 4 * count;
    const row = make(atom, budget);
    if ((room -= row.length) > 0) rows[atom] = row;
    return row;
  };
}

function patternOf({ positions, count, step }: GridAtoms): Float64Array {
  const [sums, ramp] = [0, 1].map(() => new Float64Array(2 * count));
  for (const position of positions) {
    fillRamp(ramp, 0, position * step);
    for (let at = 0; at < ramp.length; at++) sums[at] += ramp[at] / positions.length;
  }
  const pattern = new Float64Array(4 * count - 2);
  pattern.set(sums, 2 * count - 2);
  for (let at = 2; at < sums.length; at += 2) pattern.set([sums[at], -sums[at + 1]], 2 * count - 2 - at);
  return pattern;
}

function listedGram(atoms: ListedAtoms): Gram {
  const { count, channels } = atoms;
  const bytes = vectorBytesOf(channels);
  const arena = new Arena<VectorKernels>('vectors');
  const [vectors, block] = [arena.claim(count * bytes), arena.claim(16 * count * BLOCK_ROWS)];
  arena.write(vectors, atoms.vectors);
  let [first, rows] = [0, 0];
  return remembering(count, (atom, budget) => {
    if (atom < first || atom >= first + rows) {
      const isInOrder = atom % BLOCK_ROWS === 0 && (atom === 0 || atom === first + rows);
      [first, rows] = [atom, isInOrder ? Math.min(BLOCK_ROWS, count - atom) : 1];
      budget.steps -= (rows * count * channels) / 4;
      arena.run.products(block, vectors + atom * bytes, rows, vectors, count, bytes / 2);
    }
    const [{ doubles }, row] = [arena, new Float64Array(2 * count)];
    for (let at = 0, from = block / 8 + 2 * (atom - first); at < row.length; from += 2 * rows) {
      row[at++] = doubles[from];
      row[at++] = doubles[from + 1];
    }
    return row;
  });
}

/** Takes the parts along `directions`, each an orthonormal vector's products with all atoms, out of a row. */
function deflated(row: Float64Array, atom: number, directions: Float64Array[]): Float64Array {
  const rest = directions.length > 0 ? row.slice() : row;
  for (const along of directions) {
    const [re, im] = [along[2 * atom], -along[2 * atom + 1]];
    for (let at = 0; at < rest.length; at += 2) {
      rest[at] -= re * along[at] - im * along[at + 1];
      rest[at + 1] -= re * along[at + 1] + im * along[at];
    }
  }
  return rest;
}

/** The overlaps of the refined dictionary, for any provisional support. */
export function overlapsOf(atoms: Atoms): (provisional?: readonly number[]) => Overlaps {
  const { count } = atoms;
  const pattern = 'vectors' in atoms ? undefined : patternOf(atoms);
  const gram: Gram = pattern
    ? (atom) => pattern.subarray(2 * (count - 1 - atom), 2 * (2 * count - 1 - atom))
    : listedGram(atoms as ListedAtoms);

  function refined(provisional: readonly number[]): Overlaps {
    const directions: Float64Array[] = [];
    const energies = new Float64Array(count).fill(1);
    for (const atom of provisional) {
      if (energies[atom] < LEAST_ENERGY) continue;
      const scale = 1 / Math.sqrt(energies[atom]);
      const along = deflated(gram(atom, { steps: 0 }), atom, directions).map((value) => scale * value);
      for (let at = 0; at < count; at++) energies[at] -= along[2 * at] ** 2 + along[2 * at + 1] ** 2;
      directions.push(along);
    }
    const left = [...energies.keys()].filter((atom) => energies[atom] >= LEAST_ENERGY);
    const row = remembering(count * (1 + directions.length), (index, budget) => {
      const rest = deflated(gram(left[index], budget), left[index], directions);
      const sizes = new Float64Array(left.length);
      left.forEach((other, at) => {
        const energy = rest[2 * other] ** 2 + rest[2 * other + 1] ** 2;
        sizes[at] = Math.min(1, Math.sqrt(energy / (energies[other] * energies[left[index]])));
      });
      return sizes;
    });
    return { count: left.length, row };
  }

  const byOffset =
    pattern &&
    Float64Array.from({ length: 2 * count - 1 }, (_, at) =>
      Math.min(1, Math.hypot(pattern[2 * at], pattern[2 * at + 1])),
    );
  const whole: Overlaps = byOffset
    ? { count, byOffset, row: (atom) => byOffset.subarray(count - 1 - atom, 2 * count - 1 - atom) }
    : refined([]);
  return (provisional = []) => (provisional.length === 0 ? whole : refined(provisional));
}

/** For `r` from 0 to `most`, each atom's largest sum of overlaps with `r` others. Nothing if the budget ends first. */
export function largestSums(overlaps: Overlaps, most: number, budget: Budget): Float64Array[] | undefined {
  const { count, row, sums: known = [] } = overlaps;
  if (known.length > most) return known.slice(0, most + 1);
  const sums = Array.from({ length: most + 1 }, () => new Float64Array(count));
  const top = new Float64Array(most);
  const granted = budget.steps;
  for (let atom = 0; atom < count && most > 0; atom++) {
    // At this pace the budget would end first, so it ends now.
    if (atom % PACE_ATOMS === 0 && ((granted - budget.steps) * count) / atom > HOPELESS * granted)
      budget.steps = 0;
    if ((budget.steps -= count) < 0) return undefined;
    const sizes = row(atom, budget);
    top.fill(0);
    for (let other = 0; other < count; other++) {
      if (sizes[other] <= top[most - 1] || other === atom) continue;
      let at = most - 1;
      for (; at > 0 && top[at - 1] < sizes[other]; at--) top[at] = top[at - 1];
      top[at] = sizes[other];
      budget.steps -= most - at;
    }
    for (let at = 0; at < most; at++) sums[at + 1][atom] = sums[at][atom] + top[at];
  }
  return (overlaps.sums = sums);
}
