/**
 * Factors a real symmetric matrix in place, as L Lᵀ with L in its lower triangle. A direction with nothing left in
 * it gets an infinite pivot, so that `solveFactored` leaves it at zero.
 */
export function factor(matrix: Float64Array, size: number): void {
  for (let row = 0; row < size; row++) {
    const whole = matrix[row * size + row];
    for (let column = 0; column <= row; column++) {
      let rest = matrix[row * size + column];
      for (let at = 0; at < column; at++) rest -= matrix[row * size + at] * matrix[column * size + at];
      if (column < row) matrix[row * size + column] = rest / matrix[column * size + column];
      else matrix[row * size + row] = rest > 1e-13 * whole ? Math.sqrt(rest) : Infinity;
    }
  }
}

/** Solves in place. */
export function solveFactored(factors: Float64Array, size: number, values: number[]): void {
  for (let row = 0; row < size; row++) {
    for (let at = 0; at < row; at++) values[row] -= factors[row * size + at] * values[at];
    values[row] /= factors[row * size + row];
  }
  for (let row = size - 1; row >= 0; row--) {
    for (let at = row + 1; at < size; at++) values[row] -= factors[at * size + row] * values[at];
    values[row] /= factors[row * size + row];
  }
}
