// Snapshots and positions from .npy, .mat and CSV files.
import { extname } from 'node:path';
import { oneOf, show } from '../text/phrases.js';
import { inFile, readTextFile, readWholeFile } from '../text/files.js';
import { InputError } from '../input-error.js';
import type { ComplexMatrix } from '../numerics/matrix.js';
import { readMat, type StoredVariable, type Variable } from './mat.js';
import { parseNpyHeader } from './npy.js';
import { parseTable, type Table } from './tables/numbers.js';
import { bytesPerValue, valueReader } from './sample-format.js';
import { MAX_SNAPSHOT_VALUES } from '../config/matrix.js';

const MAX_MEBIBYTES = { binary: 256, text: 32 };
const POSITION = /^(pos|x\b|x_)/i;
const INDEX = /^(|#|n|no\.?|nr\.?|index|channel|element|antenna)$/;
const HEIGHT = /^(height|z\b|z_)/i;
const [REAL, IMAGINARY] = [/(^|[^a-z])(re|real|i)([^a-z]|$)/, /(^|[^a-z])(im|imag|imaginary|q)([^a-z]|$)/];

function fromNpy(bytes: Buffer): Variable {
  const { format, isComplex, shape, strides, offset } = parseNpyHeader(bytes, bytes.length);
  const count = shape.reduce((product, length) => product * length);
  if (count > MAX_SNAPSHOT_VALUES)
    throw new InputError(`it has ${count} values: the limit is ${MAX_SNAPSHOT_VALUES}`);
  const [read, view] = [valueReader(format), new DataView(bytes.buffer, bytes.byteOffset + offset)];
  const partOf = (part: number): Float64Array =>
    new Float64Array(count).map((_, at) => {
      let place = part;
      for (let axis = 0, rest = at; axis < shape.length; rest = Math.floor(rest / shape[axis++]))
        place += (rest % shape[axis]) * strides[axis];
      return read(view, place * bytesPerValue(format));
    });
  return { name: 'array', shape, re: partOf(0), im: isComplex ? partOf(1) : undefined };
}

/** A column of positions or of heights is a variable of its own. Plain numbers are pairs, unless the file is a list. */
function fromTable(table: Table, isList: boolean): Variable[] {
  const { names, rows, columns: width } = table;
  const start = names.length > 1 && INDEX.test(names[0]) ? 1 : 0;
  const gather = (columns: number[], part: 're' | 'im'): Float64Array => {
    const [from, into] = [table[part], new Float64Array(rows * columns.length)];
    columns.forEach((column, at) => {
      for (let row = 0; from && row < rows; row++) {
        const value = from[row * width + column];
        into[at * rows + row] = Number.isNaN(value) ? 0 : value;
      }
    });
    return into;
  };
  const all = Array.from({ length: width - start }, (_, at) => start + at);
  const named = (pattern: RegExp): number[] =>
    names.length === 0 ? [] : all.filter((column) => pattern.test(names[column]));
  const isReal = (column: number): boolean => {
    for (let at = column; table.im && at < table.im.length; at += width)
      if (!Number.isNaN(table.im[at])) return false;
    return true;
  };
  // Snapshots may be named z too, but they are complex, or come as a pair of parts.
  const isHeight = (column: number): boolean =>
    !REAL.test(names[column]) && !IMAGINARY.test(names[column]) && isReal(column);
  const placed = [...named(POSITION).slice(0, 1), ...named(HEIGHT).filter(isHeight).slice(0, 1)];
  const positions = placed.map((column) => ({
    name: names[column],
    shape: [rows],
    re: gather([column], 're'),
  }));
  const rest = all.filter((column) => !placed.includes(column));
  const isComplex = !all.every(isReal);
  if (rest.length === 0 || (isList && positions.length > 0)) return positions;
  if (isComplex || isList) {
    return [
      ...positions,
      {
        name: names[start] ?? 'table',
        shape: [rows, rest.length],
        re: gather(rest, 're'),
        im: isComplex ? gather(rest, 'im') : undefined,
      },
    ];
  }
  const parts = [named(REAL), named(IMAGINARY)];
  const isNamed = parts.every(({ length }) => 2 * length === rest.length);
  const [real, imaginary] = isNamed ? parts : [0, 1].map((part) => rest.filter((_, at) => at % 2 === part));
  if (real.length !== imaginary.length) {
    throw new InputError(
      `it has ${rest.length} columns of plain numbers: give pairs of real and imaginary parts, or values such as 1+2j`,
    );
  }
  if (!isNamed && names.some((name) => /^(mag|abs|amp|phase|arg)/.test(name)))
    throw new InputError('it has magnitudes or phases: give real and imaginary parts');
  return [
    ...positions,
    { name: 'table', shape: [rows, real.length], re: gather(real, 're'), im: gather(imaginary, 're') },
  ];
}

/** Columns meant for positions or heights that hold no number, as variables with no values. */
function blanksOf({ wideHeader, columns, re }: Table): Variable[] {
  const isCountAlone =
    columns === 1 && wideHeader[0]?.isRead && re.every((value, at) => value === re[0] + at);
  const isPlaced = wideHeader.some(({ name, isRead }) => isRead && POSITION.test(name));
  return wideHeader.flatMap(({ name, isRead }) => {
    const blank = { name, shape: [0], re: new Float64Array(0) };
    if (isRead || !name) return [];
    if (HEIGHT.test(name)) return [blank];
    return !isPlaced && (POSITION.test(name) || isCountAlone) ? [{ ...blank, field: 'positions' }] : [];
  });
}

export function readVariables(path: string, isList = false): Variable[] {
  return inFile(path, () => {
    const ending = extname(path).toLowerCase();
    if (ending === '.mat') return readMat(path);
    if (ending === '.npz') throw new InputError('it is an archive: save the one array with numpy.save');
    if (ending === '.npy') return [fromNpy(readWholeFile(path, MAX_MEBIBYTES.binary))];
    const table = parseTable(readTextFile(path, MAX_MEBIBYTES.text), isList);
    return [...fromTable(table, isList), ...blanksOf(table)];
  });
}

export const describe = ({ name, shape, im }: Variable | StoredVariable): string =>
  `${name} (${shape.join(' × ')}, ${im ? 'complex' : 'real'})`;

/** The one likely variable. Otherwise the error lists what the file holds. */
export function theOne<Kind extends Variable | StoredVariable>(
  path: string,
  all: Kind[],
  likely: Kind[],
  advice: string,
): Kind {
  if (likely.length === 1) return likely[0];
  throw new InputError(
    `${path} holds ${oneOf(all.slice(0, 12).map(describe), 'and') || 'no numbers'}: ${advice}`,
  );
}

/** The variable of that name, or else the only complex one, or the only one. */
export function snapshotsAmong(path: string, variables: Variable[], name?: string): ComplexMatrix {
  const complex = variables.filter(({ im }) => im);
  const likely =
    name === undefined
      ? complex.length > 0
        ? complex
        : variables
      : variables.filter((each) => each.name === name);
  const variable = theOne(
    path,
    variables,
    likely,
    name === undefined ? 'name the snapshots with --variable' : `none is ${show(name)}`,
  );
  const [rows = 1, columns = 1, ...more] = variable.shape.filter((length) => length > 1);
  if (more.length > 0)
    throw new InputError(
      `${path} holds ${describe(variable)}: give channels × snapshots, or use replay for raw samples`,
    );
  if (!variable.im)
    throw new InputError(
      `${path} holds ${describe(variable)}: snapshots must be complex, or left and right look alike`,
    );
  return { rows, columns, re: variable.re, im: variable.im };
}

const NAMES = { positions: POSITION, heights: HEIGHT };
const isNamedLike = (kind: keyof typeof NAMES, { name, field = name }: Variable): boolean =>
  NAMES[kind].test(field);
const isRealList = ({ shape, im }: Variable): boolean =>
  !im && shape.filter((length) => length > 1).length === 1;

/** The only list of real numbers, or the one that is named like positions. */
export function positionsAmong(
  path: string,
  variables: Variable[],
  kind: keyof typeof NAMES = 'positions',
): { name: string; positions: number[] } {
  const lists = variables.filter(isRealList);
  const blank = variables.find((variable) => variable.re.length === 0 && isNamedLike(kind, variable));
  if (blank && !lists.some((list) => isNamedLike(kind, list)))
    throw new InputError(`${path} has no numbers in its column ${show(blank.name)}: fill in the ${kind}`);
  const likely = lists.length > 1 ? lists.filter((list) => isNamedLike(kind, list)) : lists;
  const { name, re } = theOne(path, variables, likely, `give the ${kind} as one row or column`);
  return { name, positions: [...re] };
}

/** Whether there is one list named like heights, of this length, beside the positions. */
export function hasHeights(variables: Variable[], channels: number): boolean {
  const lists = variables.filter(isRealList);
  const named = lists.filter((list) => isNamedLike('heights', list));
  return lists.length > 1 && named.length === 1 && named[0].re.length === channels;
}

export const hasPositions = (variables: Variable[]): boolean =>
  variables.some((variable) => !variable.im && isNamedLike('positions', variable));
