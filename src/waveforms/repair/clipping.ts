// A converter at its limit gives one value over and over. Echoes and noise give their largest value hardly more often
// than the next one below it, however coarse the converter's steps are.

/** A limit has this many values, and so many times as many as the next level has besides. */
const LEAST_TIES = 8;
const PILE_UP = 4;
/** Values this near are one level, apart from rounding. */
export const SAME_LEVEL = 1 - 1e-5;

/** One end of a pulse's values: the upper for a `sign` of 1, and for −1 the lower, as positive numbers. */
export interface Extremes {
  /** Zero if there is none. */
  largestBelow(sign: number, bound: number): number;
  countFrom(sign: number, level: number): number;
}

/** The converter's limit at the end whose largest value is `peak`, or Infinity. `known` is the last pulse's answer. */
export function limitOf(pulse: Extremes, sign: number, peak: number, known: number): number {
  if (known < Infinity && SAME_LEVEL * peak <= known) return known;
  const ties = pulse.countFrom(sign, SAME_LEVEL * peak);
  if (ties < LEAST_TIES) return Infinity;
  const next = pulse.largestBelow(sign, SAME_LEVEL * peak);
  const nextTies = pulse.countFrom(sign, SAME_LEVEL * next) - ties;
  return next > 0 && ties >= LEAST_TIES + PILE_UP * nextTies ? peak : Infinity;
}

/** The mean of a normal value that is known to lie above `limit`. */
export function meanBeyond(limit: number, mean: number, sigma: number): number {
  const gap = (limit - mean) / sigma;
  if (gap > 2) return limit + sigma / (gap + 2 / gap);
  // The normal's density over its tail, with Page's (1977) logistic for the tail.
  const density = Math.exp(-0.5 * gap * gap) / Math.sqrt(2 * Math.PI);
  return mean + sigma * density * (1 + Math.exp(gap * (1.5958 + 0.0714 * gap * gap)));
}
