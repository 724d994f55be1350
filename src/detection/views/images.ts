// A window as plain Fourier processing shows it, with no help from the detector.
import { sineOf } from '../../array/angles.js';
import { type Radar, wavelengthM } from '../../waveforms/radar.js';
import { focused } from '../../array/spectrum.js';
import type { CellWindow } from '../../flow.js';
import type { ComplexMatrix } from '../../numerics/matrix.js';
import { waveformOf } from '../../waveforms/index.js';
import { createBeamformer } from './beamformer.js';

/** A range's image is the most that the beamformer makes of this many of its strongest Doppler peaks. */
const PEAKS_PER_RANGE = 6;
/** Complex products for one image, which take a few seconds. */
const MOST_WORK = 1e9;
/** A cell with less than this many times the median power is noise, and is not searched in elevation. */
const ECHO_RATIO = 1.5;

export interface ImageSize {
  width: number;
  height: number;
}

/** Decibels over the median cell, row by row from the nearest range. A pixel has the most of what it covers. */
export interface FrameImages extends ImageSize {
  /** Across, the Doppler bins. */
  rangeDoppler: Float32Array;
  /** Across, even steps of angle from -90° to 90°. Its levels include the array's gain. */
  rangeAngle: Float32Array;
  /** The weakest cells are missing from `rangeAngle`, because the array is too large for them all. */
  isCut: boolean;
}

/** The bins that a pixel covers. Where bins are the larger, the one under its middle. */
function binsOf(pixel: number, pixels: number, bins: number): number[] {
  const [first, end] = [pixel, pixel + 1].map((edge) => Math.floor((edge * bins) / pixels));
  if (bins <= pixels) return [Math.floor(((pixel + 0.5) * bins) / pixels)];
  return Array.from({ length: end - first }, (_, at) => first + at);
}

export function frameImages(radar: Radar, window: CellWindow, { width, height }: ImageSize): FrameImages {
  const { power, rangeBins, dopplerBins } = window;
  const sorted = power.toSorted();
  // Samples without noise have a median of next to nothing.
  const floor = Math.max(sorted[sorted.length >> 1], 1e-10 * sorted[sorted.length - 1]) || 1;
  const paint = (
    rows: number,
    columnBins: number[][],
    powerAt: (row: number, bin: number) => number,
  ): Float32Array => {
    const pixels = new Float32Array(width * height);
    for (let y = 0; y < height; y++) {
      const covered = binsOf(y, height, rows);
      columnBins.forEach((bins, x) => {
        let most = 0;
        for (const row of covered) for (const bin of bins) most = Math.max(most, powerAt(row, bin));
        pixels[y * width + x] = 10 * Math.log10(most / floor);
      });
    }
    return pixels;
  };
  const columns = [...Array(width).keys()];
  const { points, beams, isCut } = beamsByRange(radar, window, Math.min(height, rangeBins), floor);
  const pointsOf = (x: number): number[] => {
    const [first, last] = [x, x + 1].map((edge) =>
      Math.round(((sineOf((180 * edge) / width - 90) + 1) / 2) * (points - 1)),
    );
    return Array.from({ length: last - first + 1 }, (_, at) => first + at);
  };
  return {
    width,
    height,
    rangeDoppler: paint(
      rangeBins,
      columns.map((x) => binsOf(x, width, dopplerBins)),
      (row, bin) => power[row * dopplerBins + bin],
    ),
    rangeAngle: paint(beams.length, columns.map(pointsOf), (row, point) => beams[row][point]),
    isCut,
  };
}

function beamsByRange(
  radar: Radar,
  window: CellWindow,
  rows: number,
  floor: number,
): { points: number; beams: Float64Array[]; isCut: boolean } {
  const { power, rangeBins, dopplerBins } = window;
  const beamformer = createBeamformer(radar);
  const beams = Array.from({ length: rows }, () => new Float64Array(beamformer.points));
  const peaksAt = (rangeBin: number): number[] => {
    const cellAt = (bin: number): number => rangeBin * dopplerBins + ((bin + dopplerBins) % dopplerBins);
    return [...Array(dopplerBins).keys()]
      .filter((bin) => power[cellAt(bin)] >= Math.max(power[cellAt(bin - 1)], power[cellAt(bin + 1)]))
      .map(cellAt);
  };
  const cells = beams
    .flatMap((beam, row) =>
      binsOf(row, rows, rangeBins)
        .flatMap(peaksAt)
        .sort((one, other) => power[other] - power[one])
        .slice(0, PEAKS_PER_RANGE)
        .map((cell) => ({ cell, beam })),
    )
    .sort((one, other) => power[other.cell] - power[one.cell]);
  let work = 0;
  for (const { cell, beam } of cells) {
    if (work > MOST_WORK) return { points: beamformer.points, beams, isCut: true };
    work += beamformer.raise(beam, planeWavesOf(radar, window, cell), power[cell] > ECHO_RATIO * floor);
  }
  return { points: beamformer.points, beams, isCut: false };
}

/** A cell's snapshots, less the turn that its own speed makes between the transmitters' slots, and in focus at its range. */
function planeWavesOf(radar: Radar, window: CellWindow, cell: number): ComplexMatrix {
  const { dopplerBins, channels } = window;
  const { slotStarts, rangeAxis } = waveformOf(radar);
  const turnsPerPulse = ((cell % dopplerBins) - (dopplerBins >> 1)) / dopplerBins;
  const snapshots = window.snapshotsOf(cell);
  const { re, im } = snapshots;
  for (let at = 0; at < re.length; at++) {
    const radians =
      2 * Math.PI * turnsPerPulse * slotStarts[Math.floor((at % channels) / radar.rxPositions.length)];
    const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
    [re[at], im[at]] = [re[at] * cos - im[at] * sin, re[at] * sin + im[at] * cos];
  }
  if (radar.propagation !== 'exact') return snapshots;
  return focused(
    radar,
    snapshots,
    [0, 0],
    (Math.floor(cell / dopplerBins) * rangeAxis.binM) / wavelengthM(radar),
  );
}
