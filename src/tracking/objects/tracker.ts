// The tracker of whole objects, each of which gives a group of detections.
import type { Detection, Frame } from '../../flow.js';
import { dot, Mount } from '../mount.js';
import type { Scales } from '../scales.js';
import { createClock } from '../track-logic.js';
import type { Scan } from '../tracker.js';
import { Body, GATE_SQUARED } from './body.js';
import { createGhostJudge } from './ghosts.js';
import { createGrouper, gather } from './grouping.js';
import type { ObjectKind } from './kinds.js';
import { pointsOf, squaredDeviations } from './points.js';
import { describe } from './report.js';

/** More objects than this are not followed, as the work grows with their square. */
const MAX_OBJECTS = 256;
/** A track is not confirmed above the first ghost score, and is withdrawn above the second. */
const DOUBTED = 0.4;
const WITHDRAWN = 0.75;
/** It takes this long to see whether a track moves as another's ghost would. */
const LEAST_AGE_SECONDS = 0.28;
/** A track below this probability of existence is being missed. */
const LOST_PROBABILITY = 0.97;
/** Two confirmed tracks are one object once they have moved as one for this long. */
const SAME_SECONDS = 1;
/** Range rates that scatter this many times more than limbs do, in one place, are those of a machine. */
const MACHINE_SPREAD = 2.5;
/** A shadow reaches this many squared deviations of the nearer object's width. */
const SHADOW_SQUARED = 9;
/** What a miss counts for behind another object. */
const SHADOWED_EXPOSURE = 0.1;
/** What is faster soon leaves a shadow. */
const SHADOWED_MPS = 2;

/** Without a mount, the site's axes are the radar's. */
export function createObjectTracker(
  kind: ObjectKind,
  scales: Scales,
  given?: Mount,
): (scan: Scan) => Pick<Frame, 'detections' | 'tracks'> {
  const mount = given ?? new Mount();
  const [clock, group, judge] = [
    createClock(scales),
    createGrouper(kind, mount),
    createGhostJudge(kind, mount),
  ];
  let bodies: Body[] = [];
  let [nextId, lastTime] = [1, NaN];

  function advance(scan: Scan): void {
    const step = clock(scan);
    const seconds = step?.seconds ?? 0;
    if (!step) bodies = [];
    for (const body of bodies) body.predict(seconds, mount);
    const { claims, free } = group(bodies, pointsOf(scan.detections, mount, kind, scales), seconds);
    const real = bodies.filter(({ existence }) => existence.isConfirmed);
    for (const [at, body] of bodies.entries())
      body.update(claims[at], claims[at].evidence, exposureOf(body, real), step!, mount);
    bodies = bodies.filter(({ existence }) => !existence.hasEnded);
    const room = Math.min(scales.maxTracks, MAX_OBJECTS) - bodies.length;
    for (const first of gather(free, bodies, kind, scales, room))
      bodies.push(new Body(nextId++, first, mount, kind, scales));
    bodies = merge(bodies, kind, seconds);
    confirm(real, seconds);
  }

  function confirm(real: Body[], seconds: number): void {
    const sources = bodies.filter(({ existence }) => existence.probability > 0.5);
    for (const body of sources) {
      const { existence } = body;
      const isMachine = body.rateSpreadMps > MACHINE_SPREAD * kind.rateSigmaMps && body.trail.length < 3;
      const ghostScore = judge(body, sources, real, seconds);
      if (isMachine || ghostScore > WITHDRAWN) existence.isConfirmed = false;
      else if (
        existence.isLikely &&
        ghostScore < DOUBTED &&
        body.movingSeconds > Math.min(LEAST_AGE_SECONDS, 2 * kind.fadeSeconds)
      ) {
        if (!existence.wasConfirmed) inherit(body);
        existence.confirm();
      }
    }
  }

  /** A new object takes the id of one that is being lost, and that could have come to its place. */
  function inherit(body: Body): void {
    const gap = ({ state, gate }: Body): number =>
      squaredDeviations(body.state[0] - state[0], body.state[1] - state[1], gate, body.gate);
    const lost = bodies
      .filter(({ existence }) => existence.wasConfirmed && existence.probability < LOST_PROBABILITY)
      .filter((other) => gap(other) < GATE_SQUARED)
      .sort((a, b) => gap(a) - gap(b))
      .at(0);
    if (!lost) return;
    body.id = lost.id;
    bodies = bodies.filter((other) => other !== lost);
  }

  return (scan) => {
    // A repeated scan is no new evidence.
    if (scan.time !== lastTime) advance(scan);
    lastTime = scan.time;
    const ids = new Map<Detection, number>();
    for (const { id, points } of bodies) for (const { detection } of points) ids.set(detection, id);
    return {
      detections: scan.detections.map((each) => (ids.has(each) ? { ...each, trackId: ids.get(each) } : each)),
      tracks: bodies.map((body) => describe(body, mount, given !== undefined)),
    };
  };
}

/** An object is shadowed if a nearer one stands on its line of sight. */
function exposureOf(body: Body, real: Body[]): number {
  const shadows = ({ rangeM, sight, extent }: Body): boolean =>
    rangeM < body.rangeM &&
    rangeM ** 2 * 2 * (1 - dot(sight, body.sight)) < SHADOW_SQUARED * extent.widthVariance;
  return body.speedMps < SHADOWED_MPS && body.existence.isConfirmed && real.some(shadows)
    ? SHADOWED_EXPOSURE
    : 1;
}

/** Leaves one track for each object: the oldest of those that have been confirmed, or else the oldest. */
function merge(bodies: Body[], kind: ObjectKind, seconds: number): Body[] {
  const kept: Body[] = [];
  const rank = ({ existence }: Body): number => Number(existence.wasConfirmed);
  for (const body of bodies.toSorted((a, b) => rank(b) - rank(a))) {
    const whole = kept.find((other) => isPartOf(body, other, kind));
    body.togetherSeconds = Math.max(0, body.togetherSeconds + (whole ? seconds : -seconds));
    if (whole && (!body.existence.wasConfirmed || body.togetherSeconds > SAME_SECONDS)) whole.absorb(body);
    else kept.push(body);
  }
  return kept.sort((a, b) => a.id - b.id);
}

function isPartOf(part: Body, whole: Body, { sameSquared }: ObjectKind): boolean {
  const [a, b] = [part.state, whole.state];
  if (!(squaredDeviations(a[0] - b[0], a[1] - b[1], part.gate, whole.gate) < sameSquared)) return false;
  if (!whole.existence.isConfirmed && whole.existence.wasConfirmed && part.existence.isConfirmed)
    return false;
  const apart = squaredDeviations(a[0] - b[0], a[1] - b[1], part.extent.covariance, whole.extent.covariance);
  const [one, other] = [part.motion.estimate.velocity, whole.motion.estimate.velocity];
  // A wheel or a limb has a speed of its own, but lies inside its object.
  return (
    apart < (squaredDeviations(a[3] - b[3], a[4] - b[4], one, other) < 9 ? 2 * sameSquared : sameSquared / 3)
  );
}
