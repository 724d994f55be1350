// Delimited text, for every kind of table: its delimiters, headers, cells and numbers.
import { numberIn } from '../../config/tidy.js';

export const MAX_TITLE_LINES = 50;
const MAX_CELL_CHARACTERS = 200;
/** In order of preference. Commas come after semicolons and tabs, between which they may be decimal. */
const DELIMITERS = [';', '\t', ',', '|', ' '];
/** A row with no values, or the line by which Excel names the delimiter. */
export const BLANK = /^("?sep=\S{0,3})?[\s,;|"]*$/i;
/** How programs write a number that they do not have. */
export const MISSING = /^\s*([+-]?(nan|inf|infinity)|n\/?a|null|none|#[\w/]+[!?]?)\s*$/i;
export const COMMENT = /^\s*(#(?![A-Z/0]+[!?]|N\/A)|%|\/\/)/;
/** How programs write a real or complex number. Most cells are like this, and need no tidying. */
const PLAIN = /^ ?\(?([+-]?\d+(?:\.\d*)?(?:e[+-]?\d+)?)(?:([+-]\d+(?:\.\d*)?(?:e[+-]?\d+)?)[ij]\)?)?$/i;

/** `im` is absent where the cell names no imaginary part. */
export interface Cell {
  re: number;
  im?: number;
}

/** Such as `1.5`, `-2j`, `(1+2j)` or `1,5 - 2e-3i`. */
export function cellOf(given = ''): Cell | undefined {
  if (given.length === 0 || given.length > MAX_CELL_CHARACTERS) return undefined;
  const plain = PLAIN.exec(given);
  const cell =
    plain && given.includes('(') === given.endsWith(')')
      ? { re: Number(plain[1]), im: plain[2] === undefined ? undefined : Number(plain[2]) }
      : typedCellOf(given);
  return Number.isFinite(cell.re) && Number.isFinite(cell.im ?? 0) ? cell : undefined;
}

function typedCellOf(given: string): Cell {
  const re = numberIn(given);
  if (!Number.isNaN(re) || !/\d|[+-]\s*[ij]/i.test(given)) return { re, im: undefined };
  const text = given
    .trim()
    .replace(/^\((.*[ij])\)$/i, '$1')
    .replaceAll('−', '-')
    .replace(/\s*([+-])\s*/g, '$1')
    .replace('+-', '-');
  if (!/[ij]$/i.test(text)) return { re: numberIn(text), im: undefined };
  const [, real = '0', imaginary] = /^(.*[^e])([+-].*).$/i.exec(text) ?? [
    undefined,
    undefined,
    text.slice(0, -1),
  ];
  return { re: numberIn(real), im: numberIn(/^[+-]$/.test(imaginary) ? `${imaginary}1` : imaginary) };
}

/** The delimiter with the highest score. */
export function bestDelimiter(scoreOf: (delimiter: string) => number): string {
  const scores = DELIMITERS.map(scoreOf);
  return DELIMITERS[scores.indexOf(Math.max(...scores))];
}

/** The names in a header, in lower case. NumPy and MATLAB write the header as a comment. */
export const headerOf = (line: string, delimiter: string): string[] =>
  withoutBlankEnd(splitCells(line.replace(/^\s*(#|%|\/\/)/, '').toLowerCase(), delimiter)).map((name) =>
    name.trim(),
  );

/** Spreadsheets pad every row with blank cells, up to the widest. */
export function withoutBlankEnd(cells: string[]): string[] {
  while (cells.at(-1)?.trim() === '') cells.pop();
  return cells;
}

/**
 * A cell in quotes may hold the delimiter, and `""` for a quote. Quotes that do not pair are plain text.
 * A CSV library takes some 20 µs to start on each line, which is a minute for a file at the limit.
 */
export function splitCells(line: string, delimiter: string): string[] {
  if (delimiter === ' ') return (line.match(/"[^"]*"|\S+/g) ?? []).map((cell) => cell.replaceAll('"', ''));
  if (!line.includes('"')) return line.split(delimiter);
  const cells: string[] = [];
  for (let start = 0, end; start <= line.length; start = end + 1) {
    while (line[start] === ' ') start++;
    const close = line[start] === '"' ? closingQuote(line, start) : -1;
    end = line.indexOf(delimiter, Math.max(start, close));
    if (end < 0) end = line.length;
    const cell = line.slice(start, end).trim();
    const isQuoted = close === start + cell.length - 1;
    cells.push(isQuoted ? cell.slice(1, -1).replaceAll('""', '"') : cell);
  }
  return cells;
}

function closingQuote(line: string, open: number): number {
  let close = line.indexOf('"', open + 1);
  while (close >= 0 && line[close + 1] === '"') close = line.indexOf('"', close + 2);
  return close;
}

/** One line of CSV, as in RFC 4180 but ended by a line feed. */
export const csvLine = (values: (string | number | undefined)[]): string =>
  `${values.map((value = '') => (/[",\r\n]/.test(`${value}`) ? `"${`${value}`.replaceAll('"', '""')}"` : value)).join(',')}\n`;
