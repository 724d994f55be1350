/** A complex matrix, column by column: entry (row, column) is at `column * rows + row`. */
export interface ComplexMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly re: Float64Array;
  readonly im: Float64Array;
}

/** A matrix of zeros. */
export function createMatrix(rows: number, columns: number): ComplexMatrix {
  const size = rows * columns;
  const storage = new Float64Array(2 * size);
  return { rows, columns, re: storage.subarray(0, size), im: storage.subarray(size) };
}

/** The squared Frobenius norm. */
export function energyOf({ rows, columns, re, im }: ComplexMatrix): number {
  let energy = 0;
  for (let at = 0; at < rows * columns; at++) energy += re[at] * re[at] + im[at] * im[at];
  return energy;
}
