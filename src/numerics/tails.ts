// Tail probabilities, in logarithms so that rare events keep their digits.

const BISECTIONS = 48;
const MAX_TERMS = 100_000;

/** Stirling's series, after shifting the argument up to where it is accurate. */
function logGamma(value: number): number {
  let [shifted, product] = [value, 1];
  for (; shifted < 12; shifted++) product *= shifted;
  const series = (1 / 12 - (1 / 360 - 1 / (1260 * shifted ** 2)) / shifted ** 2) / shifted;
  return (
    (shifted - 0.5) * Math.log(shifted) - shifted + 0.5 * Math.log(2 * Math.PI) + series - Math.log(product)
  );
}

/** The log density of the energy of `shape` complex noise values of unit power. */
export const gammaLogDensity = (shape: number, energy: number): number =>
  (shape - 1) * Math.log(energy) - energy - logGamma(shape);

/** The log chance that this energy is exceeded. `shape` is whole, so the tail is a finite Poisson sum. */
export function gammaLogTail(shape: number, energy: number): number {
  let [term, sum] = [1, 1];
  if (energy >= shape) {
    for (let count = shape - 1; count > 0 && term > 1e-17; count--) sum += term *= count / energy;
    return gammaLogDensity(shape, energy) + Math.log(sum);
  }
  for (let count = shape + 1; term > 1e-17; count++) sum += term *= energy / count;
  return Math.log1p(-Math.exp(gammaLogDensity(shape + 1, energy)) * sum);
}

/** The log density of the share that `part` noise values take of themselves and `rest` more. */
export const betaLogDensity = (part: number, rest: number, share: number): number =>
  (part - 1) * Math.log(share) +
  (rest - 1) * Math.log1p(-share) +
  logGamma(part + rest) -
  logGamma(part) -
  logGamma(rest);

/** The log chance that this share, which is above its mean, is exceeded: a finite binomial sum. */
export function betaLogTail(part: number, rest: number, share: number): number {
  let [term, sum] = [1, 1];
  for (let count = part - 1; count > Math.max(0, part - MAX_TERMS) && term > 1e-17; count--) {
    sum += term *= (count * (1 - share)) / ((part + rest - count) * share);
  }
  return betaLogDensity(part, rest, share) + Math.log((sum * (1 - share)) / rest);
}

/** Where a falling function meets `level`, between `low` and `high`. */
export function crossing(
  falling: (value: number) => number,
  level: number,
  low: number,
  high: number,
): number {
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    if (falling(middle) > level) low = middle;
    else high = middle;
  }
  return high;
}

/** The energy that `shape` complex noise values of unit power exceed with this probability. */
export const gammaThreshold = (shape: number, probability: number): number =>
  crossing(
    (energy) => gammaLogTail(shape, energy),
    Math.log(probability),
    0,
    2 * shape - 4 * Math.log(probability) + 10,
  );

/** Where noise is searched for a peak. */
export interface SearchSpace {
  /** Each axis's length, in radians of root mean square phase. */
  axesRadians: readonly number[];
  /** The share of the axes' box that is searched: all of it. */
  share?: number;
  /** A grid gives noise no more independent chances than it has atoms. */
  gridAtoms?: number;
}

/**
 * The log chance that noise exceeds a level anywhere in the space. It is the chance at one point, times one plus Rice's
 * count of the level's upcrossings along each axis. `logCrossings` is that count for one radian.
 */
export function riceLogChance(
  { axesRadians, share = 1, gridAtoms }: SearchSpace,
  logTail: number,
  logCrossings: number,
): number {
  const perRadian = Math.exp(logCrossings - logTail);
  let looks = axesRadians.reduce((product, length) => product * (1 + length * perRadian), 1);
  if (share < 1) looks -= axesRadians.reduce((product, length) => product * length * perRadian, 1 - share);
  return logTail + Math.log(gridAtoms ? Math.min(looks || Infinity, gridAtoms) : looks);
}

/** The energy that `values` of unit complex noise exceed with chance `rate` somewhere in the space. */
export function riceThreshold(values: number, space: SearchSpace, rate: number): number {
  const logChance = (energy: number): number =>
    riceLogChance(
      space,
      gammaLogTail(values, energy),
      gammaLogDensity(values, energy) + Math.log(energy / Math.PI) / 2,
    );
  return crossing(logChance, Math.log(rate), values, 2 * values - 4 * Math.log(rate) + 100);
}
