// Strong peaks as echoes: each one's signal subspace, without the response of the point that fits it best.
import type { GatedCell, GatedWindow } from '../../flow.js';
import { columnsOf, type ComplexMatrix, createMatrix, normOf } from '../../numerics/matrix.js';
import type { GainKernels, Row } from './kernels.js';
import { placeOf } from './peaks.js';

export interface Echo {
  row: Row;
  /** In range bins, in turns a pulse, and as direction cosines. */
  peak: number;
  doppler: number;
  x: number;
  z: number;
  /** The shares of it that are noise, and that the gains left when it was read. */
  noiseShare: number;
  unexplained: number;
  /** It falls as newer echoes come. */
  weight: number;
}

export type EchoReader = (window: GatedWindow, peak: GatedCell, gains: Row, into: Row) => Echo;

/** Each snapshot's amplitude along a direction, over that direction's energy squared. */
function amplitudesAlong(direction: ComplexMatrix, { rows, columns, re, im }: ComplexMatrix): ComplexMatrix {
  const amplitudes = createMatrix(columns, 1);
  const unit = 1 / normOf(direction);
  for (let column = 0, at = 0; column < columns; column++) {
    for (let row = 0; row < rows; row++, at++) {
      amplitudes.re[column] += unit * unit * (direction.re[row] * re[at] + direction.im[row] * im[at]);
      amplitudes.im[column] += unit * unit * (direction.re[row] * im[at] - direction.im[row] * re[at]);
    }
  }
  return amplitudes;
}

/** The mean turn of phase from one snapshot to the next. */
function turnsOf({ rows, re, im }: ComplexMatrix): number {
  let [sumRe, sumIm] = [0, 0];
  for (let at = 1; at < rows; at++) {
    sumRe += re[at] * re[at - 1] + im[at] * im[at - 1];
    sumIm += im[at] * re[at - 1] - re[at] * im[at - 1];
  }
  return Math.atan2(sumIm, sumRe) / (2 * Math.PI);
}

export function createEchoReader(kernels: GainKernels, oversampling: number): EchoReader {
  const reach = kernels.patchReach();

  /** Adds up a cell's snapshots in phase with the echo's own. */
  function writeRow(
    into: Row,
    { rows, columns, re, im }: ComplexMatrix,
    by: ComplexMatrix,
    unit: number,
  ): void {
    for (let channel = 0; channel < rows; channel++) {
      let sumRe = 0;
      let sumIm = 0;
      for (let column = 0, at = channel; column < columns; column++, at += rows) {
        sumRe += by.re[column] * re[at] + by.im[column] * im[at];
        sumIm += by.re[column] * im[at] - by.im[column] * re[at];
      }
      kernels.write(into, channel, unit * sumRe, unit * sumIm);
    }
  }

  return (window, gated, gains, row) => {
    const { cell, noisePower } = gated;
    const { dopplerBins, channels } = window;
    const strongest = columnsOf(gated.subspace, 0);
    const unit = 1 / normOf(strongest);
    const snapshots = window.snapshotsOf(cell);
    const amplitudes = amplitudesAlong(strongest, snapshots);
    for (let offset = -reach; offset <= reach; offset++) {
      const own = offset === 0 ? snapshots : window.snapshotsOf(cell + offset * dopplerBins);
      writeRow(kernels.patchRow(offset), own, amplitudes, unit);
    }
    const { peak, doppler = turnsOf(amplitudes) / dopplerBins } = placeOf(window, gated, oversampling);
    const noiseShare = channels * noisePower * unit * unit;
    const unexplained = kernels.fitEcho(
      row,
      gains,
      Math.floor(cell / dopplerBins),
      peak,
      doppler,
      noiseShare,
    );
    return {
      row,
      peak: kernels.fittedPeak(),
      doppler: kernels.fittedDoppler(),
      x: kernels.fittedDirection(false),
      z: kernels.fittedDirection(true),
      noiseShare,
      unexplained,
      weight: 1,
    };
  };
}
