import type { ComplexMatrix } from '../numerics/matrix.js';
import { signalSubspace } from '../pursuit/subspace.js';
import type { CellWindow, GatedCell } from '../radar/flow.js';

/** Most gated cells hold only a stronger cell's leakage, so the subspace waits until it is read. */
export class GatedCellOf implements GatedCell {
  readonly cell: number;
  readonly noisePower: number;
  readonly #window: CellWindow;
  #subspace?: ComplexMatrix;

  constructor(window: CellWindow, cell: number, noisePower: number) {
    this.#window = window;
    this.cell = cell;
    this.noisePower = noisePower;
  }

  get subspace(): ComplexMatrix {
    return (this.#subspace ??= signalSubspace(this.#window.snapshotsOf(this.cell), this.noisePower));
  }
}
