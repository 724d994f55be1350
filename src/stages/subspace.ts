import { defer, map, type OperatorFunction, tap } from 'rxjs';
import { check } from '../config/check.js';
import { type SubspaceOptions, subspaceSchema } from '../config/stages.js';
import { createGate, type Passed } from '../detection/gate/cfar.js';
import { GatedCellOf } from '../detection/gate/gated-cell.js';
import type { CellWindow, GatedCell, GatedWindow } from '../flow.js';
import { Workspace } from '../numerics/workspace.js';
import { inputCheck } from './order.js';

/** Finds the cells that rise above the noise (CFAR), each with its noise power and signal subspace. */
export function subspace(options: SubspaceOptions = {}): OperatorFunction<CellWindow, GatedWindow> {
  const { gateRate } = check(subspaceSchema, options, 'subspace');
  return (windows) =>
    defer(() => {
      let shape = '';
      let gate: (window: CellWindow) => Passed;
      const workspace = new Workspace();
      return windows.pipe(
        tap<CellWindow>(inputCheck('subspace')),
        map((window) => {
          const next = `${window.rangeBins} ${window.dopplerBins} ${window.channels} ${window.snapshots}`;
          if (shape !== next) [shape, gate] = [next, createGate(window, gateRate)];
          const { cells, noisePowers, ...measured } = gate(window);
          return { ...window, ...measured, gated: gatedCells(workspace, window, cells, noisePowers) };
        }),
      );
    });
}

function gatedCells(
  workspace: Workspace,
  window: CellWindow,
  cells: Int32Array,
  noisePowers: Float64Array,
): GatedCell[] {
  const gated = new Array<GatedCell>(cells.length);
  for (let at = 0; at < cells.length; at++) {
    const noisePower = noisePowers[Math.floor(cells[at] / window.dopplerBins)];
    gated[at] = new GatedCellOf(workspace, window, cells[at], noisePower);
  }
  return gated;
}
