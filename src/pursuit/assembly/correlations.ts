// What a path of the tree leaves: B = AᴴR for the residual R, and the energy that each atom has outside the support.
import {
  complex,
  conjugate,
  imaginaryPart,
  realPart,
  scaled,
  squared,
} from '../../numerics/assembly/complex';
import {
  addMultiple,
  claimLanes,
  dot,
  energyOf,
  GROUP_BYTES,
  imOf,
  Lanes,
  minus,
  plus,
  put,
  reOf,
  scale,
  splat,
} from '../../numerics/assembly/lanes';
import { Hermitian } from '../../numerics/assembly/square';
import { Dictionary } from './dictionary';

/** An atom with less of its energy outside the support would only make up for the grid's coarseness. */
const LEAST_OUTSIDE = 0.1;
/** Taken off that energy to put an atom out of reach. */
const EXCLUDED: f32 = 2;

export class Correlations {
  /** Of the subspace that the search began with. */
  columns: i32 = 0;
  total: f64 = 0;
  private residual: Lanes = 0;
  /** For each level: the orthonormal basis vector q, Aᴴq, and qᴴR. */
  private readonly basis: Lanes;
  private readonly overlaps: StaticArray<Lanes>;
  private readonly gains: StaticArray<v128>;
  private readonly correlations: StaticArray<Lanes>;
  /** Real parts are the scores; imaginary parts are the energies outside the support. */
  private readonly scores: Lanes;
  private readonly gram: Hermitian;

  constructor(
    private readonly dictionary: Dictionary,
    private readonly vectorBytes: usize,
    private readonly mostAtoms: i32,
    mostColumns: i32,
    mostDepth: i32,
  ) {
    this.basis = claimLanes(mostDepth * vectorBytes);
    this.overlaps = new StaticArray<Lanes>(mostDepth);
    this.gains = new StaticArray<v128>(mostDepth * mostColumns);
    this.correlations = new StaticArray<Lanes>(mostColumns);
    this.scores = claimLanes(bytesOf(mostAtoms));
    this.gram = new Hermitian(mostColumns);
  }

  start(subspace: Lanes, columns: i32): void {
    this.residual = subspace;
    this.columns = columns;
    this.total = energyOf(subspace, columns * this.vectorBytes);
    for (let column = 0; column < columns; column++)
      this.dictionary.correlate(this.room(this.correlations, column), subspace + column * this.vectorBytes);
    for (let at = this.scores; at < this.scores + bytesOf(this.dictionary.count); at += GROUP_BYTES)
      put(at, splat(0), splat(1));
    this.dictionary.handicap(this.scores);
  }

  /** Puts an atom and its main lobe out of reach (1), or back (−1). */
  exclude(atom: i32, sign: f32): void {
    this.dictionary.mark(this.scores, atom, -sign * EXCLUDED);
  }

  /** Deep levels are rare, so their memory waits until it is needed. */
  private room(rooms: StaticArray<Lanes>, index: i32): Lanes {
    if (!rooms[index]) rooms[index] = claimLanes(bytesOf(this.mostAtoms));
    return rooms[index];
  }

  /** Orthogonalises the atom against the support, and gives the energy that it explains. */
  choose(level: i32, atom: i32): f64 {
    const bytes = this.vectorBytes;
    const vector = this.basis + level * bytes;
    this.dictionary.write(vector, atom);
    for (let earlier = this.basis; earlier < vector; earlier += bytes)
      addMultiple(vector, earlier, scaled(dot(earlier, vector, bytes), -1), bytes);
    scale(vector, vector, 1 / sqrt(energyOf(vector, bytes) + 1e-30), bytes);
    let reduction: f64 = 0;
    for (let column = 0; column < this.columns; column++) {
      const gain = dot(vector, this.residual + column * bytes, bytes);
      this.gains[level * this.columns + column] = gain;
      reduction += squared(realPart(gain)) + squared(imaginaryPart(gain));
    }
    return reduction;
  }

  /** Takes a level's basis vector out of the residual, the correlations and the atoms (−1), or puts it back (1). */
  project(level: i32, sign: f64): void {
    if (sign < 0)
      this.dictionary.correlate(this.room(this.overlaps, level), this.basis + level * this.vectorBytes);
    const atomBytes = bytesOf(this.dictionary.count);
    const overlaps = this.overlaps[level];
    for (let column = 0; column < this.columns; column++) {
      const gain = scaled(this.gains[level * this.columns + column], sign);
      const bytes = this.vectorBytes;
      addMultiple(this.residual + column * bytes, this.basis + level * bytes, gain, bytes);
      addMultiple(this.correlations[column], overlaps, gain, atomBytes);
    }
    for (let at: usize = 0; at < atomBytes; at += GROUP_BYTES) {
      const inside = plus(reOf(overlaps + at), reOf(overlaps + at), imOf(overlaps + at), imOf(overlaps + at));
      put(this.scores + at, splat(0), f32x4.add(imOf(this.scores + at), f32x4.mul(splat(sign), inside)));
    }
  }

  /**
   * ‖orth(R)ᴴa‖² / ‖a⊥‖², as b (RᴴR + ridge)⁻¹ bᴴ / ‖a⊥‖². The ridge cuts the subspace off at the noise. A very
   * large one makes the score the reduction in the residual itself.
   */
  score(ridge: f64): void {
    const gram = this.gram;
    const columns = this.columns;
    gram.size = columns;
    for (let one = 0; one < columns; one++) {
      for (let other = one; other < columns; other++) {
        const bytes = this.vectorBytes;
        const entry = dot(this.residual + one * bytes, this.residual + other * bytes, bytes);
        gram.set(one, other, one === other ? complex(realPart(entry) + ridge, 0) : entry);
      }
    }
    gram.sweep(columns);
    for (let one = 0; one < columns; one++) {
      for (let other = one; other < columns; other++)
        this.addScores(one, other, scaled(gram.at(one, other), one === other ? -1 : -2));
    }
  }

  /** Adds Re(b[one] · weight · conj(b[other])) / ‖a⊥‖². The first pair starts the sum. */
  private addScores(one: i32, other: i32, weight: v128): void {
    const weightRe = splat(realPart(weight));
    const weightIm = splat(imaginaryPart(conjugate(weight)));
    const kept = i32x4.splat(other > 0 ? -1 : 0);
    let ones = this.correlations[one];
    let others = this.correlations[other];
    const end = this.scores + bytesOf(this.dictionary.count);
    for (let at = this.scores; at < end; at += GROUP_BYTES, ones += GROUP_BYTES, others += GROUP_BYTES) {
      const re = plus(reOf(ones), reOf(others), imOf(ones), imOf(others));
      const im = minus(imOf(ones), reOf(others), reOf(ones), imOf(others));
      const outside = imOf(at);
      const part = v128.and(
        f32x4.div(plus(re, weightRe, im, weightIm), outside),
        f32x4.gt(outside, splat(LEAST_OUTSIDE)),
      );
      put(at, f32x4.add(v128.and(reOf(at), kept), part), outside);
    }
  }

  scoreOf(atom: i32): f64 {
    return load<f32>(this.scores + bytesOf(atom & ~3) + <usize>(atom & 3) * sizeof<f32>());
  }

  bestAtom(): i32 {
    let tops = splat(0);
    let groups = i32x4.splat(0);
    for (let first = 0, at = this.scores; first < this.dictionary.count; first += 4, at += GROUP_BYTES) {
      groups = v128.bitselect(i32x4.splat(first), groups, f32x4.gt(reOf(at), tops));
      tops = f32x4.pmax(tops, reOf(at));
    }
    let best = i32x4.extract_lane(groups, 0);
    best = this.better(best, i32x4.extract_lane(groups, 1) + 1);
    best = this.better(best, i32x4.extract_lane(groups, 2) + 2);
    return this.better(best, i32x4.extract_lane(groups, 3) + 3);
  }

  private better(one: i32, other: i32): i32 {
    return this.scoreOf(other) > this.scoreOf(one) ? other : one;
  }
}

function bytesOf(atoms: i32): usize {
  return <usize>(atoms >> 2) * GROUP_BYTES;
}
