// Learns gains from echoes, and judges them on echoes that they were not learned from.
import type { Echo } from './echoes.js';
import type { GainKernels, Row } from './kernels.js';

/** Most cells of a real scene hold several echoes, so the array is judged by this quantile of what they leave. */
const CLEAN_QUANTILE = 0.2;
/** The model itself is no better than this share of an echo. */
export const LEAST_ERROR = 2e-4;
const MOST_ROUNDS = 12;
/** Learning ends when a round takes less than this share off what the clean echoes leave. */
const LEAST_PROGRESS = 0.02;
const FOLDS = 3;
/** Directions are one if less than this many radians of root mean square phase lie between them. */
export const SAME_DIRECTION = 0.5;
/** Gains are clearly better if the clean echoes leave this many times less, and all gain by so many standard errors. */
const CLEAR_RATIO = 1.4;
const CLEAR_SIGMAS = 3;
/** The clean echoes gain far more than the rest, which passes for scatter. So the test is also made with ratios cut to this. */
const MOST_RATIO = 2;

const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;

export const cleanOf = (shares: number[], quantile = CLEAN_QUANTILE): number =>
  shares.toSorted((one, other) => one - other)[Math.floor(quantile * shares.length)];

export interface Comparison {
  /** The geometric mean, over the echoes, of how many times less is left. */
  ratio: number;
  isClear: boolean;
}

function isAboveZero(values: number[]): boolean {
  const mean = meanOf(values);
  const variance = meanOf(values.map((value) => (value - mean) ** 2));
  return mean > CLEAR_SIGMAS * Math.sqrt(variance / (values.length - 1));
}

/** Compares the shares that two sets of gains leave of the same echoes. */
export function compare(before: number[], after: number[]): Comparison {
  const logs = before.map((share, at) => Math.log((share + LEAST_ERROR) / (after[at] + LEAST_ERROR)));
  const votes = logs.map((value) => Math.sign(value) * Math.min(Math.abs(value), Math.log(MOST_RATIO)));
  const isClear =
    (isAboveZero(logs) || isAboveZero(votes)) &&
    cleanOf(before) + LEAST_ERROR > CLEAR_RATIO * (cleanOf(after) + LEAST_ERROR);
  return { ratio: Math.exp(meanOf(logs)), isClear };
}

/** For each echo, the number of its direction, counted from 0. */
export function directionsOf(kernels: GainKernels, echoes: Echo[]): number[] {
  const leaders: Echo[] = [];
  return echoes.map((echo) => {
    const known = leaders.findIndex(
      ({ x, z }) => kernels.radiansApart(echo.x - x, echo.z - z) < SAME_DIRECTION,
    );
    return known < 0 ? leaders.push(echo) - 1 : known;
  });
}

/** Improves `gains` by reweighted least squares, in which a cell with several targets counts for little. */
export function learn(kernels: GainKernels, echoes: Echo[], gains: Row): void {
  for (let round = 0, last = Infinity; round < MOST_ROUNDS; round++) {
    const shares = echoes.map(({ row }) => kernels.align(row, gains));
    const clean = cleanOf(shares) + LEAST_ERROR;
    echoes.forEach(({ row, weight }, at) => kernels.addEcho(row, gains, weight / (shares[at] + clean) ** 2));
    kernels.solveGains(gains);
    if (clean > (1 - LEAST_PROGRESS) * last) return;
    last = clean;
  }
}

/**
 * The share of each echo that is left by gains learned from other directions. Echoes from one direction stay together,
 * since they may be one thing seen twice, or its sidelobes.
 */
export function heldOutShares(kernels: GainKernels, echoes: Echo[], start: Row, scratch: Row): number[] {
  const folds = directionsOf(kernels, echoes).map((direction) => direction % FOLDS);
  const shares = new Array<number>(echoes.length);
  for (let fold = 0; fold < FOLDS; fold++) {
    kernels.copyRow(scratch, start);
    learn(
      kernels,
      echoes.filter((_, at) => folds[at] !== fold),
      scratch,
    );
    echoes.forEach(({ row }, at) => folds[at] === fold && (shares[at] = kernels.align(row, scratch)));
  }
  return shares;
}
