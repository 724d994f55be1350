// Which points belong to which object.
import type { Association } from '../tracker.js';
import type { TrackState } from '../track-logic.js';
import { type Body, GATE_SQUARED } from './body.js';
import { ClutterMap } from './clutter-map.js';
import type { Group } from './group.js';
import type { ObjectKind } from './kinds.js';
import { oriented, type Point, squaredDeviations } from './points.js';
import { type Scales, unfold } from '../scales.js';

export type ObjectTrack = TrackState<Body>;

/** False points in a window, over the area of one object: those that move, and at rest beyond the clutter map's. */
const FALSE_MOVING = 0.004;
const FALSE_RESTING = 0.01;
/** Points that an object is expected to give: moving ones at least, and ones at rest while it moves or has stopped. */
const LEAST_MOVING = 0.5;
const MOVING_WHILE_STOPPED = 0.15;
const RESTING_WHILE_MOVING = 0.3;
const RESTING_WHILE_STOPPED = 1;
/** A track begun on a stray point must not take an object's points from it. */
const TENTATIVE_SHARE = 0.1;
/** The clutter map keeps what it knew within this many squared deviations of an object. */
const COVERED_SQUARED = 9;
/** A range rate within this many deviations of zero may be noise, so its point is held against the clutter map too. */
const SLOW_SIGMAS = 4.5;
/** Clutter is likelier than its mean density says, as its points keep to a part of a cell. */
const CLUTTER_PEAK = 4;
const NO_ERROR = { xx: 0, xy: 0, yy: 0 };

/** Gives each point to the object that is likeliest to have caused it, unless clutter is likelier. */
export function createGrouper(
  kind: ObjectKind,
): (tracks: ObjectTrack[], points: Point[], seconds: number) => Association<Point, Body, Group> {
  const clutter = new ClutterMap(kind.width.usual);
  const areaM2 = 2 * Math.PI * kind.length.usual * kind.width.usual;
  let showsRest = false;

  return (tracks, points, seconds) => {
    const groups = tracks.map((): Group => ({ points: [], weights: [] }));
    const unassigned: Point[] = [];
    const resting: Point[] = [];
    for (const point of points) {
      const { isMoving } = point;
      const mayBeClutter = !isMoving || point.rateMps ** 2 < SLOW_SIGMAS ** 2 * point.rateVariance;
      if (!isMoving || point.rateVariance === Infinity) resting.push(point);
      let owner = -1;
      let most = 0;
      let total = 0;
      for (let at = 0; at < tracks.length; at++) {
        const { estimate: body, isConfirmed } = tracks[at];
        const density =
          isMoving || isConfirmed || body.speedMps > kind.stoppingSpeedMps ? body.density(point) : 0;
        if (density === 0) continue;
        const intensity =
          expectedCount(body, isMoving) * density * body.rateFit(point) * (isConfirmed ? 1 : TENTATIVE_SHARE);
        total += intensity;
        if (intensity > most) [owner, most] = [at, intensity];
      }
      if (owner < 0 && !isMoving) continue;
      const mapped =
        mayBeClutter && !(isMoving && tracks[owner]?.isConfirmed)
          ? CLUTTER_PEAK * clutter.density(point.x, point.y)
          : 0;
      const share = owner < 0 || tracks[owner].isConfirmed ? 1 : TENTATIVE_SHARE;
      const background = share * (mapped + (isMoving ? FALSE_MOVING : FALSE_RESTING) / areaM2);
      if (most > background) {
        groups[owner].points.push(point);
        groups[owner].weights.push(most / (total + background));
      } else if (isMoving && mapped * areaM2 < 1) unassigned.push(point);
    }

    const bodies = tracks.filter(({ isConfirmed }) => isConfirmed).map(({ estimate }) => estimate);
    showsRest ||= resting.length > 0;
    for (const body of bodies)
      body.isHidden =
        body.isStopped &&
        (!showsRest || resting.some(({ rangeM }) => Math.abs(rangeM - body.rangeM) < 2 * kind.width.usual));
    clutter.learn(resting, seconds, (x, y) => bodies.some((body) => covers(body, x, y)));
    return {
      hits: tracks.flatMap((track, at) => {
        const gain = groups[at].weights.reduce((sum, weight) => sum + weight, 0);
        return gain > 0 ? [{ track, measurement: groups[at], gain }] : [];
      }),
      missed: tracks.filter((_, at) => groups[at].points.length === 0),
      unassigned,
    };
  };
}

function expectedCount({ movingCount, isStopped }: Body, isMoving: boolean): number {
  if (isMoving) return isStopped ? MOVING_WHILE_STOPPED : Math.max(LEAST_MOVING, Math.sqrt(movingCount));
  return isStopped ? RESTING_WHILE_STOPPED : RESTING_WHILE_MOVING;
}

const covers = ({ filter: { state }, gate }: Body, x: number, y: number): boolean =>
  squaredDeviations(x - state[0], y - state[1], gate, NO_ERROR) < COVERED_SQUARED;

/** Gathers moving points that no object claims into groups of an object's size, around the strongest. */
export function gather(points: Point[], kind: ObjectKind, scales: Scales, most: number): Group[] {
  const groups: Group[] = [];
  let free = points.filter(({ isMoving }) => isMoving).sort((a, b) => b.detection.snrDb - a.detection.snrDb);
  while (free.length > 0 && groups.length < most) {
    const [seed] = free;
    const azimuth = Math.atan2(seed.x, seed.y);
    const reach = oriented(
      Math.sin(azimuth),
      Math.cos(azimuth),
      kind.length.usual ** 2,
      kind.width.usual ** 2,
    );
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
    groups.push({ points: members, weights: members.map(() => 1) });
    free = others;
  }
  return groups;
}
