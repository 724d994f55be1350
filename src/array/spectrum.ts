import { type ComplexMatrix, createMatrix } from '../numerics/matrix.js';
import { fillRamp } from '../numerics/phase.js';
import { apertureOf, spreadOf } from './aperture.js';
import { type ArrayGeometry, pathLengths } from './geometry.js';
import type { Cosines } from './view.js';

/** Elevations are this many radians of root mean square phase apart, within these counts on each side of level. */
const [ELEVATION_STEP_RADIANS, LEAST_ELEVATIONS, MOST_ELEVATIONS] = [0.5, 30, 256];

/** A beamformer's mean output power with unit-norm weights, on even points over sines -1 to 1. */
export function beamSpectrum(
  positions: readonly number[],
  snapshots: ComplexMatrix,
  points: number,
): Float64Array {
  const { rows, columns, re, im } = snapshots;
  const ramp = new Float64Array(2 * points);
  const sums = new Float64Array(2 * points * columns);
  for (let row = 0; row < rows; row++) {
    fillRamp(ramp, positions[row], (-2 * positions[row]) / (points - 1));
    for (let column = 0, to = 0; column < columns; column++) {
      const [valueRe, valueIm] = [re[column * rows + row], im[column * rows + row]];
      for (let at = 0; at < ramp.length; at += 2) {
        sums[to++] += ramp[at] * valueRe - ramp[at + 1] * valueIm;
        sums[to++] += ramp[at] * valueIm + ramp[at + 1] * valueRe;
      }
    }
  }
  const powers = new Float64Array(points);
  for (let at = 0; at < sums.length; at++) powers[(at >> 1) % points] += sums[at] ** 2 / (rows * columns);
  return powers;
}

/**
 * The same for a planar array: a row over the sines of azimuth for each elevation. The rows lie at the middles of even
 * steps of its sine, from -1 to 1.
 */
export function planeImage(
  positions: readonly number[],
  heights: readonly number[],
  snapshots: ComplexMatrix,
  points: number,
): Float64Array {
  const spread = spreadOf(apertureOf(positions, heights).coordinates[1]);
  const wanted = Math.ceil((2 * Math.PI * spread) / ELEVATION_STEP_RADIANS);
  const half = Math.max(LEAST_ELEVATIONS, Math.min(MOST_ELEVATIONS, wanted));
  const image = new Float64Array((2 * half + 1) * points);
  for (let step = -half; step <= half; step++) {
    const z = step / (half + 0.5);
    const levelled = turned(
      snapshots,
      heights.map((height) => -height * z),
    );
    const shortened = positions.map((position) => position * Math.sqrt(1 - z * z));
    image.set(beamSpectrum(shortened, levelled, points), (step + half) * points);
  }
  return image;
}

/** The most that any of an image's elevations gives. */
export function strongestByAzimuth(image: Float64Array, points: number): Float64Array {
  const most = new Float64Array(points);
  for (let at = 0; at < image.length; at++) most[at % points] = Math.max(most[at % points], image[at]);
  return most;
}

/** Flattens the wavefront of an echo from this direction and range, in wavelengths, into a plane wave's. */
export function focused(
  array: ArrayGeometry,
  snapshots: ComplexMatrix,
  [x, z]: Cosines,
  range: number,
): ComplexMatrix {
  const [curved, flat] = ['exact', 'plane'].map((propagation) =>
    pathLengths({ ...array, propagation }, range, { x, z }),
  );
  return turned(
    snapshots,
    curved.map((length, at) => length - flat[at]),
  );
}

/** Each channel advanced by its own phase, in turns. */
function turned({ rows, columns, re, im }: ComplexMatrix, turns: readonly number[]): ComplexMatrix {
  const result = createMatrix(rows, columns);
  for (let at = 0; at < re.length; at++) {
    const phase = 2 * Math.PI * turns[at % rows];
    result.re[at] = re[at] * Math.cos(phase) - im[at] * Math.sin(phase);
    result.im[at] = im[at] * Math.cos(phase) + re[at] * Math.sin(phase);
  }
  return result;
}
