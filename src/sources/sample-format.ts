import { endianness } from 'node:os';

const ARRAYS = {
  f64: Float64Array,
  f32: Float32Array,
  i32: Int32Array,
  u32: Uint32Array,
  i16: Int16Array,
  u16: Uint16Array,
  i8: Int8Array,
  u8: Uint8Array,
};

/** How one I or Q value is stored. */
export interface SampleFormat {
  type: keyof typeof ARRAYS;
  bigEndian: boolean;
}

export const bytesPerValue = ({ type }: SampleFormat): number => ARRAYS[type].BYTES_PER_ELEMENT;

/** Fills `samples` from the pulse whose bytes start at `byteOffset`. It may spoil those bytes. */
export type PulseDecoder = (bytes: ArrayBuffer, byteOffset: number, samples: Float32Array) => void;

/** For values that lie in a pulse's own order. They keep their scale; unsigned ones are centred on zero. */
export function interleavedDecoder(format: SampleFormat): PulseDecoder {
  const size = bytesPerValue(format);
  const isForeign = size > 1 && format.bigEndian !== (endianness() === 'BE');
  const swap = size === 2 ? 'swap16' : size === 4 ? 'swap32' : 'swap64';
  const zero = format.type.startsWith('u') ? 2 ** (8 * size - 1) : 0;
  return (bytes, byteOffset, samples) => {
    if (isForeign) Buffer.from(bytes, byteOffset, size * samples.length)[swap]();
    const values = new ARRAYS[format.type](bytes, byteOffset, samples.length);
    if (zero === 0) samples.set(values);
    else for (let at = 0; at < samples.length; at++) samples[at] = values[at] - zero;
  };
}
