// How long a live run may search each window, so that it keeps pace whatever the tree and the scene.
import type { Clock } from '../../clock.js';
import { deadlineIn } from '../../detection/deadline.js';
import type { Deadline } from '../../detection/detector.js';
import type { StageTimes } from '../../flow.js';
import { pulseTimeSeconds, type Radar } from '../../waveforms/radar.js';
import type { WindowPlan } from '../../waveforms/window-plan.js';

/** A search ends this far into the period after its window was due. The rest is for its last cell and the tracker. */
const SEARCH_SHARE = 0.8;
/** A run that is behind searches for this share of what the other stages leave, and catches up with the rest. */
const BEHIND_SHARE = 0.5;
/** Where the other stages take the whole period, windows are shed anyway, and each that is left gets this much. */
const LEAST_SHARE = 0.1;
/** The weight of the latest frame in the other stages' mean time. */
const SMOOTHING = 0.2;
/** Narrowing is the rule when it befalls most of a run of this many frames. */
const JUDGED_FRAMES = 64;

/** The mean time from one window to the next, since those of one burst follow each other closely. */
export function framePeriodSeconds(radar: Radar, plan: WindowPlan): number {
  const perBurst = plan.sequenceFrom(radar.pulsesPerBurst ?? plan.hop);
  return pulseTimeSeconds(radar, plan.firstPulse(perBurst)) / perBurst;
}

export class Deadlines {
  #otherSeconds = 0;
  #frames = 0;
  #narrowed = 0;

  constructor(
    private readonly clock: Clock,
    private readonly periodSeconds: number,
  ) {}

  /** The end is fixed by when the window was due, so whatever held it up comes out of its search. */
  secondsFor(dueSeconds = Infinity): number {
    const { periodSeconds } = this;
    const lagSeconds = Math.max(0, this.clock.now() - dueSeconds);
    return Math.max(
      SEARCH_SHARE * periodSeconds - lagSeconds,
      BEHIND_SHARE * (periodSeconds - this.#otherSeconds),
      LEAST_SHARE * periodSeconds,
    );
  }

  /** For a search that begins now. */
  of(dueSeconds?: number): Deadline {
    return deadlineIn(this.secondsFor(dueSeconds), this.clock);
  }

  takeStages({ demix = 0, window = 0, subspace = 0, track = 0 }: Partial<StageTimes>): void {
    // One stall of the machine must not count as many slow frames.
    const seconds = Math.min(this.periodSeconds, demix + window + subspace + track);
    this.#otherSeconds += SMOOTHING * (seconds - this.#otherSeconds);
  }

  /** Gives a warning if this frame shows that narrowing is the rule. */
  takeFrame(isNarrowed = false): string | undefined {
    if (isNarrowed) this.#narrowed++;
    if (++this.#frames < JUDGED_FRAMES) return undefined;
    const isRule = this.#narrowed > JUDGED_FRAMES / 2;
    this.#frames = this.#narrowed = 0;
    if (!isRule) return undefined;
    return (
      `most frames' searches are narrowed to keep pace with a frame every ${+(1000 * this.periodSeconds).toPrecision(3)} ms, ` +
      'so weak or crowded targets may be missed: ask for a smaller tree or fewer frames, or record and replay'
    );
  }
}
