import type { DetectedWindow, Detection, Track } from '../flow.js';
import type { Clock, Step, TrackState } from './track-logic.js';

/** The blocks of a tracker, in the order that they run. Some hold state, so a set serves one tracker. */
export interface TrackerParts<Measurement, Estimate, Claim = Measurement> {
  clock: Clock;
  /** The usable detections as the filter takes them. */
  measure(detections: Detection[]): Measurement[];
  predict(tracks: TrackState<Estimate>[], step: Step): void;
  associate: Associator<Measurement, Estimate, Claim>;
  /** `all` are the window's measurements. */
  update(hit: Hit<Claim, Estimate>, all: Measurement[], step: Step): void;
  coast(track: TrackState<Estimate>, step: Step): void;
  hasEnded(track: TrackState<Estimate>): boolean;
  initiate: Initiator<Measurement, Estimate>;
  /** Confirms the tracks that are due, and leaves one for each target. */
  merge(tracks: TrackState<Estimate>[]): TrackState<Estimate>[];
  report(track: TrackState<Estimate>): Track;
}

/** One window's detections. */
export type Scan = Pick<DetectedWindow, 'sequence' | 'time' | 'detections'>;

/** Returns a function from each window's detections to the tracks at that window's time, oldest first. */
export function createTracker<Measurement, Estimate, Claim>(
  parts: TrackerParts<Measurement, Estimate, Claim>,
): (scan: Scan) => Track[] {
  let tracks: TrackState<Estimate>[] = [];
  let lastTime = NaN;

  function advance(scan: Scan): TrackState<Estimate>[] {
    const measurements = parts.measure(scan.detections);
    const step = parts.clock(scan);
    if (!step) return parts.initiate([], measurements, measurements, scan.time);

    parts.predict(tracks, step);
    const { hits, missed, unassigned } = parts.associate(tracks, measurements);
    hits.forEach((hit) => parts.update(hit, measurements, step));
    missed.forEach((track) => parts.coast(track, step));
    const kept = tracks.filter((track) => !parts.hasEnded(track));
    return parts.initiate(kept, unassigned, measurements, scan.time);
  }

  return (scan) => {
    // A repeated window is no new evidence.
    if (scan.time !== lastTime) tracks = parts.merge(advance(scan));
    lastTime = scan.time;
    return tracks.map((track) => parts.report(track));
  };
}

export interface Hit<Measurement, Estimate> {
  track: TrackState<Estimate>;
  measurement: Measurement;
  /** The log likelihood ratio, target against clutter. */
  gain: number;
}

/** `Claim` is what one track takes in a window: a measurement, or a group of them. */
export interface Association<Measurement, Estimate, Claim = Measurement> {
  hits: Hit<Claim, Estimate>[];
  missed: TrackState<Estimate>[];
  unassigned: Measurement[];
}

/** `measurements` are sorted by range. */
export type Associator<Measurement, Estimate, Claim = Measurement> = (
  tracks: TrackState<Estimate>[],
  measurements: Measurement[],
) => Association<Measurement, Estimate, Claim>;

/** Returns `tracks` and those begun on `unassigned`, which are among `all` of the window's measurements. */
export type Initiator<Measurement, Estimate> = (
  tracks: TrackState<Estimate>[],
  unassigned: Measurement[],
  all: Measurement[],
  time: number,
) => TrackState<Estimate>[];
