import { InputError } from '../../input-error.js';
import {
  EPSILON_SECONDS,
  firstPulseFrom,
  type PlayOptions,
  type Recording,
} from '../../sources/recording.js';
import { pulseAt, pulseTimeSeconds } from '../../waveforms/radar.js';
import type { WindowPlan } from '../../waveforms/window-plan.js';

/** The part of a recording that is played: its pulses, its windows, and where the rounds of a loop fall. */
export class Timeline {
  readonly firstIndex: number;
  /** One past the last pulse. */
  readonly endIndex: number;
  readonly startSeconds: number;
  readonly endSeconds: number;
  /** What a round adds to each pulse's index: whole windows, or whole bursts. */
  readonly roundPulses: number;
  /** The pause after a burst, which a round's last has too. */
  readonly restSeconds: number;
  readonly #firstSequence: number;
  readonly #lastSequence: number;

  constructor(
    private readonly recording: Pick<Recording, 'radar' | 'pulseCount' | 'lostPulses'>,
    readonly plan: WindowPlan,
    { startSeconds = 0, durationSeconds = Infinity }: PlayOptions,
  ) {
    const { radar, pulseCount, lostPulses } = recording;
    this.firstIndex = firstPulseFrom(radar, startSeconds);
    this.endIndex = Math.min(pulseCount + lostPulses, firstPulseFrom(radar, startSeconds + durationSeconds));
    this.startSeconds = startSeconds;
    this.endSeconds = pulseTimeSeconds(radar, this.endIndex);
    this.#firstSequence = plan.sequenceFrom(this.firstIndex);
    this.#lastSequence = plan.sequenceFrom(Math.max(0, this.endIndex - plan.length + 1)) - 1;
    const cycle = radar.pulsesPerBurst ?? plan.hop;
    // No overlapping window may span the seam.
    const seam = radar.pulsesPerBurst === undefined && plan.hop < plan.length ? 1 : 0;
    this.roundPulses = cycle * Math.max(1, Math.ceil((this.endIndex + seam - this.firstIndex) / cycle));
    this.restSeconds = Math.max(0, 1 / (radar.burstRateHz ?? Infinity) - cycle / radar.pulseRateHz);
  }

  /** Which round of a loop a window is in, from 0. */
  roundOf(sequence: number): number {
    return this.#roundOfPulse(this.plan.firstPulse(sequence));
  }

  /** A window of any round, by the recording's own count. */
  inRecording(sequence: number): number {
    return sequence - this.roundOf(sequence) * this.plan.sequenceFrom(this.roundPulses);
  }

  /** Whether a pulse comes after its round's last window. */
  isSpare(index: number): boolean {
    const lastEnd = this.plan.firstPulse(this.#lastSequence) + this.plan.length;
    return index - this.#roundOfPulse(index) * this.roundPulses >= lastEnd;
  }

  nearestWindow(sequence: number): number {
    if (this.#lastSequence < this.#firstSequence)
      throw new InputError('the recording fills no window, so there is nowhere to go');
    return Math.min(this.#lastSequence, Math.max(this.#firstSequence, sequence));
  }

  /** The window whose centre is nearest. */
  windowAt(seconds: number): number {
    const { plan, startSeconds, endSeconds } = this;
    if (seconds < startSeconds || seconds > endSeconds + EPSILON_SECONDS) {
      const [from, to] = [startSeconds, endSeconds].map((limit) => +limit.toPrecision(9));
      throw new InputError(`seekSeconds is ${seconds}: give ${from} to ${to}`);
    }
    const firstIndex = pulseAt(this.recording.radar, Math.max(0, seconds - plan.centreSeconds(0)));
    const gap = (sequence: number): number => Math.abs(plan.centreSeconds(sequence) - seconds);
    return [-1, 0, 1]
      .map((step) => this.nearestWindow(plan.sequenceFrom(firstIndex) + step))
      .reduce((best, other) => (gap(other) < gap(best) ? other : best));
  }

  #roundOfPulse(index: number): number {
    return Math.floor((index - this.firstIndex) / this.roundPulses);
  }
}
