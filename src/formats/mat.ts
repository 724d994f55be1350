// MATLAB's level 5 MAT-files: tagged elements, some of them compressed.
import { existsSync, statSync } from 'node:fs';
import { constants, inflateSync } from 'node:zlib';
import { readWholeFile } from '../text/files.js';
import { InputError } from '../input-error.js';
import { readExtent } from './pulse-file.js';
import { bytesPerValue, type SampleFormat, valueReader } from './sample-format.js';
import { MAX_SNAPSHOT_VALUES } from '../config/matrix.js';

const HEADER_BYTES = 128;
const [MATRIX, COMPRESSED] = [14, 15];
const TYPES: Partial<Record<number, SampleFormat['type']>> = {
  1: 'i8',
  2: 'u8',
  3: 'i16',
  4: 'u16',
  5: 'i32',
  6: 'u32',
  7: 'f32',
  9: 'f64',
  12: 'i64',
  13: 'u64',
};
/** Classes from double to uint64. The others are structures, cells, text and sparse arrays. */
const NUMERIC_CLASSES = { first: 6, last: 15 };
const STRUCTURE_CLASS = 2;
const MAX_DEPTH = 8;
const COMPLEX_FLAG = 0x800;
/** The middle of the range, for the classes from uint8 to uint64. */
const ZEROS: Partial<Record<number, number>> = { 9: 2 ** 7, 11: 2 ** 15, 13: 2 ** 31, 15: 2 ** 63 };
const SNAPSHOT_LIMITS = { fileMebibytes: 256, mebibytes: 512, values: MAX_SNAPSHOT_VALUES };
const MAX_VARIABLES = 4096;
const TAG_SEARCH_BYTES = 256;
const MAX_DEFLATE_RATIO = 1032;
const TOO_MUCH = 'it holds too much else: save the one variable alone';

interface Element {
  type: number;
  data: Buffer;
}

function* elementsOf(bytes: Buffer, bigEndian: boolean): Generator<Element, undefined> {
  for (let at = 0; at + 8 <= bytes.length;) {
    const [tag, next] = [at, at + 4].map((offset) =>
      bigEndian ? bytes.readUInt32BE(offset) : bytes.readUInt32LE(offset),
    );
    // Up to four bytes are packed into the tag itself.
    const [start, length] = tag >>> 16 ? [at + 4, Math.min(4, tag >>> 16)] : [at + 8, next];
    if (start + length > bytes.length) throw new InputError('it ends inside a variable: was it cut short?');
    yield { type: tag & 0xffff, data: bytes.subarray(start, start + length) };
    at = tag === COMPRESSED ? start + length : at + 8 * Math.ceil((start + length - at) / 8);
  }
}

/** Numbers where they lie in the file, which are converted as they are read. */
interface Stored {
  length: number;
  at: (index: number) => number;
}

export interface StoredVariable extends Omit<Variable, 're' | 'im'> {
  re: Stored;
  im?: Stored;
}

function storedIn(element: Element | undefined, bigEndian: boolean, most: number): Stored {
  const type = element && TYPES[element.type];
  if (!type) throw new InputError('a variable is damaged');
  const { buffer, byteOffset, length } = element.data;
  const [read, size, view] = [
    valueReader({ type, bigEndian }),
    bytesPerValue({ type, bigEndian }),
    new DataView(buffer, byteOffset, length),
  ];
  if (length / size > most)
    throw new InputError(`a variable has more than ${most} values: save less, or a cube as .npy`);
  return { length: Math.floor(length / size), at: (index) => read(view, index * size) };
}

function numbersOf({ length, at }: Stored, most = length): Float64Array {
  const numbers = new Float64Array(Math.min(length, most));
  for (let index = 0; index < numbers.length; index++) numbers[index] = at(index);
  return numbers;
}

/** A single structure's fields are named by their `path`, such as `data.snapshots`. */
function* variablesOf(
  data: Buffer,
  bigEndian: boolean,
  most: number,
  path: string[] = [],
): Generator<StoredVariable> {
  const parts = elementsOf(data, bigEndian);
  const next = (): Stored => storedIn(parts.next().value, bigEndian, most);
  const [flags = 0] = data.length > 0 ? numbersOf(next(), 1) : [];
  const kind = flags & 0xff;
  if (kind !== STRUCTURE_CLASS && (kind < NUMERIC_CLASSES.first || kind > NUMERIC_CLASSES.last)) return;
  const shape = [...numbersOf(next(), 32)];
  const own = parts.next().value?.data.toString('latin1', 0, 64) ?? '';
  const names = path.length > 0 ? path : [own];
  if (kind === STRUCTURE_CLASS) {
    if (names.length > MAX_DEPTH || shape.some((length) => length !== 1)) return;
    const [[width], fields] = [numbersOf(next(), 1), parts.next().value?.data ?? Buffer.alloc(0)];
    for (let at = 0; width >= 1 && at < fields.length; at += width) {
      const [field] = fields.toString('latin1', at, at + Math.min(64, width)).split('\0');
      const element = parts.next().value;
      if (element?.type !== MATRIX) throw new InputError('a variable is damaged');
      yield* variablesOf(element.data, bigEndian, most, [...names, field]);
    }
    return;
  }
  const [re, im] = [next(), flags & COMPLEX_FLAG ? next() : undefined];
  const isWhole =
    shape.every((length) => Number.isInteger(length) && length >= 0) &&
    shape.reduce((product, length) => product * length, 1) === re.length;
  if (!isWhole || (im && im.length !== re.length)) throw new InputError('a variable is damaged');
  if (re.length > 0 && names[0])
    yield { name: names.join('.'), field: path.at(-1), shape, re, im, zero: ZEROS[kind] };
}

/** Refuses every other kind of MAT-file. */
function isBigEndian(header: Buffer): boolean {
  const [start, order] = [
    header.toString('latin1', 0, 10),
    header.toString('latin1', HEADER_BYTES - 2, HEADER_BYTES),
  ];
  if (start === 'MATLAB 7.3' || start.startsWith('\x89HDF')) {
    throw new InputError(
      "it is HDF5, as MATLAB v7.3 writes, which is not read: save it with '-v7', or open it with h5py and write .npy with numpy.save",
    );
  }
  if (order !== 'IM' && order !== 'MI')
    throw new InputError("it is not a level 5 MAT-file: save it with '-v7'");
  return order === 'MI';
}

export const readMat = (path: string): Variable[] =>
  readStoredMat(path, SNAPSHOT_LIMITS).map(({ re, im, ...variable }) => ({
    ...variable,
    re: numbersOf(re),
    im: im && numbersOf(im),
  }));

/** The file's numeric arrays. With what it unpacks to, it may take `mebibytes`, and each array may have so many `values`. */
export function readStoredMat(path: string, limits: typeof SNAPSHOT_LIMITS): StoredVariable[] {
  // Large files are the ones saved as v7.3, so the version is named before the size is. A pipe can be read only once.
  if (existsSync(path) && statSync(path).isFile())
    isBigEndian(readExtent(path, { offset: 0, length: HEADER_BYTES }));
  const bytes = readWholeFile(path, limits.fileMebibytes);
  const bigEndian = isBigEndian(bytes);
  const variables: StoredVariable[] = [];
  let [room, values, seen] = [limits.mebibytes * 2 ** 20 - bytes.length, 0, 0];
  for (let element of elementsOf(bytes.subarray(HEADER_BYTES), bigEndian)) {
    if (element.type === COMPRESSED) {
      const inflated = inflate(element.data, bigEndian, room, limits.mebibytes);
      room -= inflated.length;
      element = elementsOf(inflated, bigEndian).next().value ?? element;
    }
    for (const variable of element.type === MATRIX
      ? variablesOf(element.data, bigEndian, limits.values)
      : []) {
      values += variable.re.length;
      if (variables.push(variable) > MAX_VARIABLES || values > 2 * limits.values)
        throw new InputError(TOO_MUCH);
    }
    if (++seen > MAX_VARIABLES) throw new InputError(TOO_MUCH);
  }
  return variables;
}

function inflate(data: Buffer, bigEndian: boolean, room: number, mebibytes: number): Buffer {
  try {
    // The first tag gives the size, so that one buffer takes it all. Pieces would have to be joined in a second.
    const tag = inflateSync(data.subarray(0, TAG_SEARCH_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
    const size = tag.length < 8 ? 0 : bigEndian ? tag.readUInt32BE(4) : tag.readUInt32LE(4);
    const chunkSize = Math.min(size, room, MAX_DEFLATE_RATIO * data.length) + 2 ** 14;
    return inflateSync(data, { maxOutputLength: Math.max(1, room), chunkSize });
  } catch (error) {
    const isLarge = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    throw new InputError(
      isLarge
        ? `with what it unpacks to, it takes more than the limit of ${mebibytes} MiB`
        : `a compressed variable is damaged (${(error as Error).message})`,
    );
  }
}

/** An array of numbers from a file, first axis fastest. */
export interface Variable {
  name: string;
  /** In a structure: the last part of `name`. */
  field?: string;
  shape: number[];
  re: Float64Array;
  im?: Float64Array;
  /** The middle of an unsigned type's range. */
  zero?: number;
}
