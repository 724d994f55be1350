// A gated window with only the cells that a detector reads, as plain data that can be kept or sent.
import { cellsInUse, likelyCellsOf } from '../detection/doppler/cells.js';
import { cellCopier, copierOf, snapshotReader } from '../detection/doppler/cube.js';
import { GatedCellOf } from '../detection/gate/gated-cell.js';
import { reachRangeBinsOf } from '../detection/grid.js';
import type { CellWindow, GatedWindow } from '../flow.js';
import { InputError } from '../input-error.js';
import { rowFloatsOf } from '../numerics/batch-fft.js';
import { ByteRoom } from '../numerics/storage.js';
import type { Workspace } from '../numerics/workspace.js';
import type { Radar } from '../waveforms/radar.js';

export interface PackedWindow extends Pick<
  GatedWindow,
  | 'sequence'
  | 'time'
  | 'rangeBins'
  | 'dopplerBins'
  | 'channels'
  | 'snapshots'
  | 'gateRatio'
  | 'steadyRatio'
  | 'isClutterRemoved'
  | 'channelNoise'
  | 'ridgePowers'
  | 'channelGains'
> {
  /** Strongest first: each one's cell, noise power and power. */
  gated: [number, number, number][];
  cells: number[];
  /** How many of them, from the first, the detector is likely to read. */
  likelyCells?: number;
  /** For each of `cells`, a row of 32-bit floats for each snapshot. */
  values: Uint8Array;
}

export const cellFloatsOf = ({ snapshots, channels }: Pick<GatedWindow, 'snapshots' | 'channels'>): number =>
  snapshots * rowFloatsOf(channels);

export function packWindow(radar: Radar, window: GatedWindow, room = new ByteRoom()): PackedWindow {
  const { sequence, time, rangeBins, dopplerBins, channels, snapshots, gateRatio, power } = window;
  const { channelNoise, ridgePowers, channelGains } = window;
  const copyCell = copierOf(window);
  const reachRangeBins = reachRangeBinsOf(radar);
  const likely = likelyCellsOf(window, reachRangeBins);
  const cells = [...likely];
  cellsInUse(window, reachRangeBins).forEach(
    (isUsed, cell) => isUsed && !likely.has(cell) && cells.push(cell),
  );
  const cellFloats = cellFloatsOf(window);
  const floats = new Float32Array(room.claim(4 * cells.length * cellFloats), 0, cells.length * cellFloats);
  cells.forEach((cell, at) => copyCell(cell, floats, at * cellFloats));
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
    ...(window.steadyRatio && { steadyRatio: window.steadyRatio }),
    isClutterRemoved: window.isClutterRemoved ?? false,
    ...(channelNoise && { channelNoise }),
    ...(ridgePowers && { ridgePowers }),
    ...(channelGains && { channelGains }),
    gated,
    cells,
    likelyCells: likely.size,
    values: new Uint8Array(floats.buffer, 0, floats.byteLength),
  };
}

export function likelyPartOf(packed: PackedWindow): PackedWindow {
  const cells = packed.cells.slice(0, packed.likelyCells);
  return { ...packed, cells, values: packed.values.subarray(0, 4 * cells.length * cellFloatsOf(packed)) };
}

/** `more` is the rest of its values. The cells that were left out are zeros, and `onLacking` hears if one is read. */
export function unpackWindow(
  workspace: Workspace,
  packed: PackedWindow,
  more: Uint8Array[] = [],
  onLacking?: () => void,
  room = new ByteRoom(),
): GatedWindow {
  const { gated, cells, values, gateRatio, ...shape } = packed;
  const length = more.reduce((sum, part) => sum + part.length, values.length);
  const cellFloats = cellFloatsOf(shape);
  if (length !== 4 * cells.length * cellFloats)
    throw new InputError("the window's values do not match its cells");
  const { channelNoise = { length: shape.channels }, ridgePowers = { length: shape.rangeBins } } = shape;
  if (channelNoise.length !== shape.channels || ridgePowers.length !== shape.rangeBins)
    throw new InputError("the window's noise does not match its channels and range bins");
  if (shape.channelGains && shape.channelGains.length !== 2 * shape.channels)
    throw new InputError("the window's gains do not match its channels");
  // The first cell's room stays empty, for those that were left out.
  const floats = new Float32Array(room.claim(4 * cellFloats + length), 0, cellFloats + length / 4);
  floats.fill(0, 0, cellFloats);
  const bytes = new Uint8Array(floats.buffer, 4 * cellFloats);
  [values, ...more].reduce((offset, part) => (bytes.set(part, offset), offset + part.length), 0);
  const cellStarts = new Int32Array(shape.rangeBins * shape.dopplerBins);
  cells.forEach((cell, at) => (cellStarts[cell] = (at + 1) * cellFloats));
  const snapshotStarts = Int32Array.from(
    { length: shape.snapshots },
    (_, at) => at * rowFloatsOf(shape.channels),
  );
  const layout = { channels: shape.channels, snapshotStarts, cellStarts };
  const [read, copy] = [snapshotReader(floats, layout), cellCopier(floats, layout)];
  const noted = (cell: number): number => (cellStarts[cell] === 0 && onLacking?.(), cell);
  const window: CellWindow = {
    ...shape,
    power: new Float64Array(cellStarts.length),
    snapshotsOf: (cell, into) => read(noted(cell), into),
    copyCell: (cell, into, offset) => copy(noted(cell), into, offset),
  };
  for (const [cell, , power] of gated) window.power[cell] = power;
  return {
    ...window,
    gateRatio,
    gated: gated.map(([cell, noisePower]) => new GatedCellOf(workspace, window, cell, noisePower)),
  };
}
