// What the snapshots show of their noise, with no steering vector: its floor, and each channel's own power.
import { weighted } from '../array/weighted.js';
import { principalComponents } from '../numerics/components.js';
import { type ComplexMatrix, normOf, scaled } from '../numerics/matrix.js';
import { gammaThreshold } from '../numerics/tails.js';
import type { Workspace } from '../numerics/workspace.js';
import type { ChannelFit } from '../pursuit/least-squares.js';

/** The largest noise eigenvalue exceeds its edge by this many Tracy-Widom scales with a chance near 1e-4. */
const EDGE_SCALES = 2;
/** The noise may be this many standard deviations above its estimate. */
const NOISE_SIGMAS = 3;
/** A component with less than this share of the energy is rounding. */
const ROUNDING = 1e-11;

export interface NoiseFloor {
  /** The components that stand above the noise. */
  rank: number;
  /** The variance of one entry, in the eigenvalues' unit. */
  noisePower: number;
}

/**
 * `eigenvalues` are the squared singular values of channels × snapshots, largest first. Equal sources hide each other, so
 * the rank is that of the last component that is `margin` times too strong for the noise in those after it.
 */
export function noiseFloorOf(
  eigenvalues: readonly number[],
  channels: number,
  snapshots: number,
  margin = 1,
): NoiseFloor {
  let rank = eigenvalues.length - 1;
  let beyond = eigenvalues[rank];
  for (; rank > 0; beyond += eigenvalues[--rank]) {
    const entries = (channels - rank) * (snapshots - rank);
    const [across, along] = [Math.sqrt(channels - rank + 1), Math.sqrt(snapshots - rank + 1)];
    const edge = (across + along) * (across + along + EDGE_SCALES * Math.cbrt(1 / across + 1 / along));
    // Wilson and Hilferty's quantile of a mean of squares.
    const low = Math.max(0, 1 - 1 / (9 * entries) - NOISE_SIGMAS / (3 * Math.sqrt(entries))) ** 3;
    const eigenvalue = eigenvalues[rank - 1];
    if (eigenvalue > ROUNDING * eigenvalues[0] && eigenvalue * low > (margin * edge * beyond) / entries)
      break;
  }
  return { rank, noisePower: beyond / ((channels - rank) * (snapshots - rank)) };
}

/** The chance that white noise is taken for coloured. */
const COLOURED_RATE = 1e-3;
/** Two powers a third apart give this logarithm of their arithmetic mean over their geometric one. */
const LEAST_COLOUR = 0.01;

/**
 * Whether the components past the first `count` are too unequal for white noise, by Mauchly's test with Bartlett's
 * correction. It sees sources that fill every component, and so leave no floor to stand above.
 */
export function isColoured(
  eigenvalues: readonly number[],
  count: number,
  channels: number,
  snapshots: number,
): boolean {
  const rest = eigenvalues.slice(count);
  const size = rest.length;
  if (size < 2 || rest[0] < ROUNDING * eigenvalues[0]) return false;
  const mean = rest.reduce((sum, eigenvalue) => sum + eigenvalue / size, 0);
  const colour = rest.reduce((sum, eigenvalue) => sum + Math.log(mean / Math.max(0, eigenvalue)) / size, 0);
  const samples = Math.max(channels, snapshots) - count - (2 * size * size + 1) / (6 * size);
  const threshold = gammaThreshold(Math.ceil((size * size - 1) / 2), COLOURED_RATE);
  return colour > LEAST_COLOUR && samples * size * colour > threshold;
}

export const LEAST_SNAPSHOTS = 8;
/** A fit that takes this much of one channel can have hidden that channel's noise. */
const HIDING_LEVERAGE = 0.75;
/** What a fit leaves is uneven if it is this many standard deviations from even. */
const UNEVEN_SIGMAS = 4;
/** The chance that equal noise is taken for unequal. */
const FALSE_ALARM_RATE = 1e-5;
/** Noise powers closer than this ratio give no ghosts, and count as equal. */
const LEAST_RATIO = 1.25;
/** The first guess of the noise is rough, so only components this far above it are sure to be signal. */
const SURE_MARGIN = 2;
/** The first guess damps its regression by this share of a noise eigenvalue, which few snapshots need. */
const RIDGE = 0.25;
const [MAX_STEPS_A_RANK, MAX_RANKS_TRIED, SETTLED] = [12, 4, 0.02];
/** Less noise than this share of the energy is rounding. */
const LEAST_NOISE_SHARE = 1e-12;

const sumOf = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

/** A fit can absorb one channel's noise if it has more atoms than there are signals, or nearly one for each channel. */
export function mayHideNoise(
  { leverages }: ChannelFit,
  count: number,
  eigenvalues: number[],
  snapshots: number,
): boolean {
  const channels = leverages.length;
  return (
    leverages.some((leverage) => leverage > HIDING_LEVERAGE) &&
    (count >= channels - 1 || count > noiseFloorOf(eigenvalues, channels, snapshots).rank)
  );
}

/** Whether a fit leaves more in some channels than equal noise would. It costs next to nothing. */
export function isUneven({ left, leverages }: ChannelFit, snapshots: number): boolean {
  const powers = left.map((energy, channel) => energy / (1 - leverages[channel]));
  const mean = sumOf(powers) / powers.length;
  const scatter = snapshots * sumOf(powers.map((power) => (power / mean - 1) ** 2));
  return scatter > powers.length + UNEVEN_SIGMAS * Math.sqrt(2 * powers.length);
}

/** For each channel, the sum over components of its squared entry times that component's factor. */
function rowSums({ rows, re, im }: ComplexMatrix, factors: number[]): number[] {
  const sums = new Array<number>(rows).fill(0);
  for (let at = 0; at < rows * factors.length; at++)
    sums[at % rows] += (re[at] ** 2 + im[at] ** 2) * factors[Math.floor(at / rows)];
  return sums;
}

/** The model is `rank` signals in noise that `powers` have whitened. The value is for one snapshot. */
function negativeLogLikelihood(eigenvalues: number[], rank: number, powers: number[]): number {
  const free = powers.length - rank;
  const logs = [...eigenvalues.slice(0, rank), ...powers].map(Math.log);
  return sumOf(logs) + free * Math.log(sumOf(eigenvalues.slice(rank)) / free);
}

/**
 * The channels' noise powers up to a common factor, if they clearly differ. Factor analysis takes noise to be what a
 * channel does not share with the others, so errors of position or gain do not pass for noise.
 */
export function unequalNoiseOf(workspace: Workspace, given: ComplexMatrix): number[] | undefined {
  const { rows: channels, columns: snapshots } = given;
  const componentsOf = (matrix: ComplexMatrix): ReturnType<typeof principalComponents> =>
    principalComponents(matrix, (all) => all.length, workspace);
  const plain = componentsOf(scaled(given, 1 / (normOf(given) || 1)));
  const whitened = (powers: number[]): ReturnType<typeof principalComponents> =>
    componentsOf(
      weighted(
        plain.columns,
        powers.map((power) => power ** -0.5),
      ),
    );
  const { noisePower } = noiseFloorOf(plain.eigenvalues, channels, snapshots);
  const ridge = RIDGE * noisePower * Math.max(channels, snapshots);
  // A silent channel would seem the best of all.
  const isSilent = rowSums(
    plain.columns,
    plain.eigenvalues.map(() => 1),
  ).some((energy) => energy < ridge / 100);
  if (ridge < LEAST_NOISE_SHARE || isSilent) return undefined;
  // What is left of each channel once the others have predicted it.
  const guess = rowSums(
    plain.columns,
    plain.eigenvalues.map((eigenvalue) => 1 / (eigenvalue + ridge)),
  ).map((leverage) => ridge / Math.max(LEAST_NOISE_SHARE, 1 - leverage));
  const first = whitened(guess);
  const sure = noiseFloorOf(first.eigenvalues, channels, snapshots, SURE_MARGIN).rank;
  for (let rank = sure; rank < sure + MAX_RANKS_TRIED; rank++) {
    // With more signals than this, some choice of noise powers fits any data.
    if ((channels - rank) ** 2 <= channels || 2 * rank > snapshots) return undefined;
    let [powers, { eigenvalues, columns }] = [guess, first];
    for (let step = 0; step < MAX_STEPS_A_RANK; step++) {
      const left = rowSums(
        columns,
        eigenvalues.map((_, at) => (at < rank ? 0 : 1)),
      );
      const leverages = rowSums(
        columns,
        eigenvalues.slice(0, rank).map((eigenvalue) => 1 / eigenvalue),
      );
      const mean = sumOf(left) / (channels - rank);
      const changes = left.map((energy, channel) => energy / (mean * (1 - leverages[channel])));
      if (!changes.every((change) => change > 0 && change < Infinity)) return undefined;
      if (changes.every((change) => Math.abs(change - 1) < SETTLED)) break;
      powers = powers.map((power, channel) => power * changes[channel]);
      ({ eigenvalues, columns } = whitened(powers));
    }
    if (noiseFloorOf(eigenvalues, channels, snapshots).rank > rank) continue;
    const logLikelihoodRatio =
      negativeLogLikelihood(
        plain.eigenvalues,
        rank,
        powers.map(() => 1),
      ) - negativeLogLikelihood(eigenvalues, rank, powers);
    const isClear =
      (snapshots - rank - 1) * logLikelihoodRatio > gammaThreshold(Math.ceil(channels / 2), FALSE_ALARM_RATE);
    return isClear && Math.max(...powers) > LEAST_RATIO * Math.min(...powers) ? powers : undefined;
  }
  return undefined;
}
