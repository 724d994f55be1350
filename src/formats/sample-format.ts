import { endianness } from 'node:os';
import { show } from '../text/phrases.js';
import { InputError } from '../input-error.js';
import { isReal, type Radar } from '../waveforms/radar.js';
import { valuesPerPulse } from '../waveforms/range-axis.js';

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
  type: keyof typeof ARRAYS | 'i64' | 'u64';
  bigEndian: boolean;
}

/** SigMF's datatypes. */
export const DATATYPE = /^[cr]((f32|f64|[iu]32|[iu]16)_[lb]e|[iu]8(_[lb]e)?)$/i;
export const DATATYPE_ADVICE =
  'give a datatype with its byte order, such as cf32_le, ci16_be, cu8 or ri16_le';

const formatOf = (datatype: string): SampleFormat => ({
  type: datatype.toLowerCase().slice(1).split('_')[0] as SampleFormat['type'],
  bigEndian: /_be$/i.test(datatype),
});

export const bytesPerValue = ({ type }: SampleFormat): number => Number(type.slice(1)) / 8;

/** Unsigned samples are centred on this. */
export const zeroOf = (format: SampleFormat): number =>
  format.type.startsWith('u') ? 2 ** (8 * bytesPerValue(format) - 1) : 0;

/** Reads one value, at any alignment. */
export function valueReader({
  type,
  bigEndian,
}: SampleFormat): (view: DataView, byteOffset: number) => number {
  const isLittle = !bigEndian;
  const readers: Record<SampleFormat['type'], (view: DataView, at: number) => number> = {
    f64: (view, at) => view.getFloat64(at, isLittle),
    f32: (view, at) => view.getFloat32(at, isLittle),
    i64: (view, at) => Number(view.getBigInt64(at, isLittle)),
    u64: (view, at) => Number(view.getBigUint64(at, isLittle)),
    i32: (view, at) => view.getInt32(at, isLittle),
    u32: (view, at) => view.getUint32(at, isLittle),
    i16: (view, at) => view.getInt16(at, isLittle),
    u16: (view, at) => view.getUint16(at, isLittle),
    i8: (view, at) => view.getInt8(at),
    u8: (view, at) => view.getUint8(at),
  };
  return readers[type];
}

/** The pulse whose bytes start at `byteOffset`: in `samples`, or where it lies if it needs no change. It may spoil those bytes. */
export type PulseDecoder = (
  bytes: ArrayBuffer,
  byteOffset: number,
  samples: Float32Array,
  index?: number,
) => Float32Array;

/** For values that lie in a pulse's own order. They keep their scale; unsigned ones are centred on zero. */
function interleavedDecoder(format: SampleFormat): PulseDecoder {
  const size = bytesPerValue(format);
  const isForeign = size > 1 && format.bigEndian !== (endianness() === 'BE');
  const swap = size === 2 ? 'swap16' : size === 4 ? 'swap32' : 'swap64';
  const zero = zeroOf(format);
  const views = new Map<number, ArrayLike<number> & { buffer: ArrayBuffer }>();
  return (bytes, byteOffset, samples) => {
    if (isForeign) Buffer.from(bytes, byteOffset, size * samples.length)[swap]();
    let values = views.get(byteOffset);
    if (values?.buffer !== bytes)
      views.set(
        byteOffset,
        (values = new ARRAYS[format.type as keyof typeof ARRAYS](bytes, byteOffset, samples.length)),
      );
    if (values instanceof Float32Array) return values;
    if (zero === 0) samples.set(values);
    else for (let at = 0; at < samples.length; at++) samples[at] = values[at] - zero;
    return samples;
  };
}

/** Gives each real value a Q of 0. */
function realDecoder(format: SampleFormat, count: number): PulseDecoder {
  const [decode, scratch] = [interleavedDecoder(format), new Float32Array(count)];
  return (bytes, byteOffset, samples) => {
    const values = decode(bytes, byteOffset, scratch);
    for (let at = 0; at < count; at++) {
      samples[2 * at] = values[at];
      samples[2 * at + 1] = 0;
    }
    return samples;
  };
}

/** The bytes of one of this radar's pulses in a SigMF datatype. Throws if the two do not suit each other. */
export function bytesPerPulseOf(radar: Radar, datatype: string): number {
  const fault = (advice: string): Error => new InputError(`datatype is ${show(datatype)}: ${advice}`);
  if (!DATATYPE.test(datatype)) throw fault(DATATYPE_ADVICE);
  if (/^r/i.test(datatype) !== isReal(radar)) {
    throw fault(
      isReal(radar)
        ? 'radar.waveform.real is set, so give a real datatype, such as rf32_le or ri16_le'
        : 'give a complex datatype, or set radar.waveform.real for the real samples of fmcw-tdm',
    );
  }
  return (valuesPerPulse(radar) * bytesPerValue(formatOf(datatype))) / (isReal(radar) ? 2 : 1);
}

export const datatypeDecoder = (radar: Radar, datatype: string): PulseDecoder =>
  isReal(radar)
    ? realDecoder(formatOf(datatype), valuesPerPulse(radar) / 2)
    : interleavedDecoder(formatOf(datatype));

export interface PulseShape {
  /** Of the stored chirps, those that the radar has, in its order. A coded pulse counts as one chirp. */
  chirps: number[];
  samples: number;
  receivers: number;
}

/** For values in any order. `placeOf` counts values from the pulse's start, and `part` is 0 for I and 1 for Q. */
export function gatheringDecoder(
  format: SampleFormat,
  { chirps, samples, receivers }: PulseShape,
  placeOf: (chirp: number, sample: number, receiver: number, part: number) => number,
): PulseDecoder {
  const [read, zero] = [valueReader(format), zeroOf(format)];
  const offsets = Uint32Array.from({ length: 2 * chirps.length * samples * receivers }, (_, at) => {
    const row = Math.floor(at / (2 * receivers));
    return (
      bytesPerValue(format) *
      placeOf(chirps[Math.floor(row / samples)], row % samples, (at >> 1) % receivers, at & 1)
    );
  });
  let view = new DataView(new ArrayBuffer(0));
  return (bytes, byteOffset, values) => {
    if (view.buffer !== bytes) view = new DataView(bytes);
    for (let at = 0; at < values.length; at++) values[at] = read(view, byteOffset + offsets[at]) - zero;
    return values;
  };
}
