// Lines 4 and 6 of Algorithm 1 for a refined node: the atoms that are best to add to it.
import { energy, scaled } from '../../numerics/assembly/complex';
import {
  addMultiple,
  claimLanes,
  dot,
  energyOf,
  Lanes,
  largestOf,
  scale,
  splat,
} from '../../numerics/assembly/lanes';
import { Dictionary } from './dictionary';
import { LEAST_OUTSIDE, LeastSquares, MOST_ATOMS, Support } from './support';

/** Directions within this many radians of root mean square phase lie on one main lobe. */
export const MAIN_LOBE_RADIANS = 1.1;
/** A branch of an adaptive tree has this share of the highest peak of its node's spectrum. */
const LEAST_PEAK_SHARE = 0.3;

export class Branch {
  atom: i32 = 0;
  doppler: i32 = 0;
  /** That of the peak, between the grid's points. */
  direction: v128 = f64x2.splat(0);
  /** ‖orth(R)ᴴa‖² / ‖a⊥‖² */
  score: f64 = 0;
  /** The energy that it would explain before it is refined. */
  reduction: f64 = 0;
}

export class Branches {
  /** The first `count` are the node's, best first. */
  readonly all: Array<Branch> = new Array<Branch>();
  count: i32 = 0;
  private readonly residual: Lanes;
  private readonly subspace: Lanes;
  private readonly vector: Lanes;
  /** A float for each atom, between two that stay 0. */
  private readonly powers: usize;
  /** An orthonormal basis of a node's atoms, and each grid atom's energy within it. */
  private readonly basis: Lanes;
  private readonly insides: usize;

  constructor(
    private readonly dictionary: Dictionary,
    private readonly bytes: usize,
    mostAtoms: i32,
    mostColumns: i32,
  ) {
    this.residual = claimLanes(mostColumns * bytes);
    this.subspace = claimLanes(mostColumns * bytes);
    this.vector = claimLanes(bytes);
    this.powers = claimLanes((mostAtoms + 8) * sizeof<f32>()) + 4 * sizeof<f32>();
    this.basis = claimLanes(MOST_ATOMS * bytes);
    this.insides = claimLanes((mostAtoms + 4) * sizeof<f32>());
  }

  /**
   * Lists up to `wanted` peaks of the spectrum of what the last fit left, among the first `dopplers`. The ridge cuts the
   * residual's subspace off at the noise, and a very large one makes the score the reduction of the residual itself.
   * Given the fit's `support`, it ranks the whole grid by the paper's score, and otherwise only the highest peaks.
   */
  find(squares: LeastSquares, wanted: i32, dopplers: i32, ridge: f64, support: Support | null): void {
    const leastShare = support ? 0 : LEAST_PEAK_SHARE;
    const dictionary = this.dictionary;
    squares.writeResidual(this.residual);
    memory.fill(this.powers, 0, (dopplers * dictionary.width + 1) * sizeof<f32>());
    for (let column = 0; column < squares.columns; column++)
      dictionary.addPowers(
        this.powers,
        this.orthogonalise(column, ridge),
        dopplers,
        squares.columns > 1 ? 0 : leastShare,
      );
    if (support) this.refineGrid(support, dopplers);
    while (this.all.length <= wanted) this.all.push(new Branch());
    this.listPeaks(wanted, dopplers * dictionary.width, leastShare);

    // Dividing only the peaks by their energy outside the support spares a pass over the grid for each atom.
    const peaks = this.count;
    this.count = 0;
    for (let at = 0; at < peaks; at++) {
      const branch = this.all[at];
      this.interpolate(branch);
      dictionary.write(this.vector, 0, branch.direction, branch.doppler);
      const outside = squares.outsideOf(this.vector);
      if (outside < LEAST_OUTSIDE) continue;
      if (!support) branch.score /= outside;
      branch.reduction = 0;
      for (let column = 0; column < squares.columns; column++)
        branch.reduction +=
          energy(dot(this.vector, this.residual + column * this.bytes, this.bytes)) / outside;
      this.all[at] = this.all[this.count];
      this.raise(branch, this.count++);
    }
  }

  /** The paper's dictionary refinement: divides every atom's power by its energy outside the support. */
  private refineGrid(support: Support, dopplers: i32): void {
    const bytes = this.bytes;
    const gridBytes = <usize>(dopplers * this.dictionary.width) * sizeof<f32>();
    memory.fill(this.insides, 0, gridBytes);
    for (let at = 0, into = this.basis; at < support.size; at++, into += bytes) {
      this.dictionary.write(into, 0, support.directions[at], support.dopplers[at]);
      for (let earlier = this.basis; earlier < into; earlier += bytes)
        addMultiple(into, earlier, scaled(dot(earlier, into, bytes), -1), bytes);
      scale(into, into, 1 / sqrt(energyOf(into, bytes)), bytes);
      this.dictionary.addPowers(this.insides, into, dopplers, 0);
    }
    for (let at: usize = 0; at < gridBytes; at += sizeof<v128>()) {
      const outsides = f32x4.pmax(splat(LEAST_OUTSIDE), f32x4.sub(splat(1), v128.load(this.insides + at)));
      v128.store(this.powers + at, f32x4.div(v128.load(this.powers + at), outsides));
    }
  }

  /** Moves a branch to the top of the parabola through its own power and its two neighbours'. */
  private interpolate(branch: Branch): void {
    const at = this.powers + branch.atom * sizeof<f32>();
    const below = <f64>load<f32>(at - sizeof<f32>()), above = <f64>load<f32>(at, sizeof<f32>()); // prettier-ignore
    const isInRow = below * above > 0 && this.dictionary.hasNeighbours(branch.atom);
    const steps = isInRow ? (above - below) / (2 * (2 * branch.score - above - below)) : 0;
    branch.score += (steps * (above - below)) / 4;
    branch.direction = f64x2.add(
      this.dictionary.directionOf(branch.atom),
      scaled(this.dictionary.step, steps),
    );
  }

  /** Makes a column of R (RᴴR + ridge)^(−1/2), by Gram-Schmidt. */
  private orthogonalise(column: i32, ridge: f64): Lanes {
    const bytes = this.bytes;
    const from = this.residual + column * bytes;
    const into = this.subspace + column * bytes;
    let length = ridge + energyOf(from, bytes);
    memory.copy(into, from, bytes);
    for (let earlier = this.subspace; earlier < into; earlier += bytes) {
      const part = dot(earlier, from, bytes);
      addMultiple(into, earlier, scaled(part, -1), bytes);
      length -= energy(part);
    }
    scale(into, into, 1 / sqrt(max(length, ridge)), bytes);
    return into;
  }

  private listPeaks(wanted: i32, atoms: i32, leastShare: f64): void {
    const start = this.powers, end = start + atoms * sizeof<f32>(); // prettier-ignore
    let least = splat(0);
    for (let at = start; at < end; at += sizeof<v128>()) least = f32x4.pmax(least, v128.load(at));
    least = splat(leastShare * largestOf(least));
    this.count = 0;
    for (let at = start; at < end; at += sizeof<v128>()) {
      const powers = v128.load(at);
      if (!v128.any_true(f32x4.gt(powers, least))) continue;
      const rises = f32x4.gt(powers, f32x4.pmax(least, v128.load(at - sizeof<f32>())));
      let peaks = i32x4.bitmask(v128.and(rises, f32x4.ge(powers, v128.load(at, sizeof<f32>()))));
      for (; peaks !== 0; peaks &= peaks - 1)
        this.addPeak(<i32>((at - start) / sizeof<f32>()) + ctz(peaks), wanted);
      if (this.count === wanted) least = splat(this.all[wanted - 1].score);
    }
  }

  private addPeak(atom: i32, wanted: i32): void {
    const peak = this.all[this.count];
    peak.atom = atom;
    peak.doppler = this.dictionary.dopplerOf(atom);
    peak.direction = this.dictionary.directionOf(atom);
    peak.score = load<f32>(this.powers + atom * sizeof<f32>());
    // A plane has a peak in every row that crosses a main lobe, and the highest stands for them all.
    let place = this.dictionary.axes > 1 ? 0 : this.count;
    while (place < this.count && !this.isNear(this.all[place], peak.direction, peak.doppler)) place++;
    if (place < this.count && this.all[place].score >= peak.score) return;
    this.all[this.count] = this.all[place];
    if (place === this.count) this.count = min(wanted, this.count + 1);
    this.raise(peak, place);
  }

  /** Whether a branch lies on the main lobe of an atom of the grid. */
  isOnLobe(branch: Branch, atom: i32): bool {
    return this.isNear(branch, this.dictionary.directionOf(atom), this.dictionary.dopplerOf(atom));
  }

  private isNear(branch: Branch, direction: v128, doppler: i32): bool {
    return (
      branch.doppler === doppler &&
      this.dictionary.radiansBetween(branch.direction, direction) < MAIN_LOBE_RADIANS
    );
  }

  private raise(branch: Branch, place: i32): void {
    for (; place > 0 && this.all[place - 1].score < branch.score; place--)
      this.all[place] = this.all[place - 1];
    this.all[place] = branch;
  }
}
