import type { CellWindow, GatedCell } from '../../flow.js';
import { type ComplexMatrix, scaled } from '../../numerics/matrix.js';
import type { Workspace } from '../../numerics/workspace.js';
import { signalSubspace } from '../../numerics/components.js';

/** Most gated cells hold only a stronger cell's leakage, so the subspace waits until it is read. */
export class GatedCellOf implements GatedCell {
  // Only declared: a field that began as undefined would box every number.
  declare readonly cell: number;
  declare readonly noisePower: number;
  readonly #window: CellWindow;
  readonly #workspace: Workspace;
  #subspace?: ComplexMatrix;

  constructor(workspace: Workspace, window: CellWindow, cell: number, noisePower: number) {
    this.#workspace = workspace;
    this.#window = window;
    this.cell = cell;
    this.noisePower = noisePower;
  }

  #find(): ComplexMatrix {
    const snapshots = this.#window.snapshotsOf(this.cell);
    return snapshots.columns === 1
      ? scaled(snapshots)
      : signalSubspace(this.#workspace, snapshots, this.noisePower);
  }

  get subspace(): ComplexMatrix {
    return (this.#subspace ??= this.#find());
  }
}
