// The array of a cube, in a .npy or a .mat file.
import { endianness } from 'node:os';
import { show } from '../text/phrases.js';
import { readStoredMat } from './mat.js';
import { NPY_HEADER_BYTES, type NpyHeader, parseNpyHeader } from './npy.js';
import { type PulseFile, readExtent, readFully, sizeOf } from './pulse-file.js';
import { bytesPerValue, valueReader, zeroOf } from './sample-format.js';
import { theOne } from './variables.js';
import { withFile } from '../text/files.js';

/** A MAT-file is read whole. */
const MAT_LIMITS = { fileMebibytes: 640, mebibytes: 640, values: 2 ** 25 };
const BIAS_VALUES = 2 ** 16;
const BUFFER_BYTES = 2 ** 20;

export interface CubeArray extends NpyHeader, Pick<PulseFile, 'read'> {
  /** In words. */
  kind: string;
}

export function readNpyArray(path: string): CubeArray {
  const header = parseNpyHeader(readExtent(path, { offset: 0, length: NPY_HEADER_BYTES }), sizeOf(path));
  return { ...header, kind: 'NumPy cube' };
}

/** The variable of that name, or else the largest. MATLAB drops last axes of length 1, so `rank` restores them. */
export function readMatArray(path: string, rank: number, name?: string): CubeArray {
  const all = readStoredMat(path, MAT_LIMITS);
  const most = Math.max(...all.map(({ re }) => re.length));
  const likely = all.filter((each) => (name === undefined ? each.re.length === most : each.name === name));
  const advice = name === undefined ? 'name the cube with --variable' : `none is ${show(name)}`;
  const { re, im, zero = 0, ...variable } = theOne('it', all, likely, advice);
  const shape = Array.from(
    { length: Math.max(rank, variable.shape.length) },
    (_, at) => variable.shape[at] ?? 1,
  );
  const parts = im ? 2 : 1;
  const values = new Float32Array(parts * re.length);
  for (let at = 0; at < re.length; at++) {
    values[parts * at] = re.at(at) - zero;
    if (im) values[2 * at + 1] = im.at(at) - zero;
  }
  return {
    kind: `MATLAB cube ${show(variable.name)}`,
    format: { type: 'f32', bigEndian: endianness() === 'BE' },
    isComplex: parts === 2,
    shape,
    strides: shape.map((_, axis) =>
      shape.slice(0, axis).reduce((product, length) => product * length, parts),
    ),
    offset: 0,
    length: values.byteLength,
    read: (into, offset) => into.set(new Uint8Array(values.buffer, offset, into.length)),
  };
}

/** Reads the array as slabs, one after another. A slab has the next `keptBytes` of every row of `rowBytes`. */
export function slabReader(
  path: string,
  { offset, length }: NpyHeader,
  rowBytes: number,
  keptBytes: number,
): CubeArray['read'] {
  const [rows, together] = [length / rowBytes, Math.floor(BUFFER_BYTES / rowBytes)];
  return (into, slabOffset) => {
    const skipped = (slabOffset - offset) / rows;
    const kept = Math.min(keptBytes, rowBytes - skipped);
    const buffer = Buffer.alloc(together * rowBytes);
    withFile(path, (descriptor) => {
      for (let row = 0; row < rows; row++) {
        const [from, to] = [offset + row * rowBytes, row * keptBytes];
        if (together === 0) {
          readFully(path, descriptor, into.subarray(to, to + kept), from + skipped);
          continue;
        }
        // Rows may be only a few bytes long, which is too little for a call each.
        if (row % together === 0)
          readFully(path, descriptor, buffer.subarray(0, (rows - row) * rowBytes), from);
        const start = (row % together) * rowBytes + skipped;
        if (kept > 64) buffer.copy(into, to, start, start + kept);
        else for (let at = 0; at < kept; at++) into[to + at] = buffer[start + at];
      }
    });
  };
}

/** Words that are narrower than their type, such as 12 bits in uint16, lie all on one side of zero: then their mean. */
export function biasOf(path: string, { format, offset, length, read }: CubeArray): number {
  const size = bytesPerValue(format);
  const extent = { offset, length: Math.min(length, size * BIAS_VALUES) };
  const bytes = read ? Buffer.alloc(extent.length) : readExtent(path, extent);
  read?.(bytes, offset);
  const [valueAt, view] = [valueReader(format), new DataView(bytes.buffer, bytes.byteOffset)];
  const values = Array.from(
    { length: bytes.length / size },
    (_, at) => valueAt(view, at * size) - zeroOf(format),
  );
  const isOneSided = values.every((value) => value >= 0) || values.every((value) => value <= 0);
  return isOneSided ? values.reduce((sum, value) => sum + value) / values.length : 0;
}
