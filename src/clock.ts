/** Each thread's `performance.now` has its own zero. Reading the process's clock instead would allocate every time. */
const offsetSeconds = Math.min(
  ...Array.from({ length: 8 }, () => -performance.now() / 1000 + Number(process.hrtime.bigint()) * 1e-9),
);

/** Seconds on a steady clock that every thread of this process shares. */
export const monotonicSeconds = (): number => offsetSeconds + performance.now() / 1000;

/** A runner takes its time from a clock, so that a test can give one that does not wait. */
export interface Clock {
  /** In seconds. */
  now(): number;
  /** Calls `then` that much later, unless the function that it returns is called first. */
  after(seconds: number, then: () => void): () => void;
}

/** A timer of Node's fires at once if it is set for longer. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: monotonicSeconds,
  after(seconds, then) {
    const timer = 1000 * seconds > MAX_TIMER_MS ? undefined : setTimeout(then, Math.max(0, 1000 * seconds));
    return () => clearTimeout(timer);
  },
};
