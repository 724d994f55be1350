import { createDoubles } from './storage.js';

/** A complex matrix, column by column: entry (row, column) is at `column * rows + row`. */
export interface ComplexMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly re: Float64Array;
  readonly im: Float64Array;
}

/** A matrix of zeros. */
export function createMatrix(rows: number, columns: number): ComplexMatrix {
  return { rows, columns, re: createDoubles(rows * columns), im: createDoubles(rows * columns) };
}

/** The squared Frobenius norm. */
export function energyOf({ rows, columns, re, im }: ComplexMatrix): number {
  let energy = 0;
  for (let at = 0; at < rows * columns; at++) energy += re[at] * re[at] + im[at] * im[at];
  return energy;
}

export const conjugateOf = (matrix: ComplexMatrix): ComplexMatrix => ({
  ...matrix,
  im: matrix.im.map((value) => -value),
});

/** The conjugate transpose. */
export function adjointOf({ rows, columns, re, im }: ComplexMatrix): ComplexMatrix {
  const adjoint = createMatrix(columns, rows);
  for (let column = 0, at = 0; column < columns; column++) {
    for (let row = 0; row < rows; row++, at++) {
      adjoint.re[row * columns + column] = re[at];
      adjoint.im[row * columns + column] = -im[at];
    }
  }
  return adjoint;
}

/** The Frobenius norm, even of entries whose squares overflow or vanish. */
export function normOf(matrix: ComplexMatrix): number {
  const energy = energyOf(matrix);
  if (energy > 1e-200 && energy < 1e200) return Math.sqrt(energy);
  const { re, im } = matrix;
  const largest = re.reduce((most, value, at) => Math.max(most, Math.abs(value), Math.abs(im[at])), 0);
  return largest && largest * Math.sqrt(energyOf(scaled(matrix, 1 / largest)));
}

export function scaled({ rows, columns, re, im }: ComplexMatrix, factor = 1): ComplexMatrix {
  const result = createMatrix(rows, columns);
  for (let at = 0; at < rows * columns; at++) {
    result.re[at] = factor * re[at];
    result.im[at] = factor * im[at];
  }
  return result;
}

/** A view of `count` columns. */
export function columnsOf({ rows, re, im }: ComplexMatrix, first: number, count = 1): ComplexMatrix {
  const [start, end] = [first * rows, (first + count) * rows];
  return { rows, columns: count, re: re.subarray(start, end), im: im.subarray(start, end) };
}
