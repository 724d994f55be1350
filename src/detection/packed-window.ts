// A gated window with only the cells that a detector reads, as plain data that can be kept or sent.
import { InputError } from '../input-error.js';
import { laneOf, rowFloatsOf, type Spectral } from '../numerics/batch-fft.js';
import { loadKernels } from '../numerics/kernels.js';
import { createMatrix } from '../numerics/matrix.js';
import { beamReader, beamRoomBytes, snapshotReader } from '../radar/cube.js';
import type { CellWindow, GatedWindow } from '../radar/flow.js';
import { cellsInUse } from './cell-reader.js';
import { GatedCellOf } from './gated-cell.js';

export interface PackedWindow extends Pick<
  GatedWindow,
  'sequence' | 'time' | 'rangeBins' | 'dopplerBins' | 'channels' | 'snapshots' | 'gateRatio'
> {
  /** Strongest first: each one's cell, noise power and power. */
  gated: [number, number, number][];
  cells: number[];
  /** For each of `cells`, a row of 32-bit floats for each snapshot. */
  values: Uint8Array;
}

export function packWindow(window: GatedWindow): PackedWindow {
  const { sequence, time, rangeBins, dopplerBins, channels, snapshots, gateRatio, power } = window;
  const cells: number[] = [];
  cellsInUse(window).forEach((isUsed, cell) => isUsed && cells.push(cell));
  const rowFloats = rowFloatsOf(channels);
  const floats = new Float32Array(cells.length * snapshots * rowFloats);
  const matrix = createMatrix(channels, snapshots);
  let row = 0;
  for (const cell of cells) {
    const { re, im } = window.snapshotsOf(cell, matrix);
    for (let from = 0; from < re.length; row += rowFloats) {
      for (let channel = 0; channel < channels; channel++, from++) {
        floats[row + laneOf(channel)] = re[from];
        floats[row + laneOf(channel) + 4] = im[from];
      }
    }
  }
  const gated = window.gated.map(({ cell, noisePower }): [number, number, number] => [
    cell,
    noisePower,
    power[cell],
  ]);
  return {
    sequence,
    time,
    rangeBins,
    dopplerBins,
    channels,
    snapshots,
    gateRatio,
    gated,
    cells,
    values: new Uint8Array(floats.buffer),
  };
}

type Room = { shape: string; bytes: Uint8Array; cellStarts: Int32Array } & Pick<
  CellWindow,
  'snapshotsOf' | 'gainsOf'
>;
let room: Room | undefined;

function roomFor({ rangeBins, dopplerBins, channels, snapshots, values }: PackedWindow): Room {
  const shape = [rangeBins, dopplerBins, channels, snapshots].join();
  if (room?.shape === shape && room.bytes.length >= values.length) return room;
  const floatCount = Math.ceil((1.5 * values.length) / 4) + snapshots * rowFloatsOf(channels);
  const kernels = loadKernels<Spectral>('spectral', 4 * floatCount + beamRoomBytes(channels, snapshots));
  const floats = kernels.floats(floatCount);
  const layout = {
    channels,
    snapshotStarts: kernels.integers(snapshots),
    cellStarts: new Int32Array(rangeBins * dopplerBins),
  };
  layout.snapshotStarts.forEach((_, at, starts) => (starts[at] = at * rowFloatsOf(channels)));
  const bytes = new Uint8Array(floats.buffer, floats.byteOffset, floats.byteLength);
  return (room = {
    shape,
    bytes,
    cellStarts: layout.cellStarts,
    snapshotsOf: snapshotReader(floats, layout),
    gainsOf: beamReader(kernels, floats, layout),
  });
}

/** The detector gives the same answer for it as for the whole window, to the last bit. It lasts until the next call. */
export function unpackWindow(packed: PackedWindow): GatedWindow {
  const { gated, cells, values, gateRatio, ...shape } = packed;
  const cellFloats = shape.snapshots * rowFloatsOf(shape.channels);
  if (values.length !== 4 * cells.length * cellFloats)
    throw new InputError("the window's values do not match its cells");
  const { bytes, cellStarts, snapshotsOf, gainsOf } = roomFor(packed);
  bytes.set(values);
  cellStarts.fill(0);
  cells.forEach((cell, at) => (cellStarts[cell] = at * cellFloats));
  const window = { ...shape, power: new Float64Array(cellStarts.length), snapshotsOf, gainsOf };
  for (const [cell, , power] of gated) window.power[cell] = power;
  return {
    ...window,
    gateRatio,
    gated: gated.map(([cell, noisePower]) => new GatedCellOf(window, cell, noisePower)),
  };
}
