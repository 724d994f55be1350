// The noise power at each range, from order statistics of the cells' powers.
import { gammaThreshold } from '../../numerics/tails.js';

/** Noise is read off this quantile of cell powers, so echoes may fill most cells without raising it much. */
export const QUANTILE = 0.25;
/** With this many Doppler bins, a few targets leave a range bin's quantile alone. */
export const MANY_BINS = 16;
/** The narrowest band has this many cells, and reaches this many range bins either way, past any main lobe. */
const BAND_CELLS = 128;
const BAND_REACH = 5;
/** A band keeps a wider one's steadier estimate unless its own differs by this many standard deviations. */
const BAND_SIGMAS = 2.5;

export const quantileOfUnitNoise = (entries: number, quantile = QUANTILE): number =>
  gammaThreshold(entries, 1 - quantile) / entries;

/** The relative deviation of a quartile of so many squared values in one range bin, which the taper makes alike. */
export const quartileSigmaOf = (values: number): number => 1.75 / Math.sqrt(values);

/** The rank in a range bin that stands for its noise, and the quantile at which that lies. */
export function quietRankOf(dopplerBins: number): { rank: number; quantile: number } {
  const rank = Math.floor(QUANTILE * (dopplerBins - 1));
  return { rank, quantile: (rank + 2 / 3) / (dopplerBins + 1 / 3) };
}

/** The value at `rank` among `count` of `values` from `first`. */
export type Ranker = (values: Float64Array, first: number, count: number, rank: number) => number;

/**
 * Fills `floors` from the cells' `powers`, or where the Doppler bins are many from each range bin's `quiet` power.
 * Each range takes the widest band around it that agrees with the narrower ones.
 */
export function createFloorEstimator(
  rangeBins: number,
  dopplerBins: number,
  entries: number,
  ranked: Ranker,
): (floors: Float64Array, powers: Float64Array, quiet: Float64Array) => void {
  const isByRows = dopplerBins >= MANY_BINS;
  // A median of range bins follows a slope without lag.
  const [perRow, quantile] = isByRows ? [1, 0.5] : [dopplerBins, QUANTILE];
  const unit = quantileOfUnitNoise(entries, isByRows ? quietRankOf(dopplerBins).quantile : QUANTILE);
  const bands: { rows: number; contrast: number }[] = [];
  const narrowest = 1 + 2 * Math.max(BAND_REACH, Math.ceil(BAND_CELLS / dopplerBins / 2));
  for (let rows = narrowest; rows < rangeBins; rows *= 3) {
    // Neighbouring range bins are alike too, and their median is less steady than their mean.
    const sigma = (isByRows ? 1.6 : 1.25) * quartileSigmaOf(rows * dopplerBins * entries);
    bands.unshift({ rows, contrast: 1 + BAND_SIGMAS * sigma });
  }
  const noiseOf = (values: Float64Array, first: number, rows: number): number =>
    ranked(values, first * perRow, rows * perRow, Math.floor(quantile * rows * perRow)) / unit;

  return (floors, powers, quiet) => {
    const values = isByRows ? quiet : powers;
    floors.fill(noiseOf(values, 0, rangeBins));
    for (const { rows, contrast } of bands) {
      const step = rows >> 3;
      for (let row = 0; row < rangeBins; row += step) {
        const first = Math.max(0, Math.min(rangeBins - rows, row + ((step - rows + 1) >> 1)));
        const local = noiseOf(values, first, rows);
        for (let at = row; at < row + step && at < rangeBins; at++)
          if (local > contrast * floors[at] || floors[at] > contrast * local) floors[at] = local;
      }
    }
  };
}
