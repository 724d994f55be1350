// The dictionary of one cell: every direction at the cell's range, at each Doppler that the cell may stand for. An atom
// is the product of a transmit part and a receive part, so only those are kept.
import {
  laneOfChannel,
  radiansApart,
  ROW_BYTES,
  spreadX,
  spreadZ,
  steer,
  turnsOf,
} from '../../array/assembly/antennas';
import { complex, energy, imaginaryPart, realPart, scaled, times } from '../../numerics/assembly/complex';
import {
  claimLanes,
  dot,
  energyOf,
  GROUP_BYTES,
  imOf,
  Lanes,
  multiply,
  put,
  reOf,
  scale,
  splat,
  valueAt,
} from '../../numerics/assembly/lanes';
import { Dictionary } from '../../pursuit/assembly/dictionary';
import { encode, entries } from '../../waveforms/assembly/slow-time';
import { addBeamPowers } from './beamformer';
import { ALIASES, directionPriceOf, dopplerPriceOf } from './doppler-prior';
import { residual } from './residual';
import { dopplerBins, folded, SEARCH_MISMATCH, waveform } from './shape';
import { directions, Table, tableFor } from './steering-tables';

/** Without Doppler bins to say where in the span a target is, it is tried in this many steps. */
const BLIND_STEPS = 4;
const STEPS: i32 = (BLIND_STEPS + dopplerBins - 1) / dopplerBins;
export const MOST_DOPPLERS: i32 = (2 * ALIASES + 1) * STEPS;

/** A Doppler that the cell may stand for. */
class Hypothesis {
  /** In bins. */
  doppler: f64 = 0;
  price: f64 = 0;
  /** What it makes of each pair, apart from steering, and the same in the chirps. Both have unit norm. */
  readonly pairs: Lanes = claimLanes(ROW_BYTES);
  readonly chirps: Lanes = claimLanes(ROW_BYTES);
  /** The same without the pairs' gains, as a group for each entry of the slow-time code. */
  readonly factors: Lanes = claimLanes(entries.length * GROUP_BYTES);
}

export class Atoms extends Dictionary {
  /** The share of an echo that lies outside the nearest Doppler's atom. */
  mismatch: f64 = 0;
  /** The likeliest first. */
  private readonly hypotheses: StaticArray<Hypothesis> = new StaticArray<Hypothesis>(MOST_DOPPLERS + 1);
  private readonly factors: StaticArray<Lanes> = new StaticArray<Lanes>(MOST_DOPPLERS);
  private readonly noDelays: Lanes = claimLanes(ROW_BYTES);
  private table: Table = changetype<Table>(0);
  private first: i32 = 0;
  private curvature: f64 = 0;
  private row: i32 = 0;
  private peak: f64 = 0;

  constructor() {
    super();
    this.step = f64x2.sub(valueAt(directions, 1), valueAt(directions, 0));
    this.axes = i32(spreadX > 0) + i32(spreadZ > 0);
    for (let at = 0; at <= MOST_DOPPLERS; at++) this.hypotheses[at] = new Hypothesis();
  }

  /** Takes the grid's directions from `first` up to `end`, with wavefronts of this curvature. */
  aim(first: i32, end: i32, curvature: f64): void {
    this.table = tableFor(curvature);
    this.first = first;
    this.width = end - first;
    this.curvature = curvature;
  }

  /** Lists the Dopplers that show as `doppler`, or any if it is NaN. Of those that look alike, the likeliest stands for all. */
  tune(peak: f64, doppler: f64): void {
    const all = this.hypotheses;
    const step = <f64>dopplerBins / (isNaN(doppler) ? BLIND_STEPS : STEPS);
    const slowest = isNaN(doppler) ? 0 : folded(doppler, step);
    for (let at = 0; at < MOST_DOPPLERS; at++) {
      const next = all[at];
      next.doppler = slowest + copysign(step, slowest) * (at & 1 ? -((at + 1) >> 1) : at >> 1);
      next.price = dopplerPriceOf(next.doppler);
      let place = at;
      for (; place > 0 && all[place - 1].price > next.price; place--) all[place] = all[place - 1];
      all[place] = next;
    }
    this.row = <i32>nearest(peak);
    this.peak = peak;
    this.dopplers = 0;
    const least = all[0].price;
    for (let at = 0; at < MOST_DOPPLERS; at++) {
      const next = all[at];
      all[at] = all[this.dopplers];
      all[this.dopplers] = next;
      next.price -= least;
      this.respond(next);
      let earlier = 0;
      while (earlier < this.dopplers && this.coherenceOf(earlier, this.dopplers) < 1 - SEARCH_MISMATCH)
        earlier++;
      if (earlier === this.dopplers) this.dopplers++;
    }
    this.plainDopplers = 1;
    while (this.plainDopplers < min(STEPS, this.dopplers) && !this.isAlias(this.plainDopplers))
      this.plainDopplers++;
    this.mismatch = SEARCH_MISMATCH;
    if (step < dopplerBins) this.mismatch += 1 - this.coherenceAt(all[0].doppler, all[0].doppler + step / 2);
  }

  /** Keeps to the Dopplers within half a span of the likeliest. */
  leaveOutAliases(): void {
    this.dopplers = this.plainDopplers;
  }

  isAlias(doppler: i32): bool {
    return doppler >= STEPS || abs(this.binsOf(doppler) - this.binsOf(0)) > <f64>dopplerBins * 0.9;
  }

  binsOf(doppler: i32): f64 {
    return this.hypotheses[doppler].doppler;
  }

  /** The squared cosine between the atoms of any two Dopplers, in bins, in the cell that was tuned to. */
  coherenceAt(bins: f64, otherBins: f64): f64 {
    const spare = this.hypotheses[MOST_DOPPLERS];
    spare.doppler = bins;
    this.respond(spare);
    memory.copy(scratch, spare.chirps, ROW_BYTES);
    spare.doppler = otherBins;
    this.respond(spare);
    return energy(dot(scratch, spare.chirps, ROW_BYTES));
  }

  /** What the likeliest Doppler does to a channel, apart from steering. */
  factorOf(lane: i32): v128 {
    return valueAt(this.hypotheses[0].chirps, lane);
  }

  private respond(hypothesis: Hypothesis): void {
    const pairs = hypothesis.pairs;
    const turns = hypothesis.doppler / dopplerBins;
    waveform.respond(hypothesis.chirps, this.row, 1, this.peak, this.noDelays, turns);
    multiply(pairs, hypothesis.chirps, residual.gains, ROW_BYTES);
    const unit = 1 / sqrt(energyOf(pairs, ROW_BYTES) + 1e-30);
    for (let at = 0; at < entries.length; at++) {
      const own = valueAt(hypothesis.chirps, laneOfChannel(entries[at].transmitter, 0));
      const factor = scaled(times(own, entries[at].factorAt(turns)), unit);
      put(hypothesis.factors + at * GROUP_BYTES, splat(realPart(factor)), splat(imaginaryPart(factor)));
    }
    scale(pairs, pairs, unit, ROW_BYTES);
    memory.copy(hypothesis.chirps, pairs, ROW_BYTES);
    encode(hypothesis.chirps, ROW_BYTES, turns);
  }

  directionOf(atom: i32): v128 {
    return valueAt(directions, this.first + (atom % this.width));
  }

  hasNeighbours(atom: i32): bool {
    const place = atom % this.width;
    if (place === 0 || place === this.width - 1) return false;
    const span = f64x2.sub(this.directionOf(atom + 1), this.directionOf(atom - 1));
    return energy(f64x2.sub(span, scaled(this.step, 2))) < energy(this.step) / 4;
  }

  radianOf(axis: i32): v128 {
    const isX = axis === 0 && spreadX > 0;
    return isX ? complex(1 / (2 * Math.PI * spreadX), 0) : complex(0, 1 / (2 * Math.PI * spreadZ));
  }

  radiansBetween(one: v128, other: v128): f64 {
    return radiansApart(realPart(one) - realPart(other), imaginaryPart(one) - imaginaryPart(other));
  }

  coherenceOf(doppler: i32, other: i32): f64 {
    return energy(dot(this.hypotheses[doppler].chirps, this.hypotheses[other].chirps, ROW_BYTES));
  }

  priceOf(direction: v128, doppler: i32): f64 {
    return this.hypotheses[doppler].price + directionPriceOf(realPart(direction), imaginaryPart(direction));
  }

  write(into: Lanes, slopes: Lanes, direction: v128, doppler: i32): void {
    const hypothesis = this.hypotheses[doppler];
    steer(into, realPart(direction), imaginaryPart(direction), this.curvature, hypothesis.pairs);
    for (let axis = 0; slopes && axis < this.axes; axis++, slopes += ROW_BYTES) {
      const step = scaled(this.radianOf(axis), 2 * Math.PI);
      for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES) {
        const radians = turnsOf(at, realPart(step), imaginaryPart(step));
        put(slopes + at, f32x4.neg(f32x4.mul(radians, imOf(into + at))), f32x4.mul(radians, reOf(into + at)));
      }
      encode(slopes, ROW_BYTES, hypothesis.doppler / dopplerBins);
    }
    encode(into, ROW_BYTES, hypothesis.doppler / dopplerBins);
  }

  addPowers(powers: usize, vector: Lanes, dopplers: i32, leastShare: f64): void {
    for (let at = 0; at < dopplers; at++) this.factors[at] = this.hypotheses[at].factors;
    addBeamPowers(powers, vector, this.table, this.first, this.width, this.factors, dopplers, leastShare);
  }
}

const scratch: Lanes = claimLanes(ROW_BYTES);
