// What the gate and the health checks ask of single cells, worked out in assembly/cell-sums.ts.
import type { CellWindow } from '../../flow.js';
import { laneOf, rowFloatsOf } from '../../numerics/batch-fft.js';
import { loadKernels } from '../../numerics/kernels.js';
import { type CellCopier, copierOf } from '../doppler/cube.js';

/** The most snapshots that `coherenceOf` compares. */
export const MOST_COMPARED = 16;

type CellSums = Record<
  'weighRows' | 'addChannels' | 'coherence' | 'hasTone',
  (...values: number[]) => number
>;

export interface ChannelSums {
  /** Each channel's energy. */
  own: Float32Array;
  /** The squared size of a channel's product with the one before it. */
  sharedOf: (channel: number) => number;
}

export interface CellReader {
  /** Starts on a window whose powers are within some 120 dB of `typicalPower`, with its channels times `weights`. */
  open(window: CellWindow, typicalPower: number, weights?: ArrayLike<number>): void;
  /** The share of a cell's energy that the weights leave. */
  weightedShareOf(cell: number): number;
  /** Whether some tone across the cell's snapshots holds more than this energy. */
  hasTone(cell: number, energy: number): boolean;
  /** The mean squared cosine between the first `MOST_COMPARED` snapshots of these cells. */
  coherenceOf(cells: number[]): number;
  /** Sums over these cells, each one's terms divided by its own one of `powers`. */
  sumChannels(cells: number[], powers: number[]): ChannelSums;
}

export function createCellReader({ channels, snapshots }: CellWindow): CellReader {
  const rowFloats = rowFloatsOf(channels);
  const rowBytes = 4 * rowFloats;
  const kernels = loadKernels<CellSums>('cell-sums', (snapshots + MOST_COMPARED + 5) * rowBytes);
  const { weighRows, addChannels, coherence, hasTone } = kernels.run;
  const values = kernels.floats((snapshots + MOST_COMPARED) * rowFloats);
  const [scales, shares, factors, own, shared] = Array.from({ length: 5 }, () => kernels.floats(rowFloats));
  const [valuesAt, factorsAt] = [values.byteOffset, factors.byteOffset];
  const lanes = Int32Array.from({ length: channels }, (_, channel) => laneOf(channel));
  let copyCell: CellCopier;
  let unit = 1;

  function read(cell: number, firstRow: number): number {
    copyCell(cell, values, firstRow * rowFloats);
    return weighRows(valuesAt + firstRow * rowBytes, snapshots, rowBytes, factorsAt);
  }

  return {
    open(window, typicalPower, weights) {
      copyCell = copierOf(window);
      // Squares of the values must fit in single precision.
      unit = typicalPower > 0 && typicalPower < Infinity ? typicalPower : 1;
      const scale = 1 / Math.sqrt(unit);
      scales.fill(scale);
      lanes.forEach((lane, channel) => (factors[lane] = scale * (shares[lane] = weights?.[channel] ?? 1)));
    },
    weightedShareOf(cell) {
      copyCell(cell, values, 0);
      const whole = weighRows(valuesAt, snapshots, rowBytes, scales.byteOffset);
      return weighRows(valuesAt, snapshots, rowBytes, shares.byteOffset) / whole || 0;
    },
    hasTone(cell, energy) {
      read(cell, 0);
      return hasTone(valuesAt, snapshots, rowBytes, energy / unit) !== 0;
    },
    coherenceOf(cells) {
      let rows = 0;
      for (let at = 0; at < cells.length && rows < MOST_COMPARED; at++, rows += snapshots)
        read(cells[at], rows);
      return coherence(valuesAt, Math.min(rows, MOST_COMPARED), rowBytes);
    },
    sumChannels(cells, powers) {
      own.fill(0);
      shared.fill(0);
      for (let at = 0; at < cells.length; at++) {
        read(cells[at], 0);
        addChannels(own.byteOffset, shared.byteOffset, valuesAt, snapshots, rowBytes, unit / powers[at]);
      }
      const sharedOf = (channel: number): number =>
        channel < channels ? shared[lanes[channel]] ** 2 + shared[lanes[channel] + 4] ** 2 : 0;
      return { own: own.slice(0, channels), sharedOf };
    },
  };
}
