/** Seconds on a steady clock that every thread of this process shares. */
export const monotonicSeconds = (): number => Number(process.hrtime.bigint()) * 1e-9;
