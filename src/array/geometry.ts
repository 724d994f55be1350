/** Where the elements are in the x-z plane, in wavelengths: positions along x, and heights along z. */
export interface ArrayGeometry {
  txPositions: number[];
  rxPositions: number[];
  /** Both are present, or neither: then all are 0. */
  txHeights?: number[];
  rxHeights?: number[];
}

export const channelCount = ({ txPositions, rxPositions }: ArrayGeometry): number =>
  txPositions.length * rxPositions.length;

/** The virtual channels' positions in wavelengths, TX-major. */
export const virtualPositions = ({ txPositions, rxPositions }: ArrayGeometry): number[] =>
  txPositions.flatMap((tx) => rxPositions.map((rx) => tx + rx));

/** The virtual channels' heights in wavelengths, TX-major. */
export function virtualHeights(array: ArrayGeometry): number[] {
  const { txHeights, rxHeights } = array;
  if (!txHeights || !rxHeights) return new Array<number>(channelCount(array)).fill(0);
  return txHeights.flatMap((tx) => rxHeights.map((rx) => tx + rx));
}

/** Whether the virtual heights differ, so that the array measures elevation. */
export const isPlanar = ({ txHeights = [], rxHeights = [] }: ArrayGeometry): boolean =>
  [txHeights, rxHeights].some((heights) => heights.some((height) => height !== heights[0]));

/**
 * Each virtual channel's way to a point and back, TX-major. All lengths are in wavelengths, and `direction` has the
 * x and z parts of a unit vector. Unless the propagation is `exact`, wavefronts are plane.
 */
export function pathLengths(
  array: ArrayGeometry & { propagation?: string },
  range: number,
  direction: { x: number; z: number },
): number[] {
  const legsOf = (positions: number[], heights?: number[]): number[] =>
    positions.map((x, at) => {
      const z = heights?.[at] ?? 0;
      const along = x * direction.x + z * direction.z;
      if (array.propagation !== 'exact') return range - along;
      return Math.sqrt(Math.max(0, range * (range - 2 * along) + x * x + z * z));
    });
  const back = legsOf(array.rxPositions, array.rxHeights);
  return legsOf(array.txPositions, array.txHeights).flatMap((out) => back.map((leg) => out + leg));
}

/** The Fraunhofer distance 2D²/λ of the wider side, in wavelengths. Nearer than this, wavefronts are seen to curve. */
export function nearField({ txPositions, txHeights, rxPositions, rxHeights }: ArrayGeometry): number {
  const span = (values = [0]): number => Math.max(...values) - Math.min(...values);
  const squaredDiagonal = (x: number[], z?: number[]): number => span(x) ** 2 + span(z) ** 2;
  return 2 * Math.max(squaredDiagonal(txPositions, txHeights), squaredDiagonal(rxPositions, rxHeights));
}
