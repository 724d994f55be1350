// Tables with named columns, of any length: delimited text as people save it, or JSON Lines.
import { parseJsonLine } from '../../text/json.js';
import { show } from '../../text/phrases.js';
import { inFile } from '../../text/files.js';
import { numberIn } from '../../config/tidy.js';
import { InputError } from '../../input-error.js';
import { type Line, readLines } from '../../text/lines.js';
import { bestDelimiter, BLANK, COMMENT, headerOf, MAX_TITLE_LINES, MISSING, splitCells } from './cells.js';
import { type Column, type Columns, createHeaderReader, type Header, sizeOf } from './columns.js';

const MAX_ROW_BYTES = 2 ** 20;
export const LARGEST = 1e12;
const UNIT = /^[[(]?(s|m|m\/s|mps|db|deg|°|-|)[\])]?$/i;

/** One row. A fault names its place. */
export class Row<Name extends string> {
  constructor(
    private readonly place: string,
    readonly columns: ReadonlyMap<Name, Column>,
    private readonly values: unknown[],
  ) {}

  private cell(name: Name): unknown {
    const column = this.columns.get(name);
    return column && this.values[column.index];
  }

  /** Whether the table has this column. */
  has(name: Name): boolean {
    return this.columns.has(name);
  }

  isEmpty(name: Name): boolean {
    const cell = this.cell(name) ?? '';
    return typeof cell === 'string' && cell.trim() === '';
  }

  /** In the product's unit and sign, as are the limits. */
  number(name: Name, low = -LARGEST, high = LARGEST): number {
    const cell = this.cell(name);
    const given = typeof cell === 'string' ? numberIn(cell) : cell;
    if (typeof given !== 'number' || Number.isNaN(given))
      throw this.fault(
        name,
        `it is ${this.isEmpty(name) ? 'empty' : show(cell)}: give a number, such as 1.5`,
      );
    const { sign = 1, unit = 1 } = this.columns.get(name) ?? {};
    // Dividing by a whole number keeps 50 ms at exactly 0.05 s.
    const value = sign * (unit < 1 ? given / Number((1 / unit).toPrecision(15)) : given * unit);
    if (value >= low && value <= high) return value;
    const [from, to] = [low, high].map((end) =>
      Math.abs(end) === LARGEST ? end.toExponential() : Number((end / unit).toPrecision(6)),
    );
    throw this.fault(name, `it is ${show(cell)}: give a number from ${from} to ${to}`);
  }

  /** The same, where a cell may be left empty or say that it has no value. */
  optional(name: Name, low?: number, high?: number): number | undefined {
    const cell = this.cell(name);
    const isAbsent = this.isEmpty(name) || (typeof cell === 'string' && MISSING.test(cell));
    return isAbsent ? undefined : this.number(name, low, high);
  }

  fault(name: Name, cause: string): InputError {
    return new InputError(`${this.place}, column ${name}: ${cause}`);
  }
}

/** The rows of a file, or of standard input for `-`, as they are asked for. Rows count as the file's lines do. */
export async function* readRows<Name extends string>(
  path: string,
  wanted: Columns<Name>,
  warn: (text: string) => void,
): AsyncGenerator<Row<Name>> {
  const file = path === '-' ? 'standard input' : path;
  const readHeader = createHeaderReader(wanted);
  const checked = (place: string, { columns, fault, repeated }: Header<Name>): Map<Name, Column> => {
    if (fault) throw new InputError(`${place}: ${fault}`);
    if (repeated) throw new InputError(`${place}: two columns are named ${repeated}: keep one`);
    return columns;
  };

  let table: { delimiter: string; columns: Map<Name, Column>; width: number; text: string } | undefined;
  // The line above the table that looks most like its header, for the message if none will do.
  let nearest: { place: string; header: Header<Name> } | undefined;
  // Most lines of JSON have the keys of the line before.
  let keyed: { keys: string; columns: Map<Name, Column> } | undefined;
  let [titles, titleCharacters, rows] = [0, 0, 0];
  for await (const { number, text } of records(readLines(path, MAX_ROW_BYTES), file)) {
    const place = `${file}, row ${number}`;
    if (BLANK.test(text)) continue;
    if (table) {
      if (COMMENT.test(text) || text === table.text) continue;
      const cells = splitCells(text, table.delimiter);
      if (rows === 0 && takeUnits(cells, table.columns, wanted)) continue;
      const { width } = table;
      if (cells.length < width || cells.slice(width).some((cell) => cell.trim() !== ''))
        throw new InputError(`${place}: it has ${cells.length} values, but the header has ${width}`);
      rows++;
      yield new Row(place, table.columns, cells);
    } else if (/^\s*({|\[\s*({|$))/.test(text) || rows > 0) {
      if (COMMENT.test(text)) continue;
      const object = objectIn(text, place);
      const keys = JSON.stringify(Object.keys(object));
      if (keys !== keyed?.keys) keyed = { keys, columns: checked(place, readHeader(Object.keys(object))) };
      rows++;
      yield new Row(place, keyed.columns, Object.values(object));
    } else {
      const delimiter = bestDelimiter((each) => {
        const { fault, columns } = readHeader(headerOf(text, each));
        return fault ? columns.size : Infinity;
      });
      const names = headerOf(text, delimiter);
      const header = readHeader(names);
      if (header.columns.size > (nearest?.header.columns.size ?? -1)) nearest = { place, header };
      if (!header.fault) table = { delimiter, columns: checked(place, header), width: names.length, text };
      titleCharacters += text.length;
      if (!table && (++titles > MAX_TITLE_LINES || titleCharacters > MAX_ROW_BYTES)) break;
    }
  }
  if (table || rows > 0) return;
  if (nearest) checked(nearest.place, nearest.header);
  else warn(`${file} is empty`);
}

/** Whether `cells` are a row of units. If so, each column that had no unit takes its own. */
function takeUnits<Name extends string>(
  cells: string[],
  columns: Map<Name, Column>,
  { quantities }: Columns<Name>,
): boolean {
  const sized = [...columns].map(([name, column]) => {
    const cell = cells[column.index]?.trim() ?? '';
    const size = /\d/.test(cell) ? undefined : sizeOf(cell.replace('°', 'deg'), quantities[name].units);
    return { column, size, isUnit: size === undefined ? UNIT.test(cell) : size === (column.unit ?? size) };
  });
  const hasUnits =
    sized.some(({ size }) => size !== undefined) || cells.every((cell) => UNIT.test(cell.trim()));
  if (!hasUnits || !sized.every(({ isUnit }) => isUnit)) return false;
  for (const { column, size } of sized) column.unit ??= size;
  return true;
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
