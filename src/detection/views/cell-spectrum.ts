// One cell as a beamformer sees it.
import { anglesOf, sineOf } from '../../array/angles.js';
import { gridAtoms } from '../../array/atoms.js';
import { isPlanar, virtualHeights, virtualPositions } from '../../array/geometry.js';
import { peakClassifier, type PeakCounts, peaksOf } from '../../array/peaks.js';
import { beamSpectrum, focused, planeImage, strongestByAzimuth } from '../../array/spectrum.js';
import { type Cosines, cosinesAt } from '../../array/view.js';
import type { Detection } from '../../flow.js';
import type { ComplexMatrix } from '../../numerics/matrix.js';
import { type Radar, wavelengthM } from '../../waveforms/radar.js';

const MAX_SPECTRUM_POINTS = 2001;
/** A plane costs a spectrum for each elevation. */
const LEAST_POINTS = { line: 361, plane: 181 };
const [IMAGE_COLUMNS, IMAGE_ROWS] = [120, 60];
/** A threshold that is to keep the weakest target through its fades lies about this far below it. */
const MARGIN_DB = 10;

export interface CellSpectrum {
  spectrumDb: number[];
  imageDb?: number[][];
  peaks?: PeakCounts;
}

export interface CellContents {
  snapshots: ComplexMatrix;
  noisePower: number;
  rangeM: number;
  answers: Detection[];
  /** The detections of the cells around. */
  neighbours: Detection[];
}

export const decibels = (ratio: number, step: number): number =>
  Math.round(Math.max(-99, 10 * Math.log10(ratio || 0)) / step) / (1 / step);

export const cosinesOf = ({ sine, elevationDeg = 0 }: Detection): Cosines => [sine, sineOf(elevationDeg)];

export function cellSpectrum(radar: Radar, cell: CellContents): CellSpectrum {
  const { noisePower, answers, neighbours } = cell;
  const [positions, heights] = [virtualPositions(radar), virtualHeights(radar)];
  const hasElevation = isPlanar(radar);
  const least = hasElevation ? LEAST_POINTS.plane : LEAST_POINTS.line;
  const points = Math.min(MAX_SPECTRUM_POINTS, Math.max(least, gridAtoms(positions).count | 1));
  const snapshots = inFocus(radar, cell);
  const powers = hasElevation
    ? planeImage(positions, heights, snapshots, points)
    : beamSpectrum(positions, snapshots, points);
  const spectrum: CellSpectrum = {
    spectrumDb: Array.from(strongestByAzimuth(powers, points), (power) => decibels(power / noisePower, 0.1)),
    ...(hasElevation && { imageDb: imageOf(powers, points, noisePower) }),
  };
  if (answers.length === 0) return spectrum;

  const levelDb = Math.round(Math.min(...answers.map(({ snrDb }) => snrDb)) - MARGIN_DB);
  const causeOf = peakClassifier(positions, heights, snapshots, {
    answers: answers.map(cosinesOf),
    neighbours: neighbours.map(cosinesOf),
  });
  const rows = powers.length / points;
  const peaks = peaksOf(powers, points, noisePower * 10 ** (levelDb / 10)).map((at) => {
    const direction = cosinesAt(
      (2 * (at % points)) / (points - 1) - 1,
      (2 * Math.floor(at / points) + 1) / rows - 1,
    );
    return { direction, power: powers[at], cause: causeOf(direction) };
  });
  const causedBy = (wanted: string): typeof peaks => peaks.filter(({ cause }) => cause === wanted);
  spectrum.peaks = {
    levelDb,
    onAnswers: causedBy('answer').length,
    onNeighbours: causedBy('neighbour').map(({ direction, power }) => {
      const { azimuthDeg, elevationDeg } = anglesOf(...direction);
      return {
        azimuthDeg,
        ...(hasElevation && { elevationDeg }),
        powerDb: decibels(power / noisePower, 0.1),
      };
    }),
    sidelobes: causedBy('sidelobe').length,
    unexplained: causedBy('unexplained').length,
  };
  return spectrum;
}

/** Near a wide array a beamformer for plane waves is blurred, which would flatter the search. */
function inFocus(radar: Radar, { snapshots, rangeM, answers }: CellContents): ComplexMatrix {
  if (radar.propagation !== 'exact') return snapshots;
  const strongest = answers.toSorted((one, other) => other.snrDb - one.snrDb).at(0);
  const range = (strongest?.rangeM ?? rangeM) / wavelengthM(radar);
  return focused(radar, snapshots, strongest ? cosinesOf(strongest) : [0, 0], range);
}

/** On even steps of angle, each pixel the strongest of the directions in it. */
function imageOf(powers: Float64Array, points: number, noisePower: number): number[][] {
  const spansOf = (pixels: number, indexOf: (sine: number) => number): number[][] =>
    Array.from({ length: pixels }, (_, pixel) =>
      [pixel, pixel + 1].map((edge) => indexOf(sineOf((180 * edge) / pixels - 90))),
    );
  const rows = powers.length / points;
  const columnSpans = spansOf(IMAGE_COLUMNS, (sine) => Math.round(((sine + 1) / 2) * (points - 1)));
  const rowSpans = spansOf(IMAGE_ROWS, (sine) => Math.min(rows - 1, Math.floor(((sine + 1) / 2) * rows)));
  return columnSpans.map(([left, right]) =>
    rowSpans.map(([low, high]) => {
      let most = 0;
      for (let row = low; row <= high; row++)
        for (let at = left; at <= right; at++) most = Math.max(most, powers[row * points + at]);
      return decibels(most / noisePower, 1) | 0;
    }),
  );
}
