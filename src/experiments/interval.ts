const SIGMAS = 1.96;

/** A measured value, and its 95% confidence interval. */
export interface ConfidenceInterval {
  value: number;
  low: number;
  high: number;
  trials: number;
}

/** Wilson's interval, which holds for shares near 0 and 1 too. */
export function shareOf(hits: number, trials: number): ConfidenceInterval {
  const [value, added] = [hits / trials, SIGMAS ** 2];
  const middle = (hits + added / 2) / (trials + added);
  const reach = (SIGMAS * Math.sqrt(hits * (1 - value) + added / 4)) / (trials + added);
  return { value, low: hits === 0 ? 0 : middle - reach, high: hits === trials ? 1 : middle + reach, trials };
}

export function meanOf(sum: number, squares: number, trials: number): ConfidenceInterval {
  const value = sum / trials;
  const reach = SIGMAS * Math.sqrt(Math.max(0, squares / trials - value ** 2) / Math.max(1, trials - 1));
  return { value, low: Math.max(0, value - reach), high: value + reach, trials };
}
