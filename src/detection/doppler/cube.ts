import type { CellWindow } from '../../flow.js';
import { laneOf, rowFloatsOf, type Spectral } from '../../numerics/batch-fft.js';
import type { Kernels } from '../../numerics/kernels.js';
import { type ComplexMatrix, createMatrix } from '../../numerics/matrix.js';

/** A row up to this long is copied sooner than a view of it is made. */
const SHORT_ROW_FLOATS = 32;

export type CellCopier = NonNullable<CellWindow['copyCell']>;

/** Where a window's values lie: snapshot `s` of cell `c` is the row at float `snapshotStarts[s] + cellStarts[c]`. */
export interface CubeLayout {
  channels: number;
  snapshotStarts: Int32Array;
  cellStarts: Int32Array;
}

export function snapshotReader(
  values: Float32Array,
  { channels, snapshotStarts, cellStarts }: CubeLayout,
): CellWindow['snapshotsOf'] {
  return (cell, into: ComplexMatrix = createMatrix(channels, snapshotStarts.length)) => {
    const { re, im } = into;
    for (let snapshot = 0, to = 0; snapshot < snapshotStarts.length; snapshot++) {
      const row = snapshotStarts[snapshot] + cellStarts[cell];
      for (let channel = 0; channel < channels; channel++, to++) {
        re[to] = values[row + laneOf(channel)];
        im[to] = values[row + laneOf(channel) + 4];
      }
    }
    return into;
  };
}

/** What `beamReader` claims of the kernels' memory. */
export const beamRoomBytes = (channels: number, snapshots: number): number =>
  8 * rowFloatsOf(channels) + 20 * snapshots;

/** Steers on the values where they lie. They and `snapshotStarts` must be in the kernels' memory. */
export function beamReader(
  kernels: Kernels<Spectral>,
  values: Float32Array,
  { channels, snapshotStarts, cellStarts }: CubeLayout,
): NonNullable<CellWindow['gainsOf']> {
  const groups = rowFloatsOf(channels) / 8;
  const weights = kernels.doubles(8 * groups);
  const sums = kernels.doubles(2 * snapshotStarts.length);
  const [sumsAt, weightsAt, startsAt, valuesAt] = [sums, weights, snapshotStarts, values].map(
    ({ byteOffset }) => byteOffset,
  );
  const { steerRows } = kernels.run;
  return (cell, { re, im }) => {
    weights.set(re);
    weights.set(im, 4 * groups);
    steerRows(sumsAt, weightsAt, valuesAt + 4 * cellStarts[cell], startsAt, snapshotStarts.length, groups);
    const gains = new Array<number>(sums.length);
    for (let at = 0; at < sums.length; at++) gains[at] = sums[at];
    return gains;
  };
}

/** Copies cells out of the kernels' memory, where `values` and `snapshotStarts` must be. It claims one cell's room. */
export function cellGatherer(
  kernels: Kernels<Spectral>,
  values: Float32Array,
  { channels, snapshotStarts, cellStarts }: CubeLayout,
): CellCopier {
  const [rowFloats, rows] = [rowFloatsOf(channels), snapshotStarts.length];
  const gathered = kernels.floats(rows * rowFloats);
  const [gatheredAt, valuesAt, startsAt] = [gathered, values, snapshotStarts].map(
    ({ byteOffset }) => byteOffset,
  );
  const { gatherRows } = kernels.run;
  return (cell, into, offset) => {
    gatherRows(gatheredAt, valuesAt + 4 * cellStarts[cell], startsAt, rows, rowFloats >> 3);
    into.set(gathered, offset);
  };
}

export function cellCopier(
  values: Float32Array,
  { channels, snapshotStarts, cellStarts }: CubeLayout,
): CellCopier {
  const rowFloats = rowFloatsOf(channels);
  return (cell, into, offset) => {
    for (let snapshot = 0; snapshot < snapshotStarts.length; snapshot++, offset += rowFloats) {
      const row = snapshotStarts[snapshot] + cellStarts[cell];
      if (rowFloats > SHORT_ROW_FLOATS) into.set(values.subarray(row, row + rowFloats), offset);
      else for (let at = 0; at < rowFloats; at++) into[offset + at] = values[row + at];
    }
  };
}

/** For each of our `copyCell` functions, the `snapshotsOf` whose values it copies. */
const copiedReaders = new WeakMap<CellCopier, CellWindow['snapshotsOf']>();

/** Both ways to read the same cells. The copy is used only while a window still has the `snapshotsOf` beside it. */
export function cellReaders(
  snapshotsOf: CellWindow['snapshotsOf'],
  copyCell: CellCopier,
): Pick<CellWindow, 'snapshotsOf' | 'copyCell'> {
  copiedReaders.set(copyCell, snapshotsOf);
  return { snapshotsOf, copyCell };
}

/** The fastest way to copy a window's cells that does not bypass what a user's stage has replaced. */
export function copierOf({ channels, snapshots, copyCell, snapshotsOf }: CellWindow): CellCopier {
  if (copyCell && (copiedReaders.get(copyCell) ?? snapshotsOf) === snapshotsOf) return copyCell;
  const scratch = createMatrix(channels, snapshots);
  const rowFloats = rowFloatsOf(channels);
  return (cell, into, offset) => {
    const { re, im } = snapshotsOf(cell, scratch);
    for (let at = 0; at < re.length; at++) {
      const lane = offset + Math.floor(at / channels) * rowFloats + laneOf(at % channels);
      into[lane] = re[at];
      into[lane + 4] = im[at];
    }
  };
}
