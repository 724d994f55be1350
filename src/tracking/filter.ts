import { density } from './axis.js';
import { AT_REST, leverM, MANNERS, Motion, type Step } from './motion.js';
import { type Scales, unfold } from './scales.js';

const LEAST_WEIGHT = 1e-30;
/** In claiming a detection every manner counts at least this much: to lose a target costs more than a ghost does. */
const LEAST_CLAIM = 0.01;

/** A measurement in the filter's own coordinates, with the variances that one track expects of it. */
export interface Observation {
  rangeM: number;
  bearingRadians: number;
  rateMps: number;
  rangeVariance: number;
  bearingVariance: number;
  rateVariance: number;
}

/** An interacting multiple model filter: one Kalman filter for each manner of moving. */
export class Filter {
  /** In the order of `MANNERS`. Their weights sum to 1. */
  readonly motions = MANNERS.map(() => new Motion());
  /** Their mixture. */
  readonly mean = new Motion();

  /** Starts from one observation, whose range rate is taken as unfolded. `weight` is against other unfoldings. */
  constructor(
    first: Observation,
    public weight: number,
    private readonly scales: Scales,
  ) {
    const speedVariance = Math.max(scales.maxSpeedMps / 4, Math.abs(first.rateMps)) ** 2;
    const squaredLever = leverM(first.rangeM, scales) ** 2;
    this.motions.forEach((motion, manner) => {
      const { range, bearing } = motion;
      motion.weight = MANNERS[manner].prior;
      range.p = first.rangeM;
      range.pp = first.rangeVariance;
      range.v = first.rateMps;
      range.vv = Math.min(first.rateVariance, speedVariance);
      range.aa = scales.accelerationMps2 ** 2 * Math.sqrt(MANNERS[manner].jerk);
      bearing.p = first.bearingRadians;
      bearing.pp = first.bearingVariance;
      bearing.vv = speedVariance / squaredLever;
      bearing.aa = range.aa / squaredLever;
    });
    const resting = this.motions[AT_REST];
    resting.weight *= density(first.rateMps, resting.range.vv) / density(0, resting.range.vv);
    resting.stop();
    this.summarise();
  }

  predict(step: Step): void {
    const { motions, mean: pool } = this;
    // Targets that change their manner pass through one pool, which makes mixing linear in the manners.
    pool.weight = 0;
    for (let at = 0; at < motions.length; at++)
      pool.absorb(motions[at], motions[at].weight * step.changes[at]);
    for (let at = 0; at < motions.length; at++) {
      const motion = motions[at];
      motion.weight *= 1 - step.changes[at];
      motion.absorb(pool, pool.weight / motions.length);
      if (at === AT_REST) motion.stop();
      else motion.advance(MANNERS[at], step, this.scales);
    }
    this.summarise();
  }

  /** The density of an observation, in metres, radians and metres a second. */
  likelihood(seen: Observation): number {
    const rateMps = unfold(seen.rateMps, this.mean.range.v, this.scales);
    let sum = 0;
    for (const { weight, range, bearing } of this.motions) {
      sum +=
        Math.max(weight, LEAST_CLAIM) *
        density(seen.rangeM - range.p, range.pp + seen.rangeVariance) *
        density(seen.bearingRadians - bearing.p, bearing.pp + seen.bearingVariance) *
        Math.max(density(rateMps - range.v, range.vv + seen.rateVariance), this.blindDensity(seen));
    }
    return sum;
  }

  /** A window that is only `novelty` new counts as that share of a measurement. */
  update(seen: Observation, novelty: number): void {
    const rateMps = unfold(seen.rateMps, this.mean.range.v, this.scales);
    for (const motion of this.motions) {
      const { range, bearing } = motion;
      if (seen.rateVariance < Infinity)
        motion.weight *= range.observeVelocity(rateMps, seen.rateVariance / novelty);
      motion.weight *= range.observePosition(seen.rangeM, seen.rangeVariance / novelty);
      motion.weight *= bearing.observePosition(seen.bearingRadians, seen.bearingVariance / novelty);
    }
    this.weight *= this.summarise();
  }

  private blindDensity({ rateVariance }: Observation): number {
    return rateVariance < Infinity ? 0 : 1 / this.scales.rateSpanMps;
  }

  /** Makes the weights sum to 1, and returns their sum before. */
  private summarise(): number {
    const { motions, mean } = this;
    mean.weight = 0;
    for (const motion of motions) mean.absorb(motion, motion.weight);
    for (const motion of motions) motion.weight = Math.max(LEAST_WEIGHT, motion.weight / mean.weight);
    // A line array cannot tell behind from in front, so a target that passes its axis seems to bounce off it.
    if (Math.abs(mean.bearing.p) > Math.PI / 2) {
      const axis = (Math.sign(mean.bearing.p) * Math.PI) / 2;
      for (const { bearing } of [mean, ...motions]) bearing.mirror(axis);
    }
    return mean.weight;
  }
}
