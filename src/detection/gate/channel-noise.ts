// Each channel's own noise, and the weights that whiten it.
import type { CellWindow } from '../../flow.js';
import type { CellReader } from './cell-reader.js';

/** A glance at this many snapshots shows whether any channel differs. Only then are more of them read. */
const GLANCE = 128;
const CLOSE_LOOK = 1024;
/** A channel differs from the typical one if by this many standard deviations, and by this factor. */
const SIGMAS = 5;
const LEAST_CONTRAST = 1.25;
/** The squared correlation that two channels' own noise may have, besides the estimate's error. */
const MOST_SHARED = 0.03;
/** Steps of this share of the window land evenly in range and in Doppler. */
const GOLDEN_STEP = (Math.sqrt(5) - 1) / 2;

/** Each channel's noise power over the typical channel's, from the cells below `ratio` times their floor. */
export function channelNoiseOf(
  window: CellWindow,
  floors: Float64Array,
  ratio: number,
  reader: CellReader,
): number[] | undefined {
  return measure(window, floors, ratio, reader, GLANCE) && measure(window, floors, ratio, reader, CLOSE_LOOK);
}

function measure(
  { power, dopplerBins, channels, snapshots }: CellWindow,
  floors: Float64Array,
  ratio: number,
  reader: CellReader,
  wanted: number,
): number[] | undefined {
  // Some cells at least, since one may hold a faint echo.
  const tried = Math.min(power.length >> 1, Math.max(16, wanted / snapshots));
  const cells: number[] = [];
  const cellFloors: number[] = [];
  for (let step = 1; step <= tried; step++) {
    const cell = Math.floor(((step * GOLDEN_STEP) % 1) * power.length);
    const floor = floors[Math.floor(cell / dopplerBins)];
    if (!(power[cell] < ratio * floor)) continue;
    cells.push(cell);
    cellFloors.push(floor);
  }
  const { own: sums, sharedOf } = reader.sumChannels(cells, cellFloors);
  const count = cells.length * snapshots;
  const sorted = sums.toSorted();
  const silent = sorted.lastIndexOf(0) + 1;
  if (silent === channels) return undefined;
  const typical = sorted[(silent + channels - 1) >> 1];
  const contrast = Math.max(LEAST_CONTRAST, Math.exp(SIGMAS / Math.sqrt(count)));
  if (sorted[0] * contrast > typical && sorted[channels - 1] < contrast * typical) return undefined;
  const isTypical = (sum: number): boolean => sum * contrast > typical && sum < contrast * typical;
  const alike = sums.filter(isTypical);
  const mean = alike.reduce((total, sum) => total + sum) / alike.length;
  // What a channel shares with its neighbour is an echo's sidelobes, and no noise of its own.
  const isShared = (at: number): boolean =>
    wanted !== GLANCE && sharedOf(at) > (MOST_SHARED + SIGMAS / count) * sums[at] * sums[at - 1];
  const noise = Array.from(sums, (sum, at) =>
    isTypical(sum) || isShared(at) || isShared(at + 1) ? 1 : sum / mean,
  );
  return noise.some((each) => each !== 1) ? noise : undefined;
}

/** A quiet channel is not raised, since it may be quiet for being deaf. */
export const weightOf = (noise: number): number => (noise > 0 ? 1 / Math.sqrt(Math.max(1, noise)) : 0);

/** Scales each cell's power as `reader` weighs its channels, so that noise alone gives the typical channel's. */
export function whitenPowers(powers: Float64Array, channelNoise: number[], reader: CellReader): void {
  const gain = channelNoise.length / channelNoise.reduce((sum, noise) => sum + Math.min(1, noise), 0);
  for (let cell = 0; cell < powers.length; cell++) powers[cell] *= gain * reader.weightedShareOf(cell);
}
