// Tables with named columns, of any length: delimited text as people save it, or JSON Lines.
import { parseJsonLine } from '../../text/json.js';
import { show } from '../../text/phrases.js';
import { inFile } from '../../text/files.js';
import { numberIn } from '../../config/tidy.js';
import { InputError } from '../../input-error.js';
import { type Line, readLines } from '../../text/lines.js';
import { bestDelimiter, BLANK, COMMENT, headerOf, MAX_TITLE_LINES, MISSING, splitCells } from './cells.js';

const MAX_ROW_BYTES = 2 ** 20;
const LARGEST = 1e12;
const UNIT = /^[[(]?(s|m|m\/s|mps|db|deg|°|-|)[\])]?$/i;

/** One row. A fault names its place. */
export class Row<Name extends string> {
  constructor(
    private readonly place: string,
    private readonly cells: Map<Name, unknown>,
  ) {}

  /** Whether the table has this column. */
  has(name: Name): boolean {
    return this.cells.has(name);
  }

  isEmpty(name: Name): boolean {
    const cell = this.cells.get(name) ?? '';
    return typeof cell === 'string' && cell.trim() === '';
  }

  number(name: Name, low = -LARGEST, high = LARGEST): number {
    const cell = this.cells.get(name);
    const value = typeof cell === 'string' ? numberIn(cell) : cell;
    if (typeof value !== 'number' || Number.isNaN(value))
      throw this.fault(
        name,
        `it is ${this.isEmpty(name) ? 'empty' : show(cell)}: give a number, such as 1.5`,
      );
    if (value >= low && value <= high) return value;
    const [from, to] = [low, high].map((end) => (Math.abs(end) === LARGEST ? end.toExponential() : end));
    throw this.fault(name, `it is ${show(cell)}: give a number from ${from} to ${to}`);
  }

  /** The same, where a cell may be left empty or say that it has no value. */
  optional(name: Name, low?: number, high?: number): number | undefined {
    const cell = this.cells.get(name);
    const isAbsent = this.isEmpty(name) || (typeof cell === 'string' && MISSING.test(cell));
    return isAbsent ? undefined : this.number(name, low, high);
  }

  fault(name: Name, cause: string): InputError {
    return new InputError(`${this.place}, column ${name}: ${cause}`);
  }
}

export interface Columns<Name extends string> {
  /** Any others are ignored. */
  names: readonly Name[];
  /** What is wrong with a table that has only these, if anything. */
  faultOf: (found: Name[]) => string | undefined;
}

/** Case, spaces and punctuation do not count, and nor does the unit of time: `X (m)` is `xM`. */
const keyOf = (name: string): string =>
  name
    .toLowerCase()
    .replace('m/s', 'mps')
    .replace(/[^\p{L}\d]/gu, '')
    .replace(/^times$/, 'time');

/** The rows of a file, or of standard input for `-`, as they are asked for. Rows count as the file's lines do. */
export async function* readRows<Name extends string>(
  path: string,
  { names, faultOf }: Columns<Name>,
  warn: (text: string) => void,
): AsyncGenerator<Row<Name>> {
  const file = path === '-' ? 'standard input' : path;
  const byKey = new Map(names.map((name) => [keyOf(name), name]));
  const namesIn = (cells: string[]): (Name | undefined)[] => cells.map((cell) => byKey.get(keyOf(cell)));
  const rowOf = (place: string, header: (Name | undefined)[], values: unknown[]): Row<Name> => {
    const cells = new Map<Name, unknown>();
    header.forEach((name, at) => {
      if (name && cells.has(name)) throw new InputError(`${place}: two columns are named ${name}: keep one`);
      if (name) cells.set(name, values[at]);
    });
    return new Row(place, cells);
  };
  const check = (place: string, header: (Name | undefined)[]): void => {
    const fault = faultOf(header.filter((name) => name !== undefined));
    if (fault) throw new InputError(`${place}: ${fault}`);
  };

  let table: { delimiter: string; header: (Name | undefined)[]; text: string } | undefined;
  // The line above the table that looks most like its header, for the message if none will do.
  let nearest: { place: string; found: Name[] } | undefined;
  let [titles, titleCharacters, rows] = [0, 0, 0];
  for await (const { number, text } of records(readLines(path, MAX_ROW_BYTES), file)) {
    const place = `${file}, row ${number}`;
    if (BLANK.test(text)) continue;
    if (table) {
      if (COMMENT.test(text) || text === table.text) continue;
      const cells = splitCells(text, table.delimiter);
      if (rows === 0 && cells.every((cell) => UNIT.test(cell.trim()))) continue;
      const width = table.header.length;
      if (cells.length < width || cells.slice(width).some((cell) => cell.trim() !== ''))
        throw new InputError(`${place}: it has ${cells.length} values, but the header has ${width}`);
      rows++;
      yield rowOf(place, table.header, cells);
    } else if (/^\s*({|\[\s*({|$))/.test(text) || rows > 0) {
      if (COMMENT.test(text)) continue;
      const object = objectIn(text, place);
      const header = namesIn(Object.keys(object));
      check(place, header);
      rows++;
      yield rowOf(place, header, Object.values(object));
    } else {
      const foundBy = (delimiter: string): Name[] =>
        namesIn(headerOf(text, delimiter)).filter((name) => name !== undefined);
      const delimiter = bestDelimiter((each) => (faultOf(foundBy(each)) ? foundBy(each).length : Infinity));
      const found = foundBy(delimiter);
      if (found.length > (nearest?.found.length ?? -1)) nearest = { place, found };
      if (!faultOf(found)) table = { delimiter, header: namesIn(headerOf(text, delimiter)), text };
      titleCharacters += text.length;
      if (!table && (++titles > MAX_TITLE_LINES || titleCharacters > MAX_ROW_BYTES)) break;
    }
  }
  if (table || rows > 0) return;
  if (nearest) check(nearest.place, nearest.found);
  else warn(`${file} is empty`);
}

/** Lines, joined where a quoted cell runs over several. */
async function* records(lines: AsyncIterable<Line>, file: string): AsyncGenerator<Required<Line>> {
  let open: Required<Line> | undefined;
  const unclosed = ({ number }: Line): InputError =>
    new InputError(`${file}, row ${number}: a quote opens and never closes`);
  for await (const { number, text } of lines) {
    if (text === undefined)
      throw new InputError(`${file}, row ${number}: it is longer than the limit of 1 MiB`);
    if (text.includes('\0')) throw new InputError(`${file} is not text: save it as CSV`);
    const hasOddQuotes = text.split('"').length % 2 === 0;
    if (open) {
      open.text += ` ${text}`;
      if (open.text.length > MAX_ROW_BYTES) throw unclosed(open);
      if (!hasOddQuotes) continue;
      yield open;
      open = undefined;
    } else if (hasOddQuotes && !/^\s*[{#]/.test(text) && /(^|[,;\t|])"/.test(text)) open = { number, text };
    else yield { number, text };
  }
  if (open) throw unclosed(open);
}

function objectIn(text: string, place: string): object {
  const value = inFile(place, () => parseJsonLine(text, 'object'));
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  throw new InputError(`${place}: it is ${show(value)}: give one whole object on each line`);
}
