// A node of the tree, and the least squares that refines its directions off the grid.
import {
  complex,
  conjugate,
  energy,
  realPart,
  realProduct,
  scaled,
  times,
} from '../../numerics/assembly/complex';
import { addMultiple, claimLanes, dot, Lanes } from '../../numerics/assembly/lanes';
import { Hermitian, Symmetric } from '../../numerics/assembly/square';
import { Dictionary } from './dictionary';

/** The most atoms in a support. */
export const MOST_ATOMS = 12;
/** With a smaller share of its energy outside the other atoms, an atom has met them, and their gains only cancel. */
export const LEAST_OUTSIDE = 0.08;
/** With less than this share outside them, the others may be able to stand in for an atom by moving. */
export const SHARED_OUTSIDE = 0.5;
/** A response is about linear in a step that turns its phases by this many radians, root mean square. */
export const LONGEST_STEP_RADIANS = 0.8;

export class Support {
  size: i32 = 0;
  /** The grid's atoms as they were chosen, and what refinement made of them. */
  readonly atoms: StaticArray<i32> = new StaticArray<i32>(MOST_ATOMS);
  readonly directions: StaticArray<v128> = new StaticArray<v128>(MOST_ATOMS);
  readonly dopplers: StaticArray<i32> = new StaticArray<i32>(MOST_ATOMS);
  /** The energy that is left, and how much more would be without each atom. */
  left: f64 = 0;
  readonly reductions: StaticArray<f64> = new StaticArray<f64>(MOST_ATOMS);
  /** Each atom's share of its energy outside the others. */
  readonly outsides: StaticArray<f64> = new StaticArray<f64>(MOST_ATOMS);
  /** Infinite where two atoms have met. */
  cost: f64 = Infinity;

  /** Takes another's atoms, but for the one at `skipped`. */
  copy(other: Support, skipped: i32 = -1): void {
    let size = 0;
    for (let at = 0; at < other.size; at++) {
      if (at === skipped) continue;
      this.atoms[size] = other.atoms[at];
      this.directions[size] = other.directions[at];
      this.dopplers[size] = other.dopplers[at];
      this.outsides[size] = other.outsides[at];
      this.reductions[size++] = other.reductions[at];
    }
    this.size = size;
    this.left = other.left;
    this.cost = other.cost;
  }

  /** The atom whose reduction is least. */
  get weakest(): i32 {
    let weakest = 0;
    for (let at = 1; at < this.size; at++) if (this.reductions[at] < this.reductions[weakest]) weakest = at;
    return weakest;
  }

  add(atom: i32, direction: v128, doppler: i32): void {
    this.atoms[this.size] = atom;
    this.directions[this.size] = direction;
    this.dopplers[this.size++] = doppler;
  }
}

export class LeastSquares {
  columns: i32 = 0;
  private data: Lanes = 0;
  /** The atoms, and after them their slopes. */
  private readonly vectors: Lanes;
  /** The products of the atoms, the data's columns and the slopes, in that order, with the atoms swept out. */
  private readonly gram: Hermitian;
  private readonly normal: Symmetric = new Symmetric(2 * MOST_ATOMS);
  private readonly gradient: StaticArray<f64> = new StaticArray<f64>(2 * MOST_ATOMS);
  private readonly steps: StaticArray<f64> = new StaticArray<f64>(2 * MOST_ATOMS);
  private readonly overlaps: StaticArray<v128> = new StaticArray<v128>(MOST_ATOMS);
  private size: i32 = 0;

  constructor(
    private readonly dictionary: Dictionary,
    private readonly bytes: usize,
    mostColumns: i32,
  ) {
    this.vectors = claimLanes(3 * MOST_ATOMS * bytes);
    this.gram = new Hermitian(3 * MOST_ATOMS + mostColumns);
  }

  start(data: Lanes, columns: i32): void {
    this.data = data;
    this.columns = columns;
  }

  /**
   * Takes up to `steps` Gauss-Newton steps on all directions together, while one gains more than the power that is left
   * in each of `values`. It gives false if two atoms have met.
   */
  refine(support: Support, steps: i32, values: f64): bool {
    for (; this.fit(support, steps > 0); steps--) {
      const power = support.left / values;
      if (steps === 0 || this.solve(power) < power) return true;
      this.move(support);
    }
    return false;
  }

  /** Solves for the gains, and sets what the support leaves. It gives false if two atoms have met. */
  fit(support: Support, hasSlopes: bool): bool {
    const size = (this.size = support.size);
    const axes = hasSlopes ? this.dictionary.axes : 0;
    const gram = this.gram;
    for (let at = 0; at < size; at++) {
      const slopes = axes > 0 ? this.vectors + (size + at * axes) * this.bytes : 0;
      this.dictionary.write(this.vectorAt(at), slopes, support.directions[at], support.dopplers[at]);
    }
    gram.size = size * (1 + axes) + this.columns;
    for (let row = 0; row < gram.size; row++) {
      const vector = this.vectorAt(row);
      for (let column = row; column < gram.size; column++)
        gram.set(row, column, dot(vector, this.vectorAt(column), this.bytes));
    }
    gram.sweep(size);
    support.left = 0;
    for (let at = size; at < size + this.columns; at++) support.left += max(0, realPart(gram.at(at, at)));
    for (let at = 0; at < size; at++) {
      const outside = (support.outsides[at] = -1 / realPart(gram.at(at, at)));
      if (!(outside > LEAST_OUTSIDE)) return false;
      support.reductions[at] = 0;
      for (let column = 0; column < this.columns; column++)
        support.reductions[at] += outside * energy(this.gainOf(at, column));
    }
    return true;
  }

  /** Writes the columns that the last fit left. */
  writeResidual(into: Lanes): void {
    memory.copy(into, this.data, this.columns * this.bytes);
    for (let column = 0; column < this.columns; column++, into += this.bytes) {
      for (let at = 0; at < this.size; at++)
        addMultiple(into, this.vectorAt(at), scaled(this.gainOf(at, column), -1), this.bytes);
    }
  }

  /** ‖a⊥‖²: the energy of a unit vector outside the last fit's atoms. */
  outsideOf(vector: Lanes): f64 {
    let outside: f64 = 1;
    for (let row = 0; row < this.size; row++) {
      const overlap = (this.overlaps[row] = dot(this.vectorAt(row), vector, this.bytes));
      outside += energy(overlap) * realPart(this.gram.at(row, row));
      for (let column = 0; column < row; column++)
        outside += 2 * realProduct(overlap, times(this.gram.at(row, column), this.overlaps[column]));
    }
    return outside;
  }

  private vectorAt(row: i32): Lanes {
    if (row < this.size) return this.vectors + row * this.bytes;
    if (row < this.size + this.columns) return this.data + (row - this.size) * this.bytes;
    return this.vectors + (row - this.columns) * this.bytes;
  }

  private gainOf(atom: i32, column: i32): v128 {
    return this.gram.at(atom, this.size + column);
  }

  /** Finds the next step, in radians, and gives the energy that it would explain. A radian costs `damping`. */
  private solve(damping: f64): f64 {
    const axes = this.dictionary.axes;
    const first = this.size + this.columns;
    const count = this.size * axes;
    this.normal.clear(count);
    for (let one = 0; one < count; one++) {
      this.gradient[one] = 0;
      for (let column = 0; column < this.columns; column++) {
        const product = this.gram.at(first + one, this.size + column);
        this.gradient[one] += realProduct(this.gainOf(one / axes, column), product);
      }
      for (let other = 0; other <= one; other++) {
        let gains = complex(0, 0);
        for (let column = 0; column < this.columns; column++) {
          const own = conjugate(this.gainOf(one / axes, column));
          gains = f64x2.add(gains, times(own, this.gainOf(other / axes, column)));
        }
        this.normal.add(one, other, realPart(times(gains, this.gram.at(first + one, first + other))));
      }
      this.normal.add(one, one, damping);
      this.steps[one] = this.gradient[one];
    }
    this.normal.factor(1e-6);
    this.normal.solve(this.steps);
    let explained: f64 = 0;
    for (let at = 0; at < count; at++) explained += this.steps[at] * this.gradient[at];
    return explained;
  }

  private move(support: Support): void {
    const axes = this.dictionary.axes;
    for (let at = 0; at < this.size * axes; at++) {
      const radians = max(-LONGEST_STEP_RADIANS, min(LONGEST_STEP_RADIANS, this.steps[at]));
      const step = scaled(this.dictionary.radianOf(at % axes), radians);
      support.directions[at / axes] = f64x2.add(support.directions[at / axes], step);
    }
  }
}
