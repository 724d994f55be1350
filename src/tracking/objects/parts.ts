import type { Detection } from '../../flow.js';
import { createClock, hasEnded, recordHit, recordMiss, statusOf, tentativeTrack } from '../track-logic.js';
import type { Scales } from '../scales.js';
import type { TrackerParts } from '../tracker.js';
import { Body } from './body.js';
import { createConfirmer } from './confirmation.js';
import type { Group } from './group.js';
import { createGrouper, gather } from './grouping.js';
import type { ObjectKind } from './kinds.js';
import { type Point, pointsOf } from './points.js';
import { describe } from './report.js';

/** What a group of this many points is worth to a tentative track: two make a full hit. */
const hitWeight = (points: number): number => Math.min(1, 0.55 * points);
/** An object that has stopped lasts this many coasting times unseen: in the clear, and where its echo could be hidden. */
const STOPPED_COASTS = 3;
const HIDDEN_COASTS = 12;
/** But never more than this many times as long as it was seen to move. */
const COAST_PER_MOVING = 5;
/** More objects than this are not followed, as the work grows with their square. */
const MAX_OBJECTS = 256;

/** The parts for objects that each give a group of detections. `label` is told the track of each one. */
export function groupTargetParts(
  kind: ObjectKind,
  scales: Scales,
  label: (detection: Detection, trackId: number) => void,
): TrackerParts<Point, Body, Group> {
  const clock = createClock(scales);
  const group = createGrouper(kind);
  const confirm = createConfirmer(kind, scales);
  let seconds = 0;
  let nextId = 1;
  return {
    clock(scan) {
      const step = clock(scan);
      seconds = step?.seconds ?? 0;
      return step;
    },
    measure: (detections) => pointsOf(detections, kind, scales),
    predict(tracks) {
      for (const { estimate } of tracks) estimate.predict(seconds);
    },
    associate: (tracks, points) => group(tracks, points, seconds),
    update({ track, measurement, gain }, _, step) {
      track.estimate.update(measurement, step);
      recordHit(track, hitWeight(gain), Infinity, step, scales);
    },
    coast(track, step) {
      const { estimate: body, isConfirmed } = track;
      body.coast(seconds);
      const earned = Math.max(1, (COAST_PER_MOVING * body.movingSeconds) / scales.coastSeconds);
      const coasts =
        isConfirmed && body.isBlind ? Math.min(earned, body.isHidden ? HIDDEN_COASTS : STOPPED_COASTS) : 1;
      recordMiss(track, {
        ...step,
        newShare: step.newShare / coasts,
        periodSeconds: step.periodSeconds / coasts,
      });
    },
    hasEnded: (track) =>
      hasEnded(track, scales) || (track.missedWindows > 0 && track.estimate.filter.state[1] < 0),
    initiate: (tracks, unassigned, _, time) =>
      tracks.concat(
        gather(unassigned, kind, scales, Math.min(scales.maxTracks, MAX_OBJECTS) - tracks.length).map(
          (first) =>
            tentativeTrack(nextId++, new Body(first, kind, scales), hitWeight(first.points.length), time),
        ),
      ),
    merge: (tracks) => confirm(tracks, seconds),
    report(track) {
      for (const { detection } of track.estimate.points) label(detection, track.id);
      return { id: track.id, status: statusOf(track), ...describe(track.estimate) };
    },
  };
}
