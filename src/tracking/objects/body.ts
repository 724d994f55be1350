import { dot, type Mount, type Vector } from '../mount.js';
import type { Scales } from '../scales.js';
import type { Step } from '../track-logic.js';
import { Existence } from './existence.js';
import { Extent } from './extent.js';
import { centroidOf, type Group } from './group.js';
import { firstSpread, type ObjectKind } from './kinds.js';
import { Motion } from './motion.js';
import { type Covariance, type Point, squaredDeviations, sum, varianceAlong } from './points.js';

export const GATE_SQUARED = 12;
const AVERAGING_SECONDS = 1;
/** A centroid is no better than that of this many independent points: the same few scatterers give them all. */
const MOST_POINTS = 8;
/** The points in a second from someone who only breathes and fidgets. */
const STOPPED_POINTS_HZ = 1.8;
/** What a miss costs a new track, in log odds, unless it gives fewer points a scan than this. */
const UNPROVEN_MISS = 0.5;
const TRAIL_PLACES = 32;

/** What is known of one object: whether it exists, the motion of its centroid, its extent and its rate of points. */
export class Body {
  readonly existence: Existence;
  readonly motion: Motion;
  readonly extent: Extent;
  /** The latest scan's. */
  points: Point[] = [];
  /** Running means: the Poisson rate of moving points in a scan, the strongest one's SNR, and their range rates' error. */
  pointRate = 0;
  snrDb = 0;
  rateSpreadMps = 0;
  /** How long it has been seen in motion, and how long ago it last was. */
  movingSeconds = 0;
  stillSeconds = 0;
  /** How long it has moved as one with another track. */
  togetherSeconds = 0;
  /** Where it has been, oldest first, and how long it has stayed at the last place. */
  readonly trail: { x: number; y: number }[] = [];
  lingerSeconds = 0;
  readonly hasHeight: boolean;
  /** Of a point about the centroid, without the point's own error. */
  gate: Covariance = { xx: 0, xy: 0, yy: 0 };
  /** The unit vector from the radar, and the range and range rate along it. */
  sight: Vector = [0, 1, 0];
  rangeM = 0;
  rateMps = 0;
  private scans = 0;
  private hits = 0;

  constructor(
    public id: number,
    first: Group,
    mount: Mount,
    private readonly kind: ObjectKind,
    scales: Scales,
  ) {
    const [seed] = first.points;
    const azimuth = Math.atan2(seed.sight[0], seed.sight[1]);
    this.hasHeight = seed.zz < Infinity;
    this.existence = new Existence(first.points.length, scales);
    this.motion = new Motion(seed, kind, scales);
    this.motion.weigh(0);
    this.extent = new Extent([Math.sin(azimuth), Math.cos(azimuth)], firstSpread(kind, seed.rateMps), kind);
    this.measure(first, 1);
    this.motion.weigh(0);
    this.learn(0, 1);
    this.look(mount);
  }

  /** x, y and z on the site, and then their rates. */
  get state(): Float64Array {
    return this.motion.estimate.state;
  }

  get speedMps(): number {
    return Math.hypot(this.state[3], this.state[4]);
  }

  get isStopped(): boolean {
    return this.motion.stoppedChance > 0.5;
  }

  private get rateSigmaMps(): number {
    return Math.max(this.kind.rateSigmaMps, this.rateSpreadMps);
  }

  predict(seconds: number, mount: Mount): void {
    this.motion.predict(seconds);
    this.look(mount);
  }

  /** The density of a point on the ground, per square metre, less for an unlikely height or range rate. */
  density(point: Point): number {
    const { gate, motion, state, kind } = this;
    let squared = squaredDeviations(point.x - state[0], point.y - state[1], gate, point);
    // Until one folding is left, the object may be where any of them has it.
    for (let at = 1; at < motion.folds.length; at++) {
      const fold = motion.folds[at].state;
      squared = Math.min(squared, squaredDeviations(point.x - fold[0], point.y - fold[1], gate, point));
    }
    if (!(squared < GATE_SQUARED)) return 0;
    squared += (point.z - state[2]) ** 2 / (motion.estimate.variance(2) + kind.heightSigmaM ** 2 + point.zz);
    const determinant = (gate.xx + point.xx) * (gate.yy + point.yy) - (gate.xy + point.xy) ** 2;
    const density = Math.exp(-squared / 2) / (2 * Math.PI * Math.sqrt(determinant));
    if (point.rateVariance === Infinity) return density;
    // Limbs and wheels give the range rate the long tails of Student's t.
    const own = this.rateSigmaMps ** 2 + point.rateVariance;
    const variance = own + varianceAlong(motion.estimate.velocity, point.sight[0], point.sight[1]);
    return (density * Math.sqrt(own / variance)) / (1 + motion.rateGap(point) ** 2 / (3 * variance)) ** 2;
  }

  /**
   * Takes in one scan's points, which may be none. `evidence` is their log likelihood ratio against clutter, and
   * `exposure` is the share of the object that no other hides.
   */
  update(group: Group, evidence: number, exposure: number, step: Step, mount: Mount): void {
    const { motion, kind } = this;
    const { state, velocity } = motion.folds[0];
    // Near zero range rate an echo is lost among those at rest, so the detection probability falls.
    const rateSquared =
      dot(state.subarray(3), this.sight) ** 2 +
      motion.stoppedChance * varianceAlong(velocity, this.sight[0], this.sight[1]);
    const visibility = rateSquared / (rateSquared + (3 * kind.restMps) ** 2);
    // The chance of no point is e to the minus the expected number.
    const seconds = Math.min(step.seconds, step.periodSeconds);
    const ifStopped = STOPPED_POINTS_HZ * seconds;
    const ifMoving = Math.max(
      ifStopped,
      visibility * Math.min(this.pointRate * step.newShare, seconds / kind.fadeSeconds),
    );
    const expected = -Math.log(
      motion.stoppedChance * Math.exp(-ifStopped) + (1 - motion.stoppedChance) * Math.exp(-ifMoving),
    );
    // Only an object that has been confirmed is excused a fade, or stray points would add up to one.
    const least = this.existence.wasConfirmed ? 0 : Math.min(UNPROVEN_MISS, this.pointRate) * step.newShare;
    this.existence.update(evidence, Math.max(least, exposure * expected), exposure * seconds, step.newShare);
    const fit = this.measure(group, step.newShare);
    motion.weigh(fit + (group.points.some(({ isMoving }) => isMoving) ? 0 : ifMoving - ifStopped));
    this.learn(seconds, step.newShare);
    this.look(mount);
  }

  /** Takes in another track of the same object. */
  absorb(other: Body): void {
    const share = other.pointRate / (this.pointRate + other.pointRate) || 0;
    const [x, y] = [other.state[0] - this.state[0], other.state[1] - this.state[1]];
    this.extent.absorb(other.extent, x, y, share);
    for (const { state } of [...this.motion.folds, this.motion.stopped, this.motion.estimate]) {
      state[0] += share * x;
      state[1] += share * y;
    }
    this.points = this.points.concat(other.points);
    this.existence.absorb(other.existence);
  }

  private measure(group: Group, newShare: number): number {
    this.points = group.points;
    if (group.points.length === 0) return 0;
    const { motion, extent } = this;
    const centroid = centroidOf(group);
    const count = newShare * Math.min(MOST_POINTS, centroid.weight);
    const fit = motion.update(group, centroid, extent.covariance, this.rateSigmaMps, count);
    extent.learn(group, centroid, count / centroid.weight);
    return fit;
  }

  private learn(seconds: number, newShare: number): void {
    const moving = this.points.filter(({ isMoving }) => isMoving);
    const least = Math.min(1, seconds / AVERAGING_SECONDS);
    // The rate is the moving model's, so the silence of someone who sits does not lower it.
    const movingChance = moving.length > 0 ? 1 : 1 - this.motion.stoppedChance;
    this.pointRate +=
      movingChance * Math.max(newShare / ++this.scans, least) * (moving.length - this.pointRate);
    this.stillSeconds = moving.length > 0 ? 0 : this.stillSeconds + seconds;
    this.lingerSeconds += seconds;
    if (moving.length === 0) return;
    this.movingSeconds += seconds;
    const share = Math.max(1 / ++this.hits, least);
    let [snrDb, gapsMps] = [-Infinity, 0];
    for (const point of moving) {
      snrDb = Math.max(snrDb, point.detection.snrDb);
      if (point.rateVariance < Infinity) gapsMps += Math.abs(this.motion.rateGap(point));
    }
    if (Number.isFinite(snrDb)) this.snrDb += share * (snrDb - this.snrDb);
    this.rateSpreadMps += share * (gapsMps / moving.length - this.rateSpreadMps);
    const { state, speedMps, trail, kind } = this;
    if (speedMps > 7 * kind.restMps) this.extent.heading = [state[3] / speedMps, state[4] / speedMps];
    const last = trail.at(-1);
    if (last && Math.hypot(state[0] - last.x, state[1] - last.y) < 3 * kind.length.usual) return;
    this.lingerSeconds = 0;
    if (trail.push({ x: state[0], y: state[1] }) > TRAIL_PLACES) trail.shift();
  }

  private look(mount: Mount): void {
    const [x, y, z] = mount.sightOf(this.state);
    this.rangeM = Math.hypot(x, y, z);
    this.sight = [x / this.rangeM, y / this.rangeM, z / this.rangeM];
    this.rateMps = dot(this.state.subarray(3), this.sight);
    this.gate = sum(this.motion.estimate.position, this.extent.covariance);
  }
}
