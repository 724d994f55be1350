// How far a table's points move in range, as a multiple of what their range rates and times say. No tracker is
// needed: each moving point is paired with the like points of earlier frames, and each pair votes for its multiple.
import type { DetectedWindow, Detection } from '../../flow.js';

/** In frames, since the unit of time is in doubt. */
const LAGS = [1, 4, 8, 16, 32];
const MAX_POINTS = 32;
const LEAST_RATE_MPS = 0.2;
/** A smaller change of range is within the spread of one person's points. */
const LEAST_WALK_M = 0.4;
/** Like points differ by at most this share of their range rate, and lie this near across the line of sight. */
const LIKE = { rateShare: 0.25, acrossM: 0.5, sine: 0.05 };
/** A multiple must have this many times the votes of its opposite, and of 1. */
const MAJORITY = 3;
/** Bins are octaves of the multiple, two to an octave so that they overlap. */
const BINS_PER_OCTAVE = 2;

export interface Verdict {
  /** 1 if the table is right, -1 if its range rates have the other sign, and 0.001 if its times are milliseconds. */
  multiple: number;
  /** The votes beyond those for the opposite multiple. One frame casts at most 1 for each lag. */
  lead: number;
}

export class RangeWalk {
  private readonly history: { time: number; points: Detection[] }[] = [];
  /** By bin, for positive and for negative multiples. Doubles span some 2,000 octaves, which bounds the maps. */
  private readonly votes = [new Map<number, number>(), new Map<number, number>()];

  take({ time, detections }: DetectedWindow): void {
    const moving = detections.filter(({ rangeRateMps }) => Math.abs(rangeRateMps) >= LEAST_RATE_MPS);
    const stride = Math.ceil(moving.length / MAX_POINTS);
    const points = moving.filter((_, at) => at % stride === 0);
    for (const lag of LAGS) {
      const earlier = this.history.at(-lag);
      if (!earlier) break;
      for (const point of points) this.vote(point, earlier.points, time - earlier.time, 1 / points.length);
    }
    if (this.history.push({ time, points }) > Math.max(...LAGS)) this.history.shift();
  }

  /** A point's weight is shared among its like points. Those that have not moved keep their share. */
  private vote(point: Detection, earlier: Detection[], seconds: number, weight: number): void {
    const like = earlier.filter(
      ({ rangeRateMps, sine }) =>
        Math.abs(rangeRateMps / point.rangeRateMps - 1) <= LIKE.rateShare &&
        Math.abs(sine - point.sine) <= Math.max(LIKE.sine, LIKE.acrossM / point.rangeM),
    );
    for (const { rangeM, rangeRateMps } of like) {
      if (Math.abs(point.rangeM - rangeM) < LEAST_WALK_M) continue;
      const multiple = (point.rangeM - rangeM) / (((point.rangeRateMps + rangeRateMps) / 2) * seconds);
      const votes = this.votes[Number(multiple < 0)];
      const low = Math.floor(BINS_PER_OCTAVE * Math.log2(Math.abs(multiple)));
      for (const bin of [low, low + 1]) votes.set(bin, (votes.get(bin) ?? 0) + weight / like.length);
    }
  }

  /** The multiple with the greatest clear lead. What turns or sways in one place votes for both signs alike. */
  verdict(): Verdict | undefined {
    let best: Verdict | undefined;
    const votesFor = (side: number, bin: number): number => this.votes[side].get(bin) ?? 0;
    const rightLead = votesFor(0, 0) - votesFor(1, 0);
    for (const side of [0, 1])
      for (const [bin, votes] of this.votes[side]) {
        const lead = votes - votesFor(1 - side, bin);
        const isClear = votes > MAJORITY * votesFor(1 - side, bin) && lead > (best?.lead ?? 0);
        if (isClear) best = { multiple: (side ? -1 : 1) * 2 ** (bin / BINS_PER_OCTAVE), lead };
      }
    return best && rightLead > best.lead / MAJORITY ? { multiple: 1, lead: rightLead } : best;
  }
}
