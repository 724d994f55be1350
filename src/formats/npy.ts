// NumPy's .npy header.
import { show } from '../text/phrases.js';
import { InputError } from '../input-error.js';
import { bytesPerValue, type SampleFormat } from './sample-format.js';

/** No header is longer. */
export const NPY_HEADER_BYTES = 2 ** 16;

export interface NpyHeader {
  format: SampleFormat;
  isComplex: boolean;
  shape: number[];
  /** From one index to the next on each axis, in real values. */
  strides: number[];
  offset: number;
  length: number;
}

/** `start` is the file's first bytes, and `size` the whole file's. */
export function parseNpyHeader(start: Buffer, size: number): NpyHeader {
  if (start.length < 12 || start.toString('latin1', 0, 6) !== '\x93NUMPY')
    throw new InputError('it is not a NumPy file: write it with numpy.save');
  const [from, headerBytes] = start[6] === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  const text = start.toString('latin1', from, from + headerBytes);
  const type = /'descr':\s*'([^']*)'/.exec(text)?.[1];
  const [, order, kind] = /^([<>|=])(c8|c16|f4|f8|[iu][1248])$/.exec(type ?? '') ?? [];
  if (!kind)
    throw new InputError(
      `its type is ${type === undefined ? 'not plain' : show(type)}: save complex or real numbers`,
    );
  const listed = /'shape':\s*\(([\d\sL,]*)\)/.exec(text)?.[1];
  const shape = listed?.match(/\d+/g)?.map(Number) ?? [];
  if (shape.length === 0 || shape.length > 8 || shape.includes(0))
    throw new InputError(`its shape is (${shape.slice(0, 9).join(', ')}): give 1 to 8 axes, none empty`);
  const isComplex = kind[0] === 'c';
  const bits = Number(kind.slice(1)) * (isComplex ? 4 : 8);
  const format = { type: `${isComplex ? 'f' : kind[0]}${bits}`, bigEndian: order === '>' } as SampleFormat;
  const isFortran = /'fortran_order':\s*True/.test(text);
  const valuesIn = (axes: number[]): number =>
    axes.reduce((product, length) => product * length, isComplex ? 2 : 1);
  const strides = shape.map((_, axis) => valuesIn(isFortran ? shape.slice(0, axis) : shape.slice(axis + 1)));
  const [offset, length] = [from + headerBytes, valuesIn(shape) * bytesPerValue(format)];
  if (offset + length > size)
    throw new InputError(
      `its shape (${shape.join(', ')}) takes ${offset + length} bytes, but it has ${size}: was it cut short?`,
    );
  return { format, isComplex, shape, strides, offset, length };
}
