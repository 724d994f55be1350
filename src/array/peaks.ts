// The peaks of a beamformer's spectrum, and what gives rise to each.
import type { ComplexMatrix } from '../numerics/matrix.js';
import { apertureOf, spreadOf } from './aperture.js';
import type { Cosines } from './view.js';
import { gainsOf, orthonormal, sumOfSquares, without } from '../numerics/beams.js';
import { planeSteering } from './plane.js';

/** A peak stands 1 dB above the saddle that leads to a higher one. Less is a ripple, or a step along a ridge. */
const PROMINENCE = 10 ** 0.1;
/** Directions share a main lobe within this root mean square phase across the array, some 6 dB down. */
const MAIN_LOBE_RADIANS = 1.15;
/** A sidelobe keeps no more of its power than this once the answers are taken out. */
const SIDELOBE_REMAINDER = 0.25;

/** The indexes of the peaks that reach `level`, in a grid of powers that is stored in rows of `columns`. */
export function peaksOf(powers: Float64Array, columns: number, level: number): number[] {
  const order: number[] = [];
  for (let at = 0; at < powers.length; at++) if (powers[at] >= level / PROMINENCE) order.push(at);
  order.sort((one, other) => powers[other] - powers[one]);
  // From the top down, each point joins the highest summit that it touches.
  const uphill = new Int32Array(powers.length).fill(-1);
  const summitOf = (from: number): number => {
    let at = from;
    while (uphill[at] !== at) at = uphill[at] = uphill[uphill[at]];
    return at;
  };
  const peaks = new Set<number>();
  for (const at of order) {
    uphill[at] = at;
    const column = at % columns;
    for (let row = at - columns; row <= at + columns; row += columns) {
      for (let next = row - Math.min(1, column); next <= row + Math.min(1, columns - 1 - column); next++) {
        if (!(uphill[next] >= 0)) continue;
        const [own, other] = [summitOf(at), summitOf(next)];
        if (own === other) continue;
        const [low, high] = powers[own] <= powers[other] ? [own, other] : [other, own];
        if (powers[low] < PROMINENCE * powers[at]) peaks.delete(low);
        uphill[low] = high;
      }
    }
    if (uphill[at] === at && powers[at] >= level) peaks.add(at);
  }
  return [...peaks];
}

/** A beamformer's peaks that reach `levelDb`, by their cause. */
export interface PeakCounts {
  levelDb: number;
  onAnswers: number;
  /** Those in the direction of a detection in a cell nearby. */
  onNeighbours: { azimuthDeg: number; elevationDeg?: number; powerDb: number }[];
  /** Those that fall by 6 dB or more once the answers are taken out. */
  sidelobes: number;
  unexplained: number;
}

type PeakCause = 'answer' | 'neighbour' | 'sidelobe' | 'unexplained';

/** Says of a peak whether it lies on an answer, lies on a neighbour, or goes when the answers are taken out. */
export function peakClassifier(
  positions: readonly number[],
  heights: readonly number[],
  snapshots: ComplexMatrix,
  { answers, neighbours }: { answers: Cosines[]; neighbours: Cosines[] },
): (peak: Cosines) => PeakCause {
  const [xs, zs] = apertureOf(positions, heights).coordinates;
  const beamOf = (direction: Cosines): ComplexMatrix => planeSteering(xs, zs, [direction]);
  const residual = without(orthonormal(answers.map(beamOf)), snapshots);
  return (peak) => {
    const isNear = ([x, z]: Cosines): boolean =>
      2 * Math.PI * spreadOf(xs.map((_, at) => xs[at] * (x - peak[0]) + zs[at] * (z - peak[1]))) <
      MAIN_LOBE_RADIANS;
    if (answers.some(isNear)) return 'answer';
    if (neighbours.some(isNear)) return 'neighbour';
    const beam = beamOf(peak);
    const powerOf = (matrix: ComplexMatrix): number => sumOfSquares(gainsOf(beam, matrix));
    return powerOf(residual) <= SIDELOBE_REMAINDER * powerOf(snapshots) ? 'sidelobe' : 'unexplained';
  };
}
