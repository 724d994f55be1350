import type { CellWindow, GatedWindow } from '../../flow.js';
import { loadKernels } from '../../numerics/kernels.js';
import { gammaThreshold, riceThreshold } from '../../numerics/tails.js';
import { createCellReader } from './cell-reader.js';
import { channelNoiseOf, weightOf, whitenPowers } from './channel-noise.js';
import {
  createFloorEstimator,
  QUANTILE,
  quantileOfUnitNoise,
  quietRankOf,
  type Ranker,
} from './noise-floor.js';
import { createRidgeFinder } from './ridge.js';

/** Single precision's rounding stands in for noise where there is none. */
const ROUNDING = 1e-11;
/** The channels' noise is measured in the cells below a gate of this rate, however the real one is set. */
const QUIET_RATE = 1e-3;

/** The exports of numerics/assembly/ranks.ts, which documents them. */
type Ranks = Record<
  'largest' | 'ranked' | 'rankRows' | 'listAbove' | 'sortFalling',
  (...values: number[]) => number
>;

export interface Passed extends Pick<
  GatedWindow,
  'gateRatio' | 'steadyRatio' | 'channelNoise' | 'ridgePowers'
> {
  /** The cells that pass, strongest first, and each range bin's noise power. Both last until the next call. */
  cells: Int32Array;
  noisePowers: Float64Array;
}

/** An ordered-statistic CFAR for windows of the same shape as this one. */
export function createGate(shape: CellWindow, gateRate: number): (window: CellWindow) => Passed {
  const { rangeBins, dopplerBins, channels, snapshots } = shape;
  const [cellCount, entries] = [rangeBins * dopplerBins, channels * snapshots];
  const steady = gateRate === 1 ? undefined : steadyGateOf(shape, gateRate / 2);
  const gateRatio = gateRate === 1 ? 0 : gammaThreshold(entries, steady ? gateRate / 2 : gateRate) / entries;
  const leastRatio = Math.min(gateRatio, steady?.leastPowerRatio ?? Infinity);
  const quietRatio = gammaThreshold(entries, QUIET_RATE) / entries;
  const kernels = loadKernels<Ranks>('ranks', 20 * cellCount + 16 * rangeBins);
  const { largest, ranked, rankRows, listAbove, sortFalling } = kernels.run;
  const [powers, quiet] = [kernels.doubles(cellCount), kernels.doubles(rangeBins)];
  const passed = kernels.integers(cellCount);
  const [powersAt, passedAt] = [powers.byteOffset, passed.byteOffset];
  const scratchAt = kernels.doubles(cellCount).byteOffset;
  const ranker: Ranker = (values, first, count, rank) =>
    ranked(values.byteOffset + 8 * first, count, rank, scratchAt);
  const estimateFloors = createFloorEstimator(rangeBins, dopplerBins, entries, ranker);
  const reader = createCellReader(shape);
  const ridgeOf = createRidgeFinder(shape, reader);
  const quietRank = quietRankOf(dopplerBins).rank;
  const noisePowers = kernels.doubles(rangeBins);

  function findFloors(): void {
    rankRows(quiet.byteOffset, powersAt, rangeBins, dopplerBins, quietRank, scratchAt);
    estimateFloors(noisePowers, powers, quiet);
  }

  /** Raises the floors that a ridge stands on, and gives the ridges' worst beams if there are any. */
  function findRidges(least: number): number[] | undefined {
    let ridgePowers: number[] | undefined;
    for (let row = 0; row < rangeBins; row++) {
      const floor = Math.max(noisePowers[row], least);
      const ridge = ridgeOf(powers, row, quiet[row], floor);
      noisePowers[row] = ridge ? ridge.noisePower : floor;
      if (ridge?.beamPower) (ridgePowers ??= new Array<number>(rangeBins).fill(0))[row] = ridge.beamPower;
    }
    return ridgePowers;
  }

  /** Keeps those of the first `count` listed cells that pass by their power or by their tone. */
  function keepPassing(count: number, leastTone: number): number {
    let kept = 0;
    for (let at = 0; at < count; at++) {
      const cell = passed[at];
      const noisePower = noisePowers[Math.floor(cell / dopplerBins)];
      if (powers[cell] > gateRatio * noisePower || reader.hasTone(cell, leastTone * noisePower))
        passed[kept++] = cell;
    }
    return kept;
  }

  return (window) => {
    powers.set(window.power);
    findFloors();
    reader.open(window, largest(powersAt, cellCount));
    const channelNoise = channelNoiseOf(window, noisePowers, quietRatio, reader);
    if (channelNoise) {
      reader.open(window, largest(powersAt, cellCount), channelNoise.map(weightOf));
      whitenPowers(powers, channelNoise, reader);
      findFloors();
    }
    const ridgePowers = findRidges(ROUNDING * largest(powersAt, cellCount));
    let count = listAbove(passedAt, powersAt, rangeBins, dopplerBins, noisePowers.byteOffset, leastRatio);
    if (steady) count = keepPassing(count, steady.ratio * channels);
    sortFalling(passedAt, count, powersAt, scratchAt);
    return {
      cells: passed.subarray(0, count),
      noisePowers,
      gateRatio,
      steadyRatio: steady?.ratio,
      channelNoise,
      ridgePowers,
    };
  };
}

/** The noise power of a whole window. */
export function noiseFloorOf({ power, channels, snapshots }: CellWindow): number {
  return (
    power.toSorted()[Math.floor(QUANTILE * power.length)] / quantileOfUnitNoise(channels * snapshots) || 1
  );
}

// A second way through the gate, for faint echoes that are coherent from snapshot to snapshot.

/** Fewer snapshots gain too little, and more cost too much. */
const [LEAST_SNAPSHOTS, MOST_SNAPSHOTS] = [3, 32];
/** A cell is tried only if its power is this many deviations above the noise's mean, as a third of all are. */
const LEAST_SIGMAS = 0.5;

export interface SteadyGate {
  /** A cell passes if its best tone has this many times its noise power in each channel. */
  ratio: number;
  /** Only cells with this many times their noise power are worth trying. */
  leastPowerRatio: number;
}

/** Noise passes with chance `rate`. There is none where the snapshots do not suit it. */
export function steadyGateOf({ channels, snapshots }: CellWindow, rate: number): SteadyGate | undefined {
  if (snapshots < LEAST_SNAPSHOTS || snapshots > MOST_SNAPSHOTS) return undefined;
  const axesRadians = [2 * Math.PI * Math.sqrt((snapshots ** 2 - 1) / 12)];
  const ratio = riceThreshold(channels, { axesRadians }, rate) / channels;
  return { ratio, leastPowerRatio: 1 + LEAST_SIGMAS / Math.sqrt(channels * snapshots) };
}
