import { type ArrayGeometry, isPlanar, virtualHeights, virtualPositions } from '../../array/geometry.js';
import type { ComplexMatrix } from '../../numerics/matrix.js';
import { fillRamp } from '../../numerics/phase.js';

/** Steps for each wavelength of aperture, which is two for each beamwidth. */
const STEPS_PER_WAVELENGTH = 4;
const [LEAST_POINTS, MOST_POINTS] = [361, 4001];
/** With fewer, the image has seams where an elevation passes the rim of the view. */
const [LEAST_ELEVATIONS, MOST_ELEVATIONS] = [31, 201];

/** A plain beamformer, for many cells of one array. */
export interface Beamformer {
  /** They are even over the direction's x part, from -1 to 1. */
  points: number;
  /**
   * Raises `most` to the snapshots' mean output power with unit-norm weights, where that is more. With
   * `searchesElevation`, each point takes its best elevation. Returns how many complex products it took.
   */
  raise(most: Float64Array, snapshots: ComplexMatrix, searchesElevation: boolean): number;
}

export function createBeamformer(array: ArrayGeometry): Beamformer {
  const [positions, heights] = [virtualPositions(array), virtualHeights(array)];
  const stepsOver = (values: number[]): number =>
    Math.ceil(STEPS_PER_WAVELENGTH * (Math.max(...values) - Math.min(...values))) | 1;
  const points = Math.max(LEAST_POINTS, Math.min(MOST_POINTS, stepsOver(positions)));
  const steps = isPlanar(array)
    ? Math.max(LEAST_ELEVATIONS, Math.min(MOST_ELEVATIONS, stepsOver(heights)))
    : 1;
  const elevations = Array.from({ length: steps }, (_, step) => (2 * step + 1) / steps - 1);
  const ramps = positions.map((position) => {
    const ramp = new Float64Array(2 * points);
    fillRamp(ramp, position, (-2 * position) / (points - 1));
    return ramp;
  });
  // Channels at one height are summed once, for all elevations.
  const levels = [...new Set(heights)];
  const levelOf = heights.map((height) => levels.indexOf(height));
  const levelSums = levels.map(() => new Float64Array(2 * points));
  const sum = new Float64Array(2 * points);
  return {
    points,
    raise(most, { rows, columns, re, im }, searchesElevation) {
      const searched = searchesElevation ? elevations : [0];
      const powers = searched.map(() => new Float64Array(points));
      for (let column = 0; column < columns; column++) {
        for (const levelSum of levelSums) levelSum.fill(0);
        ramps.forEach((ramp, row) =>
          addScaled(levelSums[levelOf[row]], ramp, re[column * rows + row], im[column * rows + row]),
        );
        searched.forEach((z, step) => {
          sum.fill(0);
          levels.forEach((height, level) =>
            addScaled(
              sum,
              levelSums[level],
              Math.cos(2 * Math.PI * height * z),
              -Math.sin(2 * Math.PI * height * z),
            ),
          );
          for (let at = 0; at < points; at++) powers[step][at] += sum[2 * at] ** 2 + sum[2 * at + 1] ** 2;
        });
      }
      searched.forEach((z, step) => {
        for (let at = 0; at < points; at++) {
          const isDirection = ((2 * at) / (points - 1) - 1) ** 2 + z ** 2 <= 1;
          if (isDirection) most[at] = Math.max(most[at], powers[step][at] / (rows * columns));
        }
      });
      return columns * points * (rows + searched.length * levels.length);
    },
  };
}

/** Adds interleaved complex `values`, times one complex factor. */
function addScaled(sums: Float64Array, values: Float64Array, re: number, im: number): void {
  for (let at = 0; at < values.length; at += 2) {
    sums[at] += values[at] * re - values[at + 1] * im;
    sums[at + 1] += values[at] * im + values[at + 1] * re;
  }
}
