// A recording on the clock, which can be paused, stepped, sought and looped.
import { Observable, type Subscriber, type Subscription, timer } from 'rxjs';
import type { Pulse } from '../../flow.js';
import { InputError } from '../../input-error.js';
import type { Control } from '../../protocol/requests.js';
import type { PlayOptions, Recording } from '../../sources/recording.js';
import { pulseTimeSeconds } from '../../waveforms/radar.js';
import type { WindowPlan } from '../../waveforms/window-plan.js';
import { Timeline } from './timeline.js';

/** It pauses only where a window ends, so that the window can still be looked into. */
export class Player {
  readonly timeline: Timeline;
  speed: number;
  isPaused = true;
  hasEnded = false;
  /** The next pulse to read, by the recording's own count. */
  #index: number;
  #round = 0;
  /** The last window made, by the recording's own count. */
  #sequence = 0;
  #isMidWindow = false;
  /** The windows still to make before a pause holds. They are not paced. */
  #stepsLeft = 0;
  #seamsSinceWindow = 0;
  #onSettled?: () => void;
  #reading?: Subscription;
  #sink?: Subscriber<Pulse>;
  #onDropped?: (count: number) => void;

  constructor(
    private readonly recording: Recording,
    plan: WindowPlan,
    playback: PlayOptions,
    readonly loops: boolean,
  ) {
    this.timeline = new Timeline(recording, plan, playback);
    this.speed = playback.speed ?? 1;
    this.#index = this.timeline.firstIndex;
  }

  /** Nothing flows until `proceed`. Each round of a loop goes on counting, so that sequence and time keep rising. */
  pulses(onDropped?: (count: number) => void): Observable<Pulse> {
    return new Observable((subscriber) => {
      [this.#sink, this.#onDropped] = [subscriber, onDropped];
      return () => this.#reading?.unsubscribe();
    });
  }

  /** The window that a control jumps to, if it does. It changes nothing, and throws if the control is refused. */
  destinationOf({ seekSeconds, step, paused }: Control, redoesWindow: boolean): number | undefined {
    const { timeline } = this;
    if (step !== undefined && (seekSeconds !== undefined || paused === false))
      throw new InputError('step pauses the recording: give it without seekSeconds and paused');
    if (seekSeconds !== undefined) return timeline.windowAt(seekSeconds);
    if (step !== undefined && step < 0) return timeline.nearestWindow(this.#sequence + step);
    if (this.hasEnded && step) throw new InputError('the recording has ended: seek, or step back');
    if (paused === false) return this.hasEnded ? timeline.nearestWindow(0) : undefined;
    return redoesWindow && this.isPaused && !step ? timeline.nearestWindow(this.#sequence) : undefined;
  }

  /** The stages hold what came before, so subscribe new ones to `pulses` after this. */
  jumpTo(sequence: number): void {
    this.#reading?.unsubscribe();
    this.#index = this.timeline.plan.firstPulse(sequence);
    [this.#round, this.#isMidWindow, this.hasEnded] = [0, true, false];
  }

  /** Resolves at once if it plays on, and otherwise when it has come to rest. */
  proceed({ speed = this.speed, step = 0, paused = this.isPaused }: Control): Promise<void> {
    this.speed = speed;
    if (this.hasEnded) return Promise.resolve();
    this.isPaused = paused || step !== 0;
    this.#stepsLeft = this.isPaused ? Math.max(step, this.#isMidWindow ? 1 : 0) : 0;
    this.#seamsSinceWindow = 0;
    return new Promise((resolve) => {
      this.#onSettled = resolve;
      this.#read();
      if (!this.isPaused) resolve();
    });
  }

  /** Call with each window that the pulses fill, before the next pulse. */
  countWindow(sequence: number): void {
    this.#sequence = this.timeline.inRecording(sequence);
    [this.#isMidWindow, this.#seamsSinceWindow] = [false, 0];
    if (this.isPaused && --this.#stepsLeft === 0) this.#read();
  }

  /** Reads on from `#index` as the settings now say, in place of any reading so far. */
  #read(): void {
    this.#reading?.unsubscribe();
    if (this.isPaused && this.#stepsLeft === 0) return this.#onSettled?.();
    const { radar, pulses } = this.recording;
    const { firstIndex, endIndex, endSeconds, roundPulses } = this.timeline;
    if (this.#index >= endIndex) return this.#finishRound();
    const startSeconds = pulseTimeSeconds(radar, this.#index);
    const speed = this.isPaused ? undefined : this.speed;
    const durationSeconds = endSeconds - startSeconds;
    this.#reading = pulses({ startSeconds, durationSeconds, speed, reuseBuffers: true }).subscribe({
      next: (pulse) => {
        if (pulse.index > this.#index && this.#index > firstIndex)
          this.#onDropped?.(pulse.index - this.#index);
        [this.#index, this.#isMidWindow] = [pulse.index + 1, true];
        pulse.index += this.#round * roundPulses;
        this.#sink?.next(pulse);
      },
      error: (error: unknown) => this.#sink?.error(error),
      complete: () => this.#finishRound(),
    });
  }

  #finishRound(): void {
    if (!this.loops) {
      this.hasEnded = this.isPaused = true;
      this.#sink?.complete();
      return this.#onSettled?.();
    }
    this.#round++;
    this.#index = this.timeline.firstIndex;
    // A whole round has made no window, so no step will ever be taken.
    if (++this.#seamsSinceWindow > 1) this.#stepsLeft = 0;
    const restMs = this.isPaused ? 0 : (1000 * this.timeline.restSeconds) / this.speed;
    this.#reading = timer(restMs).subscribe(() => this.#read());
  }
}
