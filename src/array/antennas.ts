import { type ArrayGeometry, isPlanar } from './geometry.js';
import { spreadOf } from './aperture.js';

/** An array about its centre, in wavelengths. assembly/antennas.ts takes it as it is. */
export interface Antennas {
  /** Half way between the transmitters' mean and the receivers', from the origin of the positions. */
  centreX: number;
  centreZ: number;
  tx: { x: number; z: number }[];
  rx: { x: number; z: number }[];
  /** The root mean square of the channels' x and z, and the mean of their product. */
  spreadX: number;
  spreadZ: number;
  spreadXZ: number;
  /** The farthest antenna. */
  radius: number;
}

const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** A line's height does not matter, since it measures none. */
export function antennasOf(array: ArrayGeometry): Antennas {
  const { txPositions, rxPositions } = array;
  const [txHeights, rxHeights] = isPlanar(array)
    ? [array.txHeights!, array.rxHeights!]
    : [txPositions.map(() => 0), rxPositions.map(() => 0)];
  const centreX = (meanOf(txPositions) + meanOf(rxPositions)) / 2;
  const centreZ = (meanOf(txHeights) + meanOf(rxHeights)) / 2;
  const tx = txPositions.map((x, at) => ({ x: x - centreX, z: txHeights[at] - centreZ }));
  const rx = rxPositions.map((x, at) => ({ x: x - centreX, z: rxHeights[at] - centreZ }));
  const channels = tx.flatMap((one) => rx.map((other) => ({ x: one.x + other.x, z: one.z + other.z })));
  // Centring leaves rounding where all are equal.
  const spread = (values: number[]): number => (spreadOf(values) < 1e-9 ? 0 : spreadOf(values));
  return {
    centreX,
    centreZ,
    tx,
    rx,
    spreadX: spread(channels.map(({ x }) => x)),
    spreadZ: spread(channels.map(({ z }) => z)),
    spreadXZ: meanOf(channels.map(({ x, z }) => x * z)),
    radius: Math.max(...[...tx, ...rx].map(({ x, z }) => Math.hypot(x, z))),
  };
}
