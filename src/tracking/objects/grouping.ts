// Which points belong to which object.
import type { Mount } from '../mount.js';
import { type Scales, unfold } from '../scales.js';
import { type Body, GATE_SQUARED } from './body.js';
import { ClutterMap } from './clutter-map.js';
import type { Group } from './group.js';
import { firstSpread, type ObjectKind } from './kinds.js';
import { oriented, type Point, squaredDeviations } from './points.js';

/** False points at rest in a scan, over the area of one object, beyond those of the clutter map. */
const FALSE_RESTING = 0.005;
/** The moving points in a scan that no object claims are counted over this time, and taken to be this many more. */
const STRAY_SECONDS = 2;
const LEAST_STRAYS = 0.2;
/** The points at rest that a moving object gives, as a share of those of a stopped one. */
const RESTING_WHILE_MOVING = 0.3;
/** A track that is not confirmed must not take an object's points from it. */
const TENTATIVE_SHARE = 0.1;
/** A range rate within this many deviations of zero may be noise, so its point is held against the clutter map too. */
const SLOW_SIGMAS = 4.5;
/** Clutter is likelier than its mean density says, as its points keep to a part of a cell. */
const CLUTTER_PEAK = 7;
/** Clutter comes in clumps, so as evidence of an object a point's likelihood ratio is scaled down by these. */
const MOVING_EVIDENCE = 0.1;
const RESTING_EVIDENCE = 0.5;
/** An echo this far below a nearer one may be its sidelobe or its multipath, and starts nothing. */
const DYNAMIC_RANGE_DB = 25;
const NO_ERROR = { xx: 0, xy: 0, yy: 0 };

export interface Claim extends Group {
  /** The log likelihood ratio of the points, object against clutter. */
  evidence: number;
}

/** For one radar. Gives each point to the object that is likeliest to have caused it, unless clutter is likelier. */
export function createGrouper(
  kind: ObjectKind,
  mount: Mount,
): (bodies: Body[], points: Point[], seconds: number) => { claims: Claim[]; free: Point[] } {
  const clutter = new ClutterMap(kind.width.usual, mount.origin);
  const areaM2 = 2 * Math.PI * kind.length.usual * kind.width.usual;
  // Strays spread over the square of the furthest range, and over the speeds that objects have.
  const rateShare = kind.rateSigmaMps / kind.usualSpeedMps;
  let [strays, furthestM] = [0, 0];

  return (bodies, points, seconds) => {
    const claims = bodies.map((): Claim => ({ points: [], weights: [], evidence: 0 }));
    const shares = bodies.map(({ existence }) => (existence.isConfirmed ? 1 : TENTATIVE_SHARE));
    const free: Point[] = [];
    for (const { rangeM } of points) furthestM = Math.max(furthestM, rangeM);
    const strayDensity = (rateShare * (LEAST_STRAYS + strays)) / furthestM ** 2;
    for (const point of points) {
      const { isMoving } = point;
      let [owner, most, total] = [-1, 0, 0];
      for (let at = 0; at < bodies.length; at++) {
        const body = bodies[at];
        if (!isMoving && !body.existence.wasConfirmed && body.speedMps < 7 * kind.restMps) continue;
        const density = body.density(point);
        if (density === 0) continue;
        const rate = isMoving
          ? Math.sqrt(Math.max(RESTING_WHILE_MOVING ** 2, body.pointRate))
          : Math.max(RESTING_WHILE_MOVING, body.motion.stoppedChance);
        const intensity = shares[at] * rate * density;
        total += intensity;
        if (intensity > most) [owner, most] = [at, intensity];
      }
      if (owner < 0 && !isMoving) continue;
      const mayRest =
        !isMoving || (shares[owner] !== 1 && point.rateMps ** 2 < SLOW_SIGMAS ** 2 * point.rateVariance);
      const mapped = mayRest ? CLUTTER_PEAK * clutter.density(point) : 0;
      const background = (shares[owner] ?? 1) * (mapped + (isMoving ? strayDensity : FALSE_RESTING / areaM2));
      if (most > background) {
        claims[owner].points.push(point);
        claims[owner].weights.push(most / (total + background));
        claims[owner].evidence += Math.log1p(
          ((isMoving ? MOVING_EVIDENCE : RESTING_EVIDENCE) * most) / (total - most + background),
        );
      } else if (isMoving && mapped * areaM2 < 1) free.push(point);
    }
    // An object's points are not independent, so n of them count as √n.
    for (const claim of claims) claim.evidence /= Math.sqrt(claim.points.length || 1);
    strays += Math.min(1, seconds / STRAY_SECONDS) * (free.length - strays);
    const known = bodies.filter(({ existence }) => existence.wasConfirmed);
    clutter.learn(
      points.filter(({ isMoving, rateVariance }) => !isMoving || rateVariance === Infinity),
      seconds,
      (x, y) =>
        known.some(
          ({ state, gate }) => squaredDeviations(x - state[0], y - state[1], gate, NO_ERROR) < GATE_SQUARED,
        ),
    );
    return { claims, free };
  };
}

/** Gathers up to `most` groups of an object's size from the `free` points, around the strongest. */
export function gather(
  free: Point[],
  bodies: Body[],
  kind: ObjectKind,
  scales: Scales,
  most: number,
): Group[] {
  const groups: Group[] = [];
  const sources: { rangeM: number; snrDb: number }[] = bodies.filter(
    ({ stillSeconds }) => stillSeconds === 0,
  );
  free = free.toSorted((a, b) => b.detection.snrDb - a.detection.snrDb);
  while (free.length > 0 && groups.length < most) {
    const [seed] = free;
    const azimuth = Math.atan2(seed.sight[0], seed.sight[1]);
    const [lengthM, widthM] = firstSpread(kind, seed.rateMps);
    const reach = oriented(Math.sin(azimuth), Math.cos(azimuth), lengthM ** 2, widthM ** 2);
    const members: Point[] = [];
    const others: Point[] = [];
    for (const point of free) {
      const rateGap = unfold(point.rateMps, seed.rateMps, scales) - seed.rateMps;
      const squared =
        squaredDeviations(point.x - seed.x, point.y - seed.y, reach, point) +
        ((point.z - seed.z) / (2 * kind.heightSigmaM)) ** 2 +
        (rateGap / (2 * kind.rateSigmaMps)) ** 2;
      (point === seed || squared < GATE_SQUARED ? members : others).push(point);
    }
    free = others;
    const isOutshone = sources.some(
      ({ rangeM, snrDb }) =>
        rangeM < seed.rangeM + lengthM &&
        seed.detection.snrDb < snrDb - DYNAMIC_RANGE_DB - 20 * Math.log10(seed.rangeM / rangeM),
    );
    if (isOutshone) continue;
    groups.push({ points: members, weights: members.map(() => 1) });
    sources.push(seed.detection);
  }
  return groups;
}
