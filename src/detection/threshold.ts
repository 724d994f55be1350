import type { Antennas } from '../array/antennas.js';
import { riceThreshold } from '../numerics/tails.js';

/** The root mean square phase, in radians, across one bin of a tapered axis. */
const BIN_RADIANS = 1.1;

/** The residual reduction, in noise powers, that noise reaches with chance `rate` somewhere in a cell. */
export function thresholdOf(
  { spreadX, spreadZ }: Antennas,
  snapshots: number,
  dopplerBins: number,
  rate: number,
): number {
  const axesRadians = [
    4 * Math.PI * spreadX,
    4 * Math.PI * spreadZ,
    BIN_RADIANS,
    dopplerBins > 1 ? BIN_RADIANS : 0,
  ];
  return riceThreshold(snapshots, { axesRadians }, rate);
}
