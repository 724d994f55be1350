import { InputError } from '../input-error.js';
import { type ComplexMatrix, createMatrix } from '../numerics/matrix.js';
import { show } from '../text/phrases.js';

/** The solver takes this many values, so no file of snapshots may hold more. */
export const MAX_SNAPSHOT_VALUES = 2 ** 23;
/** Squares of entries must stay finite. */
const LARGEST_ENTRY = 1e150;

/** A complex matrix row by row, as in JSON. A flat list is one column, and `im` may be left out of real data. */
export interface ComplexRows {
  re: readonly (readonly number[])[] | readonly number[];
  im?: readonly (readonly number[])[] | readonly number[];
}

export type MatrixInput = ComplexRows | ComplexMatrix;

/** Checks a matrix in either form. Too large for a schema, it is checked by hand. */
export function parseMatrix(given: unknown, name: string): ComplexMatrix {
  const value = inLowerCase(given);
  const { re, im, rows, columns } = (value ?? {}) as Partial<Record<keyof ComplexMatrix, unknown>>;
  if (re instanceof Float64Array && im instanceof Float64Array) {
    const isShaped = Number.isInteger(rows) && Number.isInteger(columns) && Number(rows) > 0;
    if (
      !isShaped ||
      re.length === 0 ||
      re.length !== Number(rows) * Number(columns) ||
      im.length !== re.length
    ) {
      throw new InputError(
        `${name} is ${show(rows)} × ${show(columns)}, but re has ${re.length} values and im ${im.length}`,
      );
    }
    for (let at = 0; at < re.length; at++) {
      if (Math.abs(re[at]) + Math.abs(im[at]) < LARGEST_ENTRY) continue;
      const where = `row ${at % Number(rows)}, column ${Math.floor(at / Number(rows))}`;
      throw new InputError(
        `${name} has ${re[at]} + ${im[at]}j at ${where}: give finite numbers below ${LARGEST_ENTRY}`,
      );
    }
    return value as ComplexMatrix;
  }
  if (!Array.isArray(re) || re.length === 0) {
    const found = value === undefined ? 'missing' : Array.isArray(re) ? 'empty' : show(value);
    throw new InputError(
      `${name} is ${found}: give {"re": [[...], ...], "im": [[...], ...]}, one row a channel`,
    );
  }
  const other = Object.keys(value as object).find((key) => key !== 're' && key !== 'im');
  if (other !== undefined) throw new InputError(`${name} has the key ${show(other)}: give only re and im`);
  const width = Array.isArray(re[0]) ? re[0].length : 1;
  if (width === 0) throw new InputError(`${name}.re[0] is empty: give at least one column`);
  const real = rowsOf(re, `${name}.re`, re.length, width);
  const imaginary = im === undefined ? [] : rowsOf(im, `${name}.im`, re.length, width);
  const matrix = createMatrix(re.length, width);
  copyRows(real, matrix.re, `${name}.re`);
  copyRows(imaginary, matrix.im, `${name}.im`);
  return matrix;
}

function rowsOf(part: unknown, name: string, height: number, width: number): unknown[][] {
  if (!Array.isArray(part) || part.length !== height) {
    const found = Array.isArray(part) ? `has ${part.length} rows` : `is ${show(part)}`;
    throw new InputError(`${name} ${found}: give ${height} rows, as re has`);
  }
  const rows: unknown[][] = [];
  for (const given of part as unknown[]) {
    const row: unknown[] = Array.isArray(given) ? given : [given];
    if (row.length !== width) {
      throw new InputError(
        `${name}[${rows.length}] has ${row.length} values, but the first row has ${width}: the matrix is ragged`,
      );
    }
    rows.push(row);
  }
  return rows;
}

function copyRows(rows: unknown[][], into: Float64Array, name: string): void {
  for (let row = 0; row < rows.length; row++) {
    for (let column = 0; column < rows[row].length; column++) {
      const entry = rows[row][column];
      if (typeof entry !== 'number' || !(Math.abs(entry) < LARGEST_ENTRY)) {
        const shown = entry === null ? 'null, which is how JSON writes NaN' : show(entry);
        throw new InputError(
          `${name}[${row}][${column}] is ${shown}: give a finite number below ${LARGEST_ENTRY}`,
        );
      }
      into[column * rows.length + row] = entry;
    }
  }
}

function inLowerCase(value: unknown): unknown {
  if (typeof value !== 'object' || !value || Array.isArray(value) || ('re' in value && 'im' in value))
    return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key.toLowerCase(), part]));
}
