import type { CellWindow, GatedWindow } from '../../flow.js';
import { modulo } from '../../numerics/phase.js';

/** A cell by its bins, which may lie beyond the window's. */
export interface CellIndex {
  rangeBin: number;
  dopplerBin: number;
}

export const cellOf = ({ rangeBins, dopplerBins }: CellWindow, { rangeBin, dopplerBin }: CellIndex): number =>
  modulo(rangeBin, rangeBins) * dopplerBins + modulo(dopplerBin, dopplerBins);

export const indexOf = ({ dopplerBins }: CellWindow, cell: number): CellIndex => ({
  rangeBin: Math.floor(cell / dopplerBins),
  dopplerBin: cell % dopplerBins,
});

/** A fit reads the Doppler bins this near a gated cell. */
const REACH_BINS = 2;

/** Marks the cells that a detector reads: the gated ones, and those on the main lobe of a target in one. */
export function cellsInUse(window: GatedWindow, reachRangeBins: number): Uint8Array {
  const marks = new Uint8Array(window.power.length);
  for (const { cell } of window.gated) {
    const { rangeBin, dopplerBin } = indexOf(window, cell);
    for (let row = rangeBin - reachRangeBins; row <= rangeBin + reachRangeBins; row++) {
      for (let bin = dopplerBin - REACH_BINS; bin <= dopplerBin + REACH_BINS; bin++)
        marks[cellOf(window, { rangeBin: row, dopplerBin: bin })] = 1;
    }
  }
  return marks;
}

/** A gated cell with less than this share of a neighbour's signal is on that one's skirts, and seldom holds a target. */
const SKIRT_SHARE = 0.1;

/** Those of the cells in use that a detector nearly always makes do with: the gated ones, and those around a peak. */
export function likelyCellsOf(window: GatedWindow, reachRangeBins: number): Set<number> {
  const signals = new Map(
    window.gated.map(({ cell, noisePower }) => [cell, window.power[cell] - noisePower]),
  );
  const likely = new Set(signals.keys());
  const around = (cell: number, rows: number): number[] => {
    const { rangeBin, dopplerBin } = indexOf(window, cell);
    const cells: number[] = [];
    for (let row = rangeBin - rows; row <= rangeBin + rows; row++) {
      for (let bin = dopplerBin - 1; bin <= dopplerBin + 1; bin++)
        cells.push(cellOf(window, { rangeBin: row, dopplerBin: bin }));
    }
    return cells;
  };
  for (const [cell, signal] of signals) {
    if (around(cell, 1).some((other) => signal < SKIRT_SHARE * (signals.get(other) ?? 0))) continue;
    for (const other of around(cell, reachRangeBins - 1)) likely.add(other);
  }
  return likely;
}
