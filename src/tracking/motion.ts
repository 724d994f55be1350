// How targets move. The state is polar, so that every measurement is linear in it: a sparse array measures across
// the beam a thousand times as finely as along it, which a Cartesian filter's linearisation cannot bear.
import { Axis } from './axis.js';
import type { Scales } from './scales.js';

const ACCELERATION_MEMORY_SECONDS = 4;

/** One way of moving. `push` (s) and `jerk` (1/s) are noise densities over the typical acceleration squared. */
export interface Manner {
  push: number;
  jerk: number;
  /** How often a target draws its manner anew. */
  changesPerSecond: number;
  /** The share of new targets. */
  prior: number;
}

/** At rest, steady, turning and swerving. */
export const MANNERS: Manner[] = [
  { push: 0, jerk: 0, changesPerSecond: 0.05, prior: 0.25 },
  { push: 0, jerk: 0.003, changesPerSecond: 0.1, prior: 0.45 },
  { push: 0.002, jerk: 0.5, changesPerSecond: 0.3, prior: 0.25 },
  { push: 1, jerk: 30, changesPerSecond: 2, prior: 0.05 },
];
export const AT_REST = 0;

/** What every track shares in going from one frame to the next. */
export interface Step {
  seconds: number;
  /** The share of this window's pulses that the one before did not have. */
  novelty: number;
  /** What is left of an acceleration. */
  decay: number;
  /** For each manner, the chance that it is drawn anew. */
  changes: number[];
}

export const stepOf = (seconds: number, { windowSeconds }: Scales): Step => ({
  seconds,
  novelty: Math.min(1, seconds / windowSeconds),
  decay: Math.exp(-seconds / ACCELERATION_MEMORY_SECONDS),
  changes: MANNERS.map(({ changesPerSecond }) => -Math.expm1(-changesPerSecond * seconds)),
});

/** The range that turns metres across the beam into radians, kept finite beside the array. */
export const leverM = (rangeM: number, { rangeBinM }: Scales): number => Math.max(rangeM, rangeBinM / 4);

/** A weighted guess at a target's state. */
export class Motion {
  weight = 0;
  /** Range, and the velocity and acceleration along the line of sight. */
  readonly range = new Axis();
  /** Azimuth in radians, and the velocity and acceleration across the line of sight, over the range. */
  readonly bearing = new Axis();

  /** Becomes the mixture of itself and `other`, which counts for `weight`. */
  absorb(other: Motion, weight: number): void {
    if (weight === 0) return;
    this.weight += weight;
    this.range.blend(other.range, weight / this.weight);
    this.bearing.blend(other.bearing, weight / this.weight);
  }

  stop(): void {
    this.range.stop();
    this.bearing.stop();
  }

  advance({ push, jerk }: Manner, { seconds, decay }: Step, scales: Scales): void {
    const { range, bearing } = this;
    const lever = leverM(range.p, scales);
    const along = scales.accelerationMps2 ** 2;
    const across = along / (lever * lever);
    // Crossing the beam at ω adds r·ω² to the range's acceleration, so doubt about ω is doubt about that.
    const swing = lever * lever * bearing.vv * (2 * bearing.vv + 4 * bearing.v * bearing.v);
    range.spread(seconds, decay, push * along + swing * seconds, jerk * along);
    bearing.spread(seconds, decay, push * across, jerk * across);
    this.fly(seconds, decay, lever, scales);
  }

  /** Moves the mean exactly, in axes along and across the old line of sight, then turns to the new one. */
  private fly(seconds: number, decay: number, lever: number, scales: Scales): void {
    const { range, bearing } = this;
    const alongA = range.a;
    const acrossA = lever * bearing.a;
    const alongV = range.v + seconds * alongA;
    const acrossV = lever * bearing.v + seconds * acrossA;
    const alongM = range.p + (seconds * (range.v + alongV)) / 2;
    const acrossM = (seconds * (lever * bearing.v + acrossV)) / 2;
    const aheadM = leverM(alongM, scales);
    const nextLever = Math.sqrt(aheadM * aheadM + acrossM * acrossM);
    const cos = aheadM / nextLever;
    const sin = acrossM / nextLever;
    range.p = Math.max(0, alongM + nextLever - aheadM);
    range.v = cos * alongV + sin * acrossV;
    range.a = decay * (cos * alongA + sin * acrossA);
    bearing.p += Math.atan(acrossM / aheadM);
    bearing.v = (cos * acrossV - sin * alongV) / nextLever;
    bearing.a = (decay * (cos * acrossA - sin * alongA)) / nextLever;
  }
}
