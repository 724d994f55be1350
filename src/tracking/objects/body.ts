import type { Step } from '../track-logic.js';
import { type Scales, unfold } from '../scales.js';
import { CentroidFilter } from './centroid-filter.js';
import { Extent } from './extent.js';
import { centroidOf, type Group } from './group.js';
import type { ObjectKind } from './kinds.js';
import { type Covariance, type Point, squaredDeviations, varianceAlong } from './points.js';

export const GATE_SQUARED = 12;
const MAX_FOLDS = 4;
/** In log likelihood: what each further fold of the range rate costs at first, and how far behind one is dropped. */
const FOLD_COST = 1.5;
const DROPPED_FOLD = 12;
const AVERAGING_SECONDS = 1;
/** An object that has stopped loses its velocity in about this time. */
const BRAKING_SECONDS = 0.15;
/** One that vanishes with little range rate is taken to go on for this long, and then to have stopped this soon. */
const BLIND_SECONDS = 1.2;
const STOPPING_SECONDS = 0.25;
/** A centroid is no better than that of this many independent points: the same few scatterers give them all. */
const MOST_POINTS = 8;
const TRAIL_PLACES = 32;

/** What is known of one object: the motion of its centroid, its extent and its strength. */
export class Body {
  /** The latest window's. */
  points: Point[] = [];
  /** Running means: the moving points in a window, and the strongest one's SNR. */
  movingCount = 0;
  snrDb = 0;
  readonly extent: Extent;
  /** It was slow when it last gave a moving point, and has given none since. */
  isStopped = false;
  /** How long it has been seen in motion. */
  movingSeconds = 0;
  /** How long ago it last gave a moving point. */
  stillSeconds = 0;
  /** The filter's state when it last gave a moving point. */
  readonly lastMoving = new Float64Array(6);
  /** Where it has been, oldest first. */
  readonly trail: { x: number; y: number }[] = [];
  /** How long it has stayed at the trail's last place. */
  lingerSeconds = 0;
  /** Whether echoes at rest could hide its own. */
  isHidden = false;
  readonly hasHeight: boolean;
  /** Of a point about the predicted centroid, without the point's own error. */
  gate: Covariance = { xx: 0, xy: 0, yy: 0 };
  /** One for each true speed that the first range rate can stand for, likeliest first. */
  private filters: CentroidFilter[] = [];
  private windows = 0;

  constructor(
    first: Group,
    private readonly kind: ObjectKind,
    private readonly scales: Scales,
  ) {
    const [{ x, y, z, zz, rangeM, rateMps, rateVariance }] = first.points;
    this.hasHeight = zz < Infinity;
    this.extent = new Extent([Math.sin(Math.atan2(x, y)), Math.cos(Math.atan2(x, y))], kind);
    for (let fold = -MAX_FOLDS; fold <= MAX_FOLDS; fold++) {
      const unfolded = rateMps + fold * scales.rateSpanMps;
      if (fold !== 0 && !(Math.abs(unfolded) < scales.maxSpeedMps && rateVariance < Infinity)) continue;
      const filter = new CentroidFilter([x, y, z], (10 * kind.length.most) ** 2, kind.usualSpeedMps ** 2);
      for (const [axis, part] of [x, y, z].entries()) filter.state[3 + axis] = (unfolded * part) / rangeM;
      filter.logWeight = -FOLD_COST * Math.abs(fold);
      this.filters.push(filter);
    }
    this.update(first, { newShare: 1, seconds: 0 });
  }

  get filter(): CentroidFilter {
    return this.filters[0];
  }

  get speedMps(): number {
    const { state } = this.filter;
    return Math.sqrt(state[3] ** 2 + state[4] ** 2);
  }

  get rangeM(): number {
    const { state } = this.filter;
    return Math.sqrt(state[0] ** 2 + state[1] ** 2 + state[2] ** 2);
  }

  get rateMps(): number {
    const { state } = this.filter;
    return (state[0] * state[3] + state[1] * state[4] + state[2] * state[5]) / this.rangeM;
  }

  predict(seconds: number): void {
    const decay = this.isStopped ? Math.exp(-seconds / BRAKING_SECONDS) : 1;
    // The gate of an object at rest must not grow, or it would take in whoever passes.
    const noise = this.scales.accelerationMps2 ** 2 * (this.isStopped ? 0.02 : 1);
    for (const filter of this.filters) filter.predict(seconds, decay, noise);
    this.points = [];
    this.lingerSeconds += seconds;
    this.setGate();
  }

  /** The density of a point on the ground plane, per square metre, less for an unlikely height. Zero outside the gate. */
  density(point: Point): number {
    const { gate, filter } = this;
    const { state } = filter;
    let squared = Infinity;
    // Until one folding is left, the object may be where any of them has it.
    for (const { state: fold } of this.filters)
      squared = Math.min(squared, squaredDeviations(point.x - fold[0], point.y - fold[1], gate, point));
    if (squared > GATE_SQUARED) return 0;
    if (this.hasHeight)
      squared += (point.z - state[2]) ** 2 / (filter.variance(2) + this.kind.heightSigmaM ** 2 + point.zz);
    if (squared > GATE_SQUARED + 2) return 0;
    const determinant = (gate.xx + point.xx) * (gate.yy + point.yy) - (gate.xy + point.xy) ** 2;
    return Math.exp(-squared / 2) / (2 * Math.PI * Math.sqrt(determinant));
  }

  /** How well a point's range rate fits, up to 1. Limbs and wheels give it the long tails of Student's t. */
  rateFit(point: Point): number {
    if (point.rateVariance === Infinity) return 1;
    const { filter, kind } = this;
    const own = kind.rateSigmaMps ** 2 + point.rateVariance;
    const variance = own + varianceAlong(filter.velocity, point.x, point.y) / point.rangeM ** 2;
    return Math.sqrt(own / variance) / (1 + this.rateGap(point, filter) ** 2 / (3 * variance)) ** 2;
  }

  update(group: Group, step: Pick<Step, 'newShare' | 'seconds'>): void {
    const { points, weights } = group;
    this.points = points;
    const centroid = centroidOf(group);
    const share = step.newShare * Math.min(1, MOST_POINTS / centroid.weight);
    const count = centroid.weight * share;
    const { kind } = this;
    const extent = this.extent.covariance;
    const [xx, xy, yy] = [extent.xx + centroid.xx, extent.xy + centroid.xy, extent.yy + centroid.yy];
    const fits = points.map((point, at) => weights[at] * Math.sqrt(this.rateFit(point)));
    for (const filter of this.filters) {
      // y less its share of x has an error that is independent of x's.
      filter.observe(0, 1, 0, 0, centroid.x, xx / count);
      filter.observe(0, -xy / xx, 1, 0, centroid.y - (xy / xx) * centroid.x, (yy - (xy * xy) / xx) / count);
      if (this.hasHeight) filter.observe(0, 0, 0, 1, centroid.z, (2 * kind.heightSigmaM ** 2) / count);
      this.observeRate(filter, points, fits, share);
    }
    if (this.filters.length > 1) {
      this.filters.sort((a, b) => b.logWeight - a.logWeight);
      this.filters = this.filters.filter(({ logWeight }) => logWeight > this.filter.logWeight - DROPPED_FOLD);
    }
    const { speedMps, filter } = this;
    if (speedMps > kind.stoppingSpeedMps)
      this.extent.heading = [filter.state[3] / speedMps, filter.state[4] / speedMps];
    this.extent.learn(group, centroid);
    this.extendTrail();
    this.recordMotion(
      points.filter(({ isMoving }) => isMoving),
      step.seconds,
    );
    this.setGate();
  }

  /** With little range rate, its echo falls among those of the clutter. */
  get isBlind(): boolean {
    return Math.abs(this.rateMps) < this.kind.stoppingSpeedMps;
  }

  coast(seconds: number): void {
    if (!this.isStopped && this.isBlind && this.stillSeconds > BLIND_SECONDS) {
      const { lastMoving: last, kind } = this;
      const place = [0, 1, 2].map((axis) => last[axis] + STOPPING_SECONDS * last[axis + 3]);
      this.filters = [new CentroidFilter(place, kind.length.usual ** 2, kind.restMps ** 2)];
      this.setGate();
    }
    this.recordMotion([], seconds);
  }

  private recordMotion(moving: Point[], seconds: number): void {
    const share = Math.max(1 / ++this.windows, Math.min(1, seconds / AVERAGING_SECONDS));
    this.movingCount += share * (moving.length - this.movingCount);
    // Points at rest may be those of one who walks across the line of sight.
    const slowMps = this.kind.stoppingSpeedMps * (this.points.length > 0 ? 0.5 : 0.7);
    this.isStopped = moving.length === 0 && this.speedMps < slowMps;
    this.stillSeconds = moving.length === 0 ? this.stillSeconds + seconds : 0;
    if (moving.length === 0) return;
    this.movingSeconds += seconds;
    this.lastMoving.set(this.filter.state);
    const snrDb = moving.reduce((most, { detection }) => Math.max(most, detection.snrDb), -Infinity);
    if (Number.isFinite(snrDb)) this.snrDb += share * (snrDb - this.snrDb);
  }

  private rateGap({ x, y, z, rangeM, rateMps }: Point, { state }: CentroidFilter): number {
    const expectedMps = (state[3] * x + state[4] * y + state[5] * z) / rangeM;
    return unfold(rateMps, expectedMps, this.scales) - expectedMps;
  }

  /** The mean range rate measures the velocity along the mean line of sight. */
  private observeRate(filter: CentroidFilter, points: Point[], weights: number[], share: number): void {
    let [total, x, y, z, gap] = [0, 0, 0, 0, 0];
    points.forEach((point, at) => {
      const weight = weights[at] / (this.kind.rateSigmaMps ** 2 + point.rateVariance);
      total += weight;
      x += (weight * point.x) / point.rangeM;
      y += (weight * point.y) / point.rangeM;
      z += (weight * point.z) / point.rangeM;
      gap += weight * this.rateGap(point, filter);
    });
    if (total === 0) return;
    const { state } = filter;
    const rateMps = (gap + state[3] * x + state[4] * y + state[5] * z) / total;
    filter.observe(3, x / total, y / total, z / total, rateMps, 1 / (total * share));
  }

  private extendTrail(): void {
    const { state } = this.filter;
    const last = this.trail.at(-1);
    if (last && (state[0] - last.x) ** 2 + (state[1] - last.y) ** 2 < (3 * this.kind.length.usual) ** 2)
      return;
    this.lingerSeconds = 0;
    if (this.trail.push({ x: state[0], y: state[1] }) > TRAIL_PLACES) this.trail.shift();
  }

  private setGate(): void {
    const extent = this.extent.covariance;
    const { xx, xy, yy } = this.filter.position;
    this.gate = { xx: xx + extent.xx, xy: xy + extent.xy, yy: yy + extent.yy };
  }
}
