// When a track is confirmed, coasts and ends. Hits and misses count in windows that share no pulses.
import type { Track, WindowStamp } from '../flow.js';
import type { Scales } from './scales.js';

/** A track as the tracker holds it: an estimate of the target's motion, and a record of hits and misses. */
export interface TrackState<Estimate = unknown> {
  id: number;
  estimate: Estimate;
  isConfirmed: boolean;
  /** The number of hits less the number of misses. */
  score: number;
  /** Misses since the last hit, as windows and as seconds. Lost windows count in neither. */
  missedWindows: number;
  missedSeconds: number;
  /** Another track's echo may be hiding this one's. */
  isMasked: boolean;
  firstHitTime: number;
  lastHitTime: number;
}

export const statusOf = ({ isConfirmed, missedWindows }: TrackState): Track['status'] =>
  !isConfirmed ? 'tentative' : missedWindows > 0 ? 'coasting' : 'confirmed';

/** A field that starts as a whole number is laid out again at its first fraction, and its users are recompiled. */
const FLOAT_ZERO = -0;

export const tentativeTrack = <Estimate>(
  id: number,
  estimate: Estimate,
  score: number,
  time: number,
): TrackState<Estimate> => ({
  id,
  estimate,
  isConfirmed: false,
  score,
  missedWindows: FLOAT_ZERO,
  missedSeconds: FLOAT_ZERO,
  isMasked: false,
  firstHitTime: time,
  lastHitTime: time,
});

/** A gap ends every track once it is longer than this many coasting times, and as many frame periods. */
const LONGEST_GAP = 3.5;

/** The time step from one window to the next. */
export interface Step {
  /** The time of the new window. */
  time: number;
  seconds: number;
  /** The time between windows, with lost windows counted. */
  periodSeconds: number;
  /** The share of this window's pulses that the one before did not have. */
  newShare: number;
}

/** Gives the step to each window, or nothing where no track can be carried over to it. */
export type Clock = (window: WindowStamp) => Step | undefined;

export function createClock({ coastSeconds, windowSeconds }: Scales): Clock {
  let last = { sequence: NaN, time: NaN, periodSeconds: Infinity };
  return ({ sequence, time }) => {
    const seconds = time - last.time;
    const periodSeconds = seconds / Math.max(1, sequence - last.sequence);
    const usualSeconds = Math.max(coastSeconds, Math.min(periodSeconds, last.periodSeconds));
    last = { sequence, time, periodSeconds: seconds > 0 ? periodSeconds : Infinity };
    // Time runs backward when a recording starts again.
    if (!(seconds > 0 && seconds <= LONGEST_GAP * usualSeconds)) return undefined;
    return { time, seconds, periodSeconds, newShare: Math.min(1, seconds / windowSeconds) };
  };
}

/** The log likelihood ratio, target against ghost, of a hit that counts in full. */
const FULL_GAIN = 5;
/** A confirmed track lasts while it is seen in more than one window of `1 + MISSES_PER_HIT`. */
const MISSES_PER_HIT = 2;
const LEAST_COAST_WINDOWS = 3;
/** What a miss counts while the radar cannot part the target from another, as in a slow crossing. */
const MASKED_MISS = 1 / 4;
const ROUNDING = 1e-6;

/** `weight` is the share of a hit that the measurement is worth, and `gain` is its log likelihood ratio. */
export function recordHit(track: TrackState, weight: number, gain: number, step: Step, scales: Scales): void {
  track.score +=
    step.newShare * (track.isConfirmed ? MISSES_PER_HIT : weight * Math.min(1, gain / FULL_GAIN));
  track.missedWindows = track.missedSeconds = 0;
  track.isMasked = false;
  track.lastHitTime = step.time;
  capScore(track, step.periodSeconds, scales);
}

export function recordMiss(track: TrackState, { newShare, periodSeconds }: Step): void {
  const weight = track.isMasked ? MASKED_MISS : 1;
  track.score -= weight * newShare;
  track.missedWindows += newShare;
  track.missedSeconds += weight * periodSeconds;
}

/** Keeps a long past from holding up a track that is now seldom seen. */
function capScore(track: TrackState, periodSeconds: number, scales: Scales): void {
  const coastWindows = scales.coastSeconds / Math.max(periodSeconds, scales.windowSeconds);
  track.score = Math.min(
    track.score,
    Math.max(2 * coastWindows, 2 * LEAST_COAST_WINDOWS, scales.confirmHits),
  );
}

export const isDueToConfirm = (track: TrackState, { confirmHits }: Scales): boolean =>
  !track.isConfirmed && track.missedWindows === 0 && track.score > confirmHits - ROUNDING;

export function hasEnded(
  { isConfirmed, score, missedWindows, missedSeconds }: TrackState,
  scales: Scales,
): boolean {
  if (score < ROUNDING - 1) return true;
  return (
    missedWindows > LEAST_COAST_WINDOWS - ROUNDING && (!isConfirmed || missedSeconds > scales.coastSeconds)
  );
}
