import { type Scales, unfold } from '../scales.js';
import { CentroidFilter } from './centroid-filter.js';
import type { Centroid, Group } from './group.js';
import type { ObjectKind } from './kinds.js';
import { type Covariance, type Point, sum } from './points.js';

const MAX_FOLDS = 4;
/** In log likelihood: what each further fold of the range rate costs at first, and how far behind one is dropped. */
const FOLD_COST = 1.5;
const DROPPED_FOLD = 12;
/** How often, in a second, a slow object stops, and a stopped one starts. */
const STOPS_HZ = 0.8;
const STARTS_HZ = 0.3;
/** The variance that a second adds to the place of someone who sways. */
const WANDER_M2 = 0.003;

/** An interacting multiple model filter of an object's centroid, with the models moving and stopped. */
export class Motion {
  /** The moving model, for each true speed that the first range rate can stand for, likeliest first. */
  folds: CentroidFilter[] = [];
  readonly stopped: CentroidFilter;
  /** The two models' mixture. */
  readonly estimate = new CentroidFilter([], 0, 0);
  stoppedChance = 0;

  constructor(
    { x, y, z, sight, rateMps, rateVariance }: Point,
    private readonly kind: ObjectKind,
    private readonly scales: Scales,
  ) {
    const unknownM2 = (10 * kind.length.most) ** 2;
    for (let fold = -MAX_FOLDS; fold <= MAX_FOLDS; fold++) {
      const unfolded = rateMps + fold * scales.rateSpanMps;
      if (fold !== 0 && !(Math.abs(unfolded) < scales.maxSpeedMps && rateVariance < Infinity)) continue;
      const filter = new CentroidFilter([x, y, z], unknownM2, kind.usualSpeedMps ** 2);
      for (const axis of [0, 1]) filter.state[3 + axis] = unfolded * sight[axis];
      filter.logWeight = -FOLD_COST * Math.abs(fold);
      this.folds.push(filter);
    }
    this.folds.sort((a, b) => b.logWeight - a.logWeight);
    this.stopped = new CentroidFilter([x, y, z], unknownM2, 0);
  }

  predict(seconds: number): void {
    const { folds, stopped, estimate, stoppedChance, kind, scales } = this;
    const [moving] = folds;
    // Only what could brake to rest in about a second is likely to stop.
    const slowness = Math.exp(
      -(moving.state[3] ** 2 + moving.state[4] ** 2) / (2 * scales.accelerationMps2 ** 2),
    );
    const stops = (1 - stoppedChance) * -Math.expm1(-STOPS_HZ * slowness * seconds);
    const starts = stoppedChance * -Math.expm1(-STARTS_HZ * seconds);
    this.stoppedChance += stops - starts;
    estimate.copy(stopped).halt(scales.accelerationMps2 ** 2 / 2, 0);
    stopped.mix(moving, this.stoppedChance > 0 ? Math.min(1, stops / this.stoppedChance) : 1);
    stopped.halt(kind.restMps ** 2, WANDER_M2 * seconds);
    if (starts > 0) moving.mix(estimate, Math.min(1, starts / (1 - this.stoppedChance)));
    for (const filter of folds) filter.predict(seconds, scales.accelerationMps2 ** 2);
    this.weigh(0);
  }

  /**
   * Measures the centroid as `count` independent points would, and the velocity by the mean range rate. Returns the log
   * likelihood ratio, stopped against moving.
   */
  update(group: Group, centroid: Centroid, extent: Covariance, rateSigmaMps: number, count: number): number {
    const { xx, xy, yy } = sum(extent, centroid);
    this.stopped.logWeight = this.folds[0].logWeight;
    for (const filter of [...this.folds, this.stopped]) {
      // y less its share of x has an error that is independent of x's.
      filter.observe(0, 1, 0, 0, centroid.x, xx / count);
      filter.observe(0, -xy / xx, 1, 0, centroid.y - (xy / xx) * centroid.x, (yy - (xy * xy) / xx) / count);
      filter.observe(0, 0, 0, 1, centroid.z, (2 * this.kind.heightSigmaM ** 2) / count);
      this.observeRate(filter, group, rateSigmaMps, count / centroid.weight);
    }
    const [best] = this.folds.sort((a, b) => b.logWeight - a.logWeight);
    this.folds = this.folds.filter((fold) => fold === best || fold.logWeight > best.logWeight - DROPPED_FOLD);
    return this.stopped.logWeight - best.logWeight;
  }

  /** Takes in a log likelihood ratio, stopped against moving, and mixes the models. */
  weigh(logRatio: number): void {
    const stopped = this.stoppedChance * Math.exp(Math.max(-20, Math.min(20, logRatio)));
    this.stoppedChance = stopped / (stopped + (1 - this.stoppedChance));
    this.estimate.copy(this.folds[0]).mix(this.stopped, this.stoppedChance);
  }

  /** A point's range rate, less that which the filter expects there. */
  rateGap({ sight, rateMps }: Point, { state }: CentroidFilter = this.estimate): number {
    const expectedMps = state[3] * sight[0] + state[4] * sight[1] + state[5] * sight[2];
    return unfold(rateMps, expectedMps, this.scales) - expectedMps;
  }

  private observeRate(
    filter: CentroidFilter,
    { points, weights }: Group,
    sigmaMps: number,
    share: number,
  ): void {
    let [total, x, y, z, gap] = [0, 0, 0, 0, 0];
    points.forEach((point, at) => {
      // The weights are those of Student's t, so that a swinging limb counts for little.
      const weight = weights[at] / (sigmaMps ** 2 + point.rateVariance + this.rateGap(point) ** 2 / 3);
      total += weight;
      x += weight * point.sight[0];
      y += weight * point.sight[1];
      z += weight * point.sight[2];
      gap += weight * this.rateGap(point, filter);
    });
    if (!(total > 0)) return;
    const { state } = filter;
    const rateMps = (gap + state[3] * x + state[4] * y + state[5] * z) / total;
    filter.observe(3, x / total, y / total, z / total, rateMps, 1 / (total * share));
  }
}
