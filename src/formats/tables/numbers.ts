// Tables of numbers as spreadsheets, NumPy, pandas and MATLAB save them.
import { show } from '../../text/phrases.js';
import { filledLines, type TextLine } from '../../text/files.js';
import { InputError } from '../../input-error.js';
import {
  bestDelimiter,
  BLANK,
  type Cell,
  cellOf,
  COMMENT,
  headerOf,
  MAX_TITLE_LINES,
  MISSING,
  splitCells,
  withoutBlankEnd,
} from './cells.js';
import { MAX_SNAPSHOT_VALUES } from '../../config/matrix.js';

/** Snapshots have two channels or more, so neither of their sides is longer. */
const MAX_ROWS = MAX_SNAPSHOT_VALUES / 2;
/** The delimiter and the columns are judged on this many of the last lines, and the delimiter on their starts. */
const TAIL_LINES = 20;
const SAMPLE_CHARACTERS = 4096;

export interface Table {
  /** In lower case; empty without a header. */
  names: string[];
  /** The header's cells, where it names more columns than hold numbers. */
  wideHeader: { name: string; isRead: boolean }[];
  rows: number;
  columns: number;
  /** Row by row. */
  re: Float64Array;
  /** NaN where a cell names no imaginary part, and absent if none does. */
  im?: Float64Array;
}

/** What one pass over the text shows, without keeping it. */
interface Survey {
  /** Lines that are no comment. */
  count: number;
  /** The first of them, each with the two lines above it, which may be comments. */
  head: (TextLine & { above: string[] })[];
  tail: string[];
  /** A list whose commas are decimal, so that `0,5` alone on a line is a half. */
  isDecimal: boolean;
}

function* linesOf(whole: string): Generator<TextLine> {
  const hasBrackets = whole.includes('[') || whole.includes(']');
  for (const line of filledLines(whole)) {
    if (hasBrackets) line.text = line.text.replace(/^\s*\[|]\s*$/g, '');
    if (!BLANK.test(line.text)) yield line;
  }
}

function surveyOf(whole: string, isList: boolean): Survey {
  const [head, tail, above]: [Survey['head'], string[], string[]] = [[], [], []];
  let [count, numeric, start, second] = [0, 0, 0, ''];
  let [isDecimal, isCounted] = [isList, true];
  for (const { number, text } of linesOf(whole)) {
    const isComment = COMMENT.test(text);
    if (count < MAX_TITLE_LINES) {
      if (!isComment) head.push({ number, text, above: [...above] });
      if (above.push(text) > 2) above.shift();
    }
    if (isComment) continue;
    tail[count++ % TAIL_LINES] = text;
    if (count > MAX_ROWS + MAX_TITLE_LINES)
      throw new InputError(`it has more than the limit of ${MAX_ROWS} rows`);
    if (!isDecimal) continue;
    if (/^\s*[+-]?\d+(,\d+)?\s*$/.test(text)) {
      if (numeric === 0) start = parseInt(text);
      if (numeric === 1) second = text;
      isCounted &&= text.includes(',') && parseInt(text) === start + numeric;
      numeric++;
    } else isDecimal = numeric === 0 && !/[a-z],[a-z]/i.test(text);
  }
  isDecimal &&= numeric > 1;
  if (isDecimal && isCounted) {
    throw new InputError(
      `${show(second)} could be one number, or a count and a position: use decimal points, or add a header`,
    );
  }
  return { count, head, tail: [...tail.splice(count % TAIL_LINES), ...tail], isDecimal };
}

/** Between spaces, a lone sign joins the two parts of one number, and quotes round several words do not join them. */
const asWords = (line: string, delimiter: string): string =>
  delimiter === ' '
    ? line.replace(/ ([+-]) /g, '$1').replace(/"([^"]*)"/g, (quoted, words: string) => words || quoted)
    : line;

const split = (line: string, delimiter: string): string[] =>
  withoutBlankEnd(splitCells(asWords(line, delimiter), delimiter));

const isNumber = (cell: string): boolean => cellOf(cell) !== undefined;

/** The first that best parts these lines into numbers. */
function delimiterOf(lines: string[]): string {
  // A blank first column, which would else pass for decimal commas with no zero before them.
  if (lines.slice(-2).every((line) => line.startsWith(','))) return ',';
  return bestDelimiter((delimiter) =>
    lines.reduce((score, whole) => {
      const line = whole.slice(0, SAMPLE_CHARACTERS);
      const cells = split(line, delimiter);
      if (line.length < whole.length && cells.length > 1) cells.pop();
      const isParted = (delimiter === ' ' || line.includes(delimiter)) && cells.some(isNumber);
      return score + (!isParted ? 0 : cells.every(isNumber) ? 1 : 0.5);
    }, 0),
  );
}

/** How many cells a row has, and which are read: a column with no number in the last lines holds labels, or nothing. */
function columnsOf(tail: string[], delimiter: string): { width: number; columns: number[] } {
  const isRead = new Uint8Array(Math.max(0, ...tail.map(({ length }) => length)));
  let width = 0;
  for (const line of tail) {
    const row = split(line, delimiter);
    if (row.some(isNumber)) width = row.length;
    row.forEach((cell, column) => (isRead[column] ||= Number(isNumber(cell) || MISSING.test(cell))));
  }
  if (width > MAX_SNAPSHOT_VALUES + MAX_TITLE_LINES)
    throw new InputError(`it has more than the limit of ${MAX_SNAPSHOT_VALUES} columns`);
  const columns: number[] = [];
  for (let column = 0; column < width; column++) if (isRead[column]) columns.push(column);
  return { width, columns };
}

/** Whether a cell only counts the rows or columns, as pandas writes by default. */
const isCount = ({ re, im }: Cell, at: number): boolean => im === undefined && re === at;

/** A damaged row must not pass for a title, or a channel would be lost unseen. */
function isData(row: string[], width: number, columns: number[]): boolean {
  let [numbers, isCounting] = [0, true];
  for (let at = 0; at < columns.length && columns[at] < row.length; at++) {
    const cell = cellOf(row[columns[at]]);
    if (!cell) continue;
    isCounting &&= isCount(cell, numbers);
    numbers++;
  }
  if (row[0]?.trim() === '' && numbers < columns.length && isCounting) return false;
  return (
    2 * numbers > row.length ||
    (row.length === width && (numbers > 0 || row.some((cell) => MISSING.test(cell))))
  );
}

/** A row of units may stand under the names, and they may go on over the first row's last, blank cells. */
function namesOf(
  { above, text }: Survey['head'][number],
  delimiter: string,
  width: number,
  columns: number[],
): string[] {
  const widest = delimiter === ' ' ? width : Math.max(width, splitCells(text, delimiter).length);
  const [upper, lower] = above
    .slice(width > 1 ? -2 : -1)
    .map((line) => headerOf(asWords(line, delimiter), delimiter))
    .filter((header) => header.length >= width && header.length <= widest);
  if (!upper) return [];
  return columns.map((column) => (lower ? `${upper[column]} ${lower[column]}`.trim() : upper[column]));
}

/** Spaces leave no blank cell, and part the words of a title too. */
function wideHeaderOf(above: string[], delimiter: string, columns: number[]): Table['wideHeader'] {
  if (delimiter === ' ') return [];
  const isRead = new Set(columns.slice(0, SAMPLE_CHARACTERS));
  return above
    .map((line) => headerOf(line.slice(0, SAMPLE_CHARACTERS), delimiter))
    .filter((header) => header.length > columns.length)
    .flatMap((header) => header.map((name, column) => ({ name, isRead: isRead.has(column) })));
}

function valuesOf(
  whole: string,
  from: number,
  rows: number,
  delimiter: string,
  columns: number[],
): Pick<Table, 're' | 'im'> {
  // A value and its delimiter take two characters, however ragged the table is.
  const re = new Float64Array(Math.min(rows * columns.length, Math.ceil(whole.length / 2)));
  let im: Float64Array | undefined;
  let [at, length] = [0, 0];
  for (const { number, text } of linesOf(whole)) {
    if (number < from || COMMENT.test(text)) continue;
    const row = split(text, delimiter);
    if (number === from) length = row.length;
    if (row.length !== length && row.every(isNumber))
      throw new InputError(`line ${number} has ${row.length} values, but line ${from} has ${length}`);
    for (const column of columns) {
      const cell = cellOf(row[column]);
      if (!cell) {
        throw new InputError(
          `line ${number}, column ${column + 1} is ${show(row[column])}: give a finite number, such as 1.5 or 1+2j`,
        );
      }
      if (cell.im !== undefined) (im ??= new Float64Array(re.length).fill(NaN))[at] = cell.im;
      re[at++] = cell.re;
    }
  }
  return { re, im };
}

/** Without a first row that only counts the columns of complex values. */
function withoutCounts(table: Table): Table {
  const { rows, columns, re, im } = table;
  const isCounted = im?.every((part, at) =>
    at < columns ? Number.isNaN(part) && re[at] === at : !Number.isNaN(part),
  );
  return isCounted
    ? { ...table, rows: rows - 1, re: re.subarray(columns), im: im?.subarray(columns) }
    : table;
}

/** `isList` says that one column is expected. */
export function parseTable(text: string, isList = false): Table {
  const { count, head, tail, isDecimal } = surveyOf(text, isList);
  if (text.trim() === '') throw new InputError('it is empty');
  const delimiter = !isDecimal ? delimiterOf(tail) : tail[0].includes('\t') ? '\t' : ';';
  const { width, columns } = columnsOf(tail, delimiter);
  const first =
    columns.length === 0 ? -1 : head.findIndex((line) => isData(split(line.text, delimiter), width, columns));
  if (first < 0) throw new InputError('it holds no row of numbers');
  const rows = count - first;
  return withoutCounts({
    names: namesOf(head[first], delimiter, width, columns),
    wideHeader: wideHeaderOf(head[first].above, delimiter, columns),
    rows,
    columns: columns.length,
    ...valuesOf(text, head[first].number, rows, delimiter, columns),
  });
}
