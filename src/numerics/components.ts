import { vectorBytesOf } from './arena.js';
import { adjointOf, type ComplexMatrix, normOf } from './matrix.js';
import { Workspace } from './workspace.js';

export interface Components {
  /** Every squared singular value, largest first. */
  eigenvalues: number[];
  /** The leading columns of U·Σ. Together they have the matrix's own column space and covariance. */
  columns: ComplexMatrix;
}

/** A matrix's principal components, from the smaller of its two Gram matrices. `keep` says how many to form. */
export function principalComponents(
  matrix: ComplexMatrix,
  keep: (eigenvalues: number[]) => number,
  workspace = new Workspace(),
): Components {
  const { rows, columns } = matrix;
  const isWide = columns > rows;
  const [length, size] = isWide ? [columns, rows] : [rows, columns];
  const norm = normOf(matrix) || 1;
  const arena = workspace.scratch();
  const part = vectorBytesOf(length) / 2;
  const given = arena.claim(2 * part * size);
  const sums = arena.claim(vectorBytesOf(rows) * size);
  const square = arena.claim(16 * size * size);
  const vectors = arena.claim(16 * size * size);
  const values = arena.claim(8 * size);
  const scratch = arena.claim(8 * size * (size + 8));
  const { run, doubles } = arena;
  arena.write(given, isWide ? adjointOf(matrix) : matrix, 1 / norm);
  run.products(square, given, size, given, size, part);
  run.eigen(square, size, size, values, vectors, scratch);
  const eigenvalues = [];
  for (let at = 0; at < size; at++) eigenvalues.push(Math.max(0, doubles[values / 8 + at]) * norm * norm);
  const count = keep(eigenvalues);
  if (!isWide) run.combine(sums, given, vectors, size, count, part);
  const result = arena.read(sums, rows, count, norm);
  for (let at = 0; isWide && at < rows * count; at++) {
    const eigenvalue = Math.sqrt(eigenvalues[Math.floor(at / rows)]);
    result.re[at] = eigenvalue * doubles[vectors / 8 + 2 * at];
    result.im[at] = eigenvalue * doubles[vectors / 8 + 2 * at + 1];
  }
  return { eigenvalues, columns: result };
}

/** The components of the snapshots that rise above the edge of noise's spectrum, strongest first; at least one. */
export function signalSubspace(
  workspace: Workspace,
  snapshots: ComplexMatrix,
  noisePower: number,
): ComplexMatrix {
  if (snapshots.columns === 1) return snapshots;
  const edge = noisePower * (Math.sqrt(snapshots.rows) + Math.sqrt(snapshots.columns)) ** 2;
  const countAbove = (eigenvalues: number[]): number =>
    eigenvalues.filter((eigenvalue) => eigenvalue > edge).length;
  return principalComponents(snapshots, (eigenvalues) => Math.max(1, countAbove(eigenvalues)), workspace)
    .columns;
}
