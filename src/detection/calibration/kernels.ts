// Starts the kernels of assembly/self-calibration.ts.
import type { CellWindow } from '../../flow.js';
import { startKernels } from '../../numerics/kernels.js';
import type { Radar } from '../../waveforms/radar.js';
import type { SearchGrid } from '../grid.js';
import { modelImportsOf } from '../kernels.js';

/** The address of one complex value for each channel, in the kernels' memory. */
export type Row = number;

export interface GainKernels {
  /** Zeros that last as long as the kernels. */
  claimRow(): Row;
  copyRow(into: Row, from: Row): void;
  write(row: Row, channel: number, re: number, im: number): void;
  read(row: Row, channel: number, isImaginary: boolean): number;
  /** 1, less if the channel is noisy, or 0 if it is dead. */
  weigh(channel: number, weight: number): void;
  /** `fitEcho` reads the rows this many range bins either side of a peak's cell. */
  patchReach(): number;
  patchRow(offset: number): Row;
  /** Writes the patch's echo without its response, and gives the share that the gains leave of it. */
  fitEcho(into: Row, gains: Row, rangeBin: number, peak: number, doppler: number, noiseShare: number): number;
  fittedDirection(isZ: boolean): number;
  fittedPeak(): number;
  fittedDoppler(): number;
  /** Turns an echo to its best direction under these gains, and gives the share that they leave of it. */
  align(echo: Row, gains: Row): number;
  /** Once each echo is aligned and added, `solveGains` replaces the gains with those that fit them best. */
  addEcho(echo: Row, gains: Row, weight: number): void;
  solveGains(gains: Row): void;
  /** The root mean square phase between two directions this far apart. */
  radiansApart(x: number, z: number): number;
}

export const startGainKernels = (
  radar: Radar,
  grid: SearchGrid,
  { snapshots, dopplerBins }: CellWindow,
): GainKernels =>
  startKernels<GainKernels>(
    'self-calibration',
    modelImportsOf(radar, grid, { snapshots, dopplerBins, isClutterRemoved: false }),
  );
