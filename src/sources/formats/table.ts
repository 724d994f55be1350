// Tables of numbers as spreadsheets, NumPy, pandas and MATLAB save them.
import { parse } from 'csv-parse/sync';
import { show } from '../../config/phrases.js';
import { numberIn } from '../../config/tidy.js';
import { InputError } from '../../input-error.js';

const MAX_TITLE_LINES = 50;
const MAX_CELL_CHARACTERS = 200;

/** `im` is absent where the cell names no imaginary part. */
export interface Cell {
  re: number;
  im?: number;
}

export interface Table {
  /** In lower case; empty without a header. */
  names: string[];
  rows: Cell[][];
}

/** Such as `1.5`, `-2j`, `(1+2j)` or `1,5 - 2e-3i`. */
export function cellOf(given: string): Cell | undefined {
  if (given.length > MAX_CELL_CHARACTERS) return undefined;
  const text = given
    .trim()
    .replace(/^\((.*)\)$/, '$1')
    .replaceAll('−', '-')
    .replace(/\s*([+-])\s*/g, '$1')
    .replace('+-', '-');
  if (!/[ij]$/i.test(text)) return Number.isFinite(numberIn(text)) ? { re: numberIn(text) } : undefined;
  const [, real = '0', imaginary] = /^(.*[^e])([+-].*).$/i.exec(text) ?? [
    undefined,
    undefined,
    text.slice(0, -1),
  ];
  const [re, im] = [numberIn(real), numberIn(/^[+-]$/.test(imaginary) ? `${imaginary}1` : imaginary)];
  return Number.isFinite(re) && Number.isFinite(im) ? { re, im } : undefined;
}

function split(line: string, delimiter: string): string[] {
  // A sign with a space after it joins the two parts of one number.
  if (delimiter === ' ')
    return line
      .trim()
      .replace(/ ([+-]) /g, '$1')
      .split(/\s+/)
      .map((cell) => cell.replaceAll('"', ''));
  const [cells] = (line.includes('"') ? quoted(line, delimiter) : undefined) ?? [line.split(delimiter)];
  while (cells.at(-1)?.trim() === '') cells.pop();
  return cells;
}

function quoted(line: string, delimiter: string): string[][] | undefined {
  try {
    return parse(line, { delimiter, relax_quotes: true, trim: true });
  } catch {
    return undefined;
  }
}

/** The first that parts the last lines into numbers alone. A comma that may be a decimal one is left to the caller. */
function delimiterOf(lines: string[]): string {
  const scoreOf = (delimiter: string): number =>
    lines
      .slice(-20)
      .filter(
        (line) => split(line, delimiter).every(cellOf) && (delimiter === ' ' || line.includes(delimiter)),
      ).length;
  return [';', '\t', ',', '|', ' ']
    .map((delimiter) => ({ delimiter, score: scoreOf(delimiter) }))
    .reduce((best, next) => (next.score > best.score ? next : best)).delimiter;
}

/** Whether a first row or column only counts the others, as pandas writes by default. */
const isCounting = (cells: Cell[]): boolean => cells.every(({ re, im }, at) => im === undefined && re === at);

/** `isList` says that one column is expected, so that `0,5` alone on each line is a half. */
export function parseTable(text: string, isList = false): Table {
  const all = text
    .split('\n')
    .map((line, at) => ({ line: line.replace(/^\s*\[|]\s*$/g, ''), number: at + 1 }));
  const lines = all.filter(({ line }) => !/^[\s,;"]*$|^"?sep=/i.test(line));
  const data = lines.filter(({ line }) => !/^\s*(#|%|\/\/)/.test(line));
  const numeric = data.map(({ line }) => line).filter((line) => /^\s*[+-]?\d+(,\d+)?\s*$/.test(line));
  const isDecimal =
    isList &&
    numeric.length > 1 &&
    data.slice(-numeric.length).every(({ line }, at) => line === numeric[at]) &&
    !data.some(({ line }) => /[a-z],[a-z]/i.test(line));
  if (
    isDecimal &&
    numeric.every((line, at) => line.includes(',') && parseInt(line) === parseInt(numeric[0]) + at)
  ) {
    throw new InputError(
      `${show(numeric[1])} could be one number, or a count and a position: use decimal points, or add a header`,
    );
  }
  const delimiter = isDecimal ? ';' : delimiterOf(data.map(({ line }) => line));
  const first = data.slice(0, MAX_TITLE_LINES).findIndex(({ line }) => {
    const cells = split(line, delimiter);
    return 2 * cells.filter(cellOf).length > cells.length && cells[0].trim() !== '';
  });
  if (first < 0) throw new InputError('it holds no row of numbers');
  let rows = data.slice(first).map(({ line, number }) =>
    split(line, delimiter).map((cell, column) => {
      const found = cellOf(cell);
      if (!found)
        throw new InputError(
          `line ${number}, column ${column + 1} is ${show(cell)}: give a finite number, such as 1.5 or 1+2j`,
        );
      return found;
    }),
  );
  const ragged = rows.findIndex((row) => row.length !== rows[0].length);
  if (ragged >= 0)
    throw new InputError(
      `line ${data[first + ragged].number} has ${rows[ragged].length} values, but line ${data[first].number} has ${rows[0].length}`,
    );
  const above = lines[lines.indexOf(data[first]) - 1]?.line.replace(/^\s*[#%]/, '') ?? '';
  const header = split(above, delimiter).map((name) => name.trim().toLowerCase());
  let names = header.length === rows[0].length ? header : [];
  if (
    rows.length > 1 &&
    isCounting(rows[0]) &&
    rows.slice(1).every((row) => row.every(({ im }) => im !== undefined))
  )
    rows = rows.slice(1);
  if (names.length > 1 && /^(|#|n|no\.?|nr\.?|index|channel|element|antenna)$/.test(names[0])) {
    [names, rows] = [names.slice(1), rows.map((row) => row.slice(1))];
  }
  return { names, rows };
}
