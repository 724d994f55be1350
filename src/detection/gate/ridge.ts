// What raises a whole range bin above the floor: noise, a strong echo's phase noise, or targets. Their spread over
// the channels tells them apart.
import type { CellWindow } from '../../flow.js';
import { hannResponse } from '../../numerics/hann.js';
import { gammaThreshold } from '../../numerics/tails.js';
import { type CellReader, MOST_COMPARED } from './cell-reader.js';
import { MANY_BINS, quartileSigmaOf, quietRankOf } from './noise-floor.js';

/** With fewer Doppler bins, one main lobe fills them all. */
const LEAST_BINS = 6;
/** A range bin is raised, and its channels are alike, if by this many standard deviations. */
const SIGMAS = 3;
/** At least this many snapshots are compared, from cells with at most `QUIET` times the quiet power. */
const LEAST_COMPARED = 4;
const QUIET = 4;
/** A ridge holds at most this share of its echo's power. More is a target that fluctuates, or a crowd. */
const MOST_RIDGE_SHARE = 0.5;
/** Snapshots this alike are one target's sidelobes, where the Doppler bins are few. */
const ONE_DIRECTION = 0.7;
/** A ridge stands this many times over the Doppler sidelobes of its echo. */
const SIDELOBE_MARGIN = 3;

export interface Ridge {
  /** The mean over the channels, floor included. */
  noisePower: number;
  /** How much more than that the worst beam holds. */
  beamPower: number;
}

/** `powers` are the cells' as the reader weighs them, and `quiet` is that at the range bin's quiet rank. */
export type RidgeFinder = (
  powers: Float64Array,
  row: number,
  quiet: number,
  floor: number,
) => Ridge | undefined;

export function createRidgeFinder(
  { dopplerBins, channels, snapshots }: CellWindow,
  reader: CellReader,
): RidgeFinder {
  const entries = channels * snapshots;
  const { rank, quantile } = quietRankOf(dopplerBins);
  // The quiet rank lies on a sidelobe about this far from the peak.
  const sidelobe =
    SIDELOBE_MARGIN * hannResponse(Math.floor((dopplerBins - rank - 1) / 2) + 0.5, dopplerBins) ** 2;
  const units: number[] = [];
  const unitOf = (values: number): number =>
    (units[values] ??= gammaThreshold(values, 1 - quantile) / values);
  const raised = unitOf(entries) * (1 + SIGMAS * quartileSigmaOf(dopplerBins * entries));
  const hasManyBins = dopplerBins >= MANY_BINS;

  /** The taper makes neighbouring cells alike, so these lie apart. */
  function quietCells(powers: Float64Array, row: number, quiet: number): number[] {
    const cells: number[] = [];
    const end = (row + 1) * dopplerBins;
    for (let cell = row * dopplerBins; cell < end && cells.length * snapshots < MOST_COMPARED; cell++) {
      if (hasManyBins ? powers[cell] > QUIET * quiet : powers[cell] !== quiet) continue;
      cells.push(cell);
      cell += 1 + (dopplerBins >> 6);
    }
    return cells;
  }

  return (powers, row, quiet, floor) => {
    if (dopplerBins < LEAST_BINS || !(quiet > raised * floor)) return undefined;
    let peak = 0;
    for (let cell = row * dopplerBins; cell < (row + 1) * dopplerBins; cell++)
      peak = Math.max(peak, powers[cell]);
    if (quiet < raised * floor + sidelobe * peak) return undefined;
    const cells = quietCells(powers, row, quiet);
    const count = Math.min(MOST_COMPARED, cells.length * snapshots);
    if (count < LEAST_COMPARED) return undefined;
    const coherence = Math.max(1 / channels, reader.coherenceOf(cells));
    const colour = channels * coherence - 1;
    const isWhite = colour < SIGMAS / Math.sqrt((count * (count - 1)) / 2);
    // Power that lies in few directions varies more from cell to cell, so its quiet rank lies lower.
    const values = Math.round(snapshots / coherence);
    const noisePower = quiet / unitOf(values);
    const excess = noisePower - floor;
    const isUnderEcho =
      excess * dopplerBins < MOST_RIDGE_SHARE * peak && (hasManyBins || coherence < ONE_DIRECTION);
    if (!isUnderEcho) return isWhite ? { noisePower, beamPower: 0 } : undefined;
    // An excess that fills one in `gain` of the directions has colour = (gain − 1) (excess / noisePower)².
    const gain = Math.min(channels, 1 + colour * (noisePower / excess) ** 2);
    const margin = 1 + 2 * quartileSigmaOf(dopplerBins * values);
    return { noisePower, beamPower: (margin * gain - 1) * excess };
  };
}
