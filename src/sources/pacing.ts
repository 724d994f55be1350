import { Observable } from 'rxjs';
import { monotonicSeconds } from '../clock.js';
import type { Pulse } from '../flow.js';
import { pulseAt, pulseTimeSeconds, type Radar } from '../waveforms/radar.js';
import type { QueueReader } from './pulse-queue.js';
import type { WindowPlan } from '../waveforms/window-plan.js';

/** The longest that one batch keeps the event loop, unless a single pulse takes longer. */
const BATCH_SECONDS = 0.002;
/** Timers count whole milliseconds and can run one over, so the last stretch is slept, not timed. */
const TIMER_SLACK_SECONDS = 0.0015;
const MAX_TIMER_MS = 1000;

const PAUSE_POLL_SECONDS = 0.02;

export interface PacingOptions {
  /** Called with the number of pulses shed, before the pulse that follows them. */
  onDropped?: (count: number) => void;
  /** The pulse to start with, which is due at once. */
  firstIndex?: number;
  /** Asked between windows, from the second on. While it holds, the radar's clock stands still. */
  isPaused?: () => boolean;
}

/**
 * Emits a queue's pulses as they fall due, counting from the subscription. It blocks its thread for up to a few
 * milliseconds before each window's last pulse, so keep it off the thread that serves sockets.
 */
export function releaseOnClock(
  queue: QueueReader,
  radar: Radar,
  shedder: Shedder,
  { onDropped, firstIndex = 0, isPaused }: PacingOptions,
): Observable<Pulse> {
  return new Observable((subscriber) => {
    const neverNotified = new Int32Array(new SharedArrayBuffer(4));
    const sleep = (seconds: number): unknown => Atomics.wait(neverNotified, 0, 0, 1000 * seconds);
    let startSeconds = monotonicSeconds() - pulseTimeSeconds(radar, firstIndex);
    const dueSeconds = (index: number): number => startSeconds + pulseTimeSeconds(radar, index);
    let index = firstIndex;
    let wasPaused = false;
    let timer: NodeJS.Timeout | undefined;

    const shed = (nowSeconds: number): void => {
      const resumed = shedder.resumeFrom(index, nowSeconds - startSeconds);
      if (resumed === index) return;
      queue.skipTo(resumed);
      onDropped?.(resumed - index);
      index = resumed;
    };

    /** Emits what is due, and returns the seconds to wait before the next batch. */
    const emitBatch = (): number => {
      const endSeconds = monotonicSeconds() + BATCH_SECONDS;
      for (let now = monotonicSeconds(); now < endSeconds && !subscriber.closed; now = monotonicSeconds()) {
        if (wasPaused) startSeconds = now - pulseTimeSeconds(radar, index);
        wasPaused = index > Math.max(firstIndex, shedder.lastPulse()) && !!isPaused?.();
        if (wasPaused) return PAUSE_POLL_SECONDS;
        shed(now);
        const pulse = queue.peek();
        const early = dueSeconds(index) - now;
        const spare = dueSeconds(shedder.lastPulse()) - now - TIMER_SLACK_SECONDS;
        if (!pulse) return 0.001;
        if (early <= 0) {
          pulse.dueSeconds = dueSeconds(index++);
          subscriber.next(pulse);
          queue.release();
        } else if (spare >= 0.001) return Math.min(spare, Math.max(early, BATCH_SECONDS));
        else sleep(early);
      }
      return 0;
    };

    const run = (): void => {
      const waitSeconds = emitBatch();
      queue.wakeWriter();
      if (subscriber.closed) return;
      if (waitSeconds === 0) setImmediate(run);
      else timer = setTimeout(run, Math.min(MAX_TIMER_MS, Math.floor(1000 * waitSeconds)));
    };
    setImmediate(run);
    return () => clearTimeout(timer);
  });
}

/** Another program's start can hold up a radar this long, and the radar then catches up. */
const PASSING_LAG_SECONDS = 2;
/** Once it has had to shed, it keeps this close, until it has gone some time without. */
const LASTING_LAG_SECONDS = 0.25;
const CALM_SECONDS = 10;

/** Decides which pulses a live source gives up when it falls behind. */
export interface Shedder {
  /** The pulse to go on with: `index` itself, or the start of a later window. Time counts from the first pulse. */
  resumeFrom(index: number, nowSeconds: number): number;
  /** The last pulse of the window being served. */
  lastPulse(): number;
}

/**
 * A window once begun is finished, so that frames come out however great the overload. Between windows, a lag
 * beyond the limit sheds everything before the newest window that has begun.
 */
export function createShedder(radar: Radar, plan: WindowPlan, maxLagSeconds?: number): Shedder {
  let lastPulse = -1;
  let shedSeconds = -Infinity;
  return {
    resumeFrom(index, nowSeconds) {
      if (index <= lastPulse) return index;
      const isCalm = nowSeconds - shedSeconds > CALM_SECONDS;
      const limitSeconds = maxLagSeconds ?? (isCalm ? PASSING_LAG_SECONDS : LASTING_LAG_SECONDS);
      const isLate = nowSeconds - pulseTimeSeconds(radar, index) > limitSeconds;
      if (isLate) shedSeconds = nowSeconds;
      const newest = isLate ? plan.firstPulse(plan.sequenceFrom(pulseAt(radar, nowSeconds) + 1) - 1) : 0;
      const resumed = Math.max(index, newest);
      // After a gap only a window that starts here is whole; without one, an overlapping window ends sooner.
      const earliestStart = resumed > index ? resumed : Math.max(0, index - plan.length + 1);
      lastPulse = plan.firstPulse(plan.sequenceFrom(earliestStart)) + plan.length - 1;
      return resumed;
    },
    lastPulse: () => lastPulse,
  };
}
