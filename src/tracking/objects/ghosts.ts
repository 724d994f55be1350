// Multipath and angle errors copy an object to where there is none. A copy is known by moving as its source dictates.
import { dot, type Mount } from '../mount.js';
import type { Body } from './body.js';
import type { ObjectKind } from './kinds.js';
import { oriented, squaredDeviations, varianceAlong } from './points.js';

/** Beyond 65° from the boresight, a board's directions are mostly failed estimates. */
const EDGE_COSINE = 0.42;
const MATCH_SQUARED = 5;
/** A copy gives under this share of its source's points, or is this much weaker than its range explains. */
const FEWER_POINTS = 0.55;
const WEAKER_DB = 4;
/** Echoes fall with the fourth power of range. */
const DB_PER_DECADE = 40;
/** In radians, of a wall's direction. */
const WALL_ERROR = 0.25;
/** The hardest braking, in multiples of the usual acceleration. */
const BRAKING = 2;
const LINGER_SECONDS = 1.2;
const AVERAGING_SECONDS = 0.7;

/** Returns a function that gives a track's ghost score: the share of its recent past in which it copied one source. */
export function createGhostJudge(
  kind: ObjectKind,
  mount: Mount,
): (body: Body, sources: Body[], real: Body[], seconds: number) => number {
  const records = new WeakMap<Body, { scans: number; bySource: WeakMap<Body, number> }>();
  return (body, sources, real, seconds) => {
    const record = records.get(body) ?? { scans: 0, bySource: new WeakMap<Body, number>() };
    records.set(body, record);
    const share =
      body.stillSeconds > 0 ? 0 : Math.max(1 / ++record.scans, Math.min(1, seconds / AVERAGING_SECONDS));
    let most = 0;
    for (const source of sources) {
      if (source === body) continue;
      const before = record.bySource.get(source) ?? 0;
      const now = share && before + share * (Number(isCopy(body, source, real, kind, mount)) - before);
      if (share && now !== before) record.bySource.set(source, now);
      most = Math.max(most, share ? now : before);
    }
    return most;
  };
}

function isCopy(copy: Body, source: Body, real: Body[], kind: ObjectKind, mount: Mount): boolean {
  const sameRangeM = 2 * Math.sqrt(source.extent.lengthVariance);
  // No echo comes sooner than the direct one.
  if (copy.rangeM < source.rangeM - sameRangeM || source.stillSeconds > AVERAGING_SECONDS) return false;
  const isAtEdge = ({ sight }: Body): boolean => dot(sight, mount.axes[1]) < EDGE_COSINE;
  if (isAtEdge(copy) && !isAtEdge(source) && copy.rangeM < source.rangeM + 3 * sameRangeM) return true;
  const further = Math.max(1, copy.rangeM / source.rangeM);
  const isFainter = copy.snrDb < source.snrDb - WEAKER_DB - DB_PER_DECADE * Math.log10(further);
  if (!isFainter && copy.pointRate > FEWER_POINTS * source.pointRate) return false;
  // Limbs that swing in one place leave a centroid's velocity too vague to compare.
  if (source.lingerSeconds > LINGER_SECONDS && copy.trail.length < 3) return true;
  // A second bounce has its source's direction, and twice its range and range rate.
  const isBounce =
    Math.abs(copy.rangeM / 2 - source.rangeM) < sameRangeM &&
    Math.abs(copy.rateMps / 2 - source.rateMps) < kind.rateSigmaMps &&
    dot(copy.sight, source.sight) > Math.cos(WALL_ERROR);
  return isBounce || (isMirrored(copy, source, kind) && !isWallCrossed(copy, source, real, kind));
}

/** Whether the copy's velocity is the source's, reflected in a wall halfway between them. */
function isMirrored(
  { motion: { estimate: copy } }: Body,
  { motion: { estimate: source }, speedMps }: Body,
  kind: ObjectKind,
): boolean {
  const [dx, dy] = [copy.state[0] - source.state[0], copy.state[1] - source.state[1]];
  const apartM = Math.sqrt(dx * dx + dy * dy);
  const [nx, ny] = [dx / apartM, dy / apartM];
  const towardMps = source.state[3] * nx + source.state[4] * ny;
  // Nothing heads for a wall faster than it could brake.
  if (towardMps ** 2 > BRAKING * kind.accelerationMps2 * apartM) return false;
  // An error in the wall's direction turns the reflected velocity by twice as much.
  const turnVariance =
    (4 * (varianceAlong(copy.position, ny, -nx) + varianceAlong(source.position, ny, -nx))) / apartM ** 2;
  const { xx, yy } = source.velocity;
  const variance = (xx + yy) / 4 + turnVariance * speedMps ** 2 + (kind.rateSigmaMps / 4) ** 2;
  const squared = squaredDeviations(
    copy.state[3] - (source.state[3] - 2 * towardMps * nx),
    copy.state[4] - (source.state[4] - 2 * towardMps * ny),
    copy.velocity,
    oriented(1, 0, variance, variance),
  );
  return squared < MATCH_SQUARED;
}

/** Nothing real has been behind a wall, and an image has never been before it. */
function isWallCrossed(copy: Body, source: Body, real: Body[], kind: ObjectKind): boolean {
  const [from, to] = [source.state, copy.state];
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const apartM = Math.sqrt(dx * dx + dy * dy);
  const isBeyond = (place: { x: number; y: number }, side: number): boolean => {
    const [x, y] = [place.x - (from[0] + to[0]) / 2, place.y - (from[1] + to[1]) / 2];
    const marginM = kind.width.usual + (WALL_ERROR * Math.abs(x * dy - y * dx)) / apartM;
    return (side * (x * dx + y * dy)) / apartM > marginM;
  };
  return (
    copy.trail.some((place) => isBeyond(place, -1)) ||
    real.some((body) => body !== copy && body.trail.some((place) => isBeyond(place, 1)))
  );
}
