// Frames from a table in which each point was stamped as it arrived, a moment after the last.
import type { DetectedWindow } from '../../flow.js';

export const MAX_FRAME_ROWS = 10_000;
/** The points of a frame follow each other within this time, even over a slow serial line. */
const POINT_GAP_SECONDS = 0.005;
/** A burst is followed by a pause of at least this many of its own mean gaps. */
const PAUSE_GAPS = 4;
/** Times that run on for longer with no pause are those of a fast radar's frames. */
const LONGEST_BURST_SECONDS = 0.25;

/** Joins each burst of close times into one frame, at the first of them. Other frames pass unchanged and at once. */
export class BurstJoiner {
  private held: DetectedWindow[] = [];
  private rows = 0;
  private timing: 'unknown' | 'bursts' | 'steady' = 'unknown';

  constructor(private readonly onFirstBurst: () => void) {}

  /**
   * Takes the rows of one time, and gives the frames that are now whole. `gapSeconds` is the time to the next row,
   * and is absent where the table ends. `isLast` says that the table numbers that row as another frame.
   */
  take(part: DetectedWindow, gapSeconds?: number, isLast = false): DetectedWindow[] {
    const count = this.held.push(part);
    this.rows += part.detections.length;
    const spanSeconds = part.time - this.held[0].time;
    if (spanSeconds > LONGEST_BURST_SECONDS || Math.max(count, this.rows) > MAX_FRAME_ROWS)
      this.timing = 'steady';
    if (this.timing !== 'steady' && !isLast && (gapSeconds ?? Infinity) <= POINT_GAP_SECONDS) return [];

    const parts = this.held;
    [this.held, this.rows] = [[], 0];
    if (count === 1 || this.timing === 'steady') return parts;
    if (this.timing === 'unknown') {
      if ((gapSeconds ?? 0) < (PAUSE_GAPS * spanSeconds) / (count - 1)) return parts;
      this.timing = 'bursts';
      this.onFirstBurst();
    }
    return [{ ...parts[0], detections: parts.flatMap(({ detections }) => detections) }];
  }
}
