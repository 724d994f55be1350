// Raw samples as a NumPy or MATLAB array, in any order of axes.
import { oneOf, show } from '../text/phrases.js';
import { inFile } from '../text/files.js';
import { InputError } from '../input-error.js';
import { waveformOf } from '../waveforms/index.js';
import { samplesPerPulse } from '../waveforms/range-axis.js';
import { isReal } from '../waveforms/radar.js';
import { biasOf, readMatArray, readNpyArray, slabReader } from './cube-array.js';
import { bytesPerValue, gatheringDecoder, type PulseDecoder } from './sample-format.js';
import { isCascadeBoard } from './ti/cascade.js';
import { readCascadeRadar } from './ti/cascade/radar.js';
import { readTiConfig } from './ti/dca1000.js';
import { type ImportOptions, mergeRadar, type Overrides, type RecordingLayout } from './layout.js';
import type { NpyHeader } from './npy.js';

const AXES = ['frame', 'pulse', 'chirp', 'tx', 'rx', 'sample', 'iq'];
const SYNONYMS = new Map([
  ['burst', 'frame'],
  ['loop', 'pulse'],
  ['transmitter', 'tx'],
  ['receiver', 'rx'],
  ['channel', 'rx'],
]);
/** A cube whose time axes are not the outermost is read in slabs of time, each of which is a pass over the file. */
const SLAB_BYTES = 2 ** 28;
const MAX_WOVEN_MEBIBYTES = 1024;

interface Axis {
  length: number;
  stride: number;
}

const namesIn = (given = ''): string[] =>
  (given.toLowerCase().match(/[^\s,;]+/g) ?? [])
    .map((name) => name.replace(/s$/, ''))
    .map((name) => SYNONYMS.get(name) ?? name);

function parseAxes({ shape, strides, isComplex }: NpyHeader, given?: string): Map<string, Axis> {
  const names = namesIn(given);
  const axes = new Map(names.map((name, at) => [name, { length: shape[at], stride: strides[at] }]));
  if (
    names.length !== shape.length ||
    axes.size !== shape.length ||
    names.some((name) => !AXES.includes(name))
  ) {
    const found = given === undefined ? 'missing' : show(given);
    throw new InputError(
      `--axes is ${found}: name each axis of (${shape.join(', ')}) once, from ${oneOf(AXES, 'and')}, as in chirp,rx,sample`,
    );
  }
  if (isComplex && axes.has('iq')) throw new InputError('it is complex, so it has no iq axis');
  if (axes.has('chirp') && (axes.has('pulse') || axes.has('tx')))
    throw new InputError('a chirp axis runs over pulses and transmitters: give it, or pulse and tx');
  return isComplex ? axes.set('iq', { length: 2, stride: 1 }) : axes;
}

export function readCube(
  path: string,
  overrides: Overrides,
  options: ImportOptions,
  slabBytes = SLAB_BYTES,
): RecordingLayout {
  const ti =
    options.cfg === undefined
      ? undefined
      : isCascadeBoard(options)
        ? readCascadeRadar(options.cfg, overrides)
        : readTiConfig(options.cfg, options, overrides);
  return inFile(path, () => {
    const header = /\.mat$/i.test(path)
      ? readMatArray(path, namesIn(options.axes).length, options.variable)
      : readNpyArray(path);
    const { format, offset, length } = header;
    const axes = parseAxes(header, options.axes);
    const radar = ti?.radar ?? mergeRadar({}, overrides, 'a cube does not describe its radar');
    if (axes.has('iq') === isReal(radar)) {
      throw new InputError(
        isReal(radar)
          ? 'it has I and Q, but radar.waveform.real is set'
          : 'it is real: it needs an iq axis of length 2, or radar.waveform.real for real samples',
      );
    }
    const parts = isReal(radar) ? 1 : 2;
    const axis = (name: string): Axis => axes.get(name) ?? { length: 1, stride: 0 };
    const chirps = ti?.chirps ?? [...Array(waveformOf(radar).segments).keys()];
    const [stored, samples] = [ti?.storedChirps ?? chirps.length, samplesPerPulse(radar) / chirps.length];
    const [frame, chirp, rx, sample, iq] = ['frame', 'chirp', 'rx', 'sample', 'iq'].map(axis);
    let [pulse, tx] = [axis('pulse'), axis('tx')];
    const expect = (name: string, found: number, wanted: number): void => {
      if (found !== wanted)
        throw new InputError(
          `its ${name} axis has ${found} entries, but the radar needs ${wanted}: is --axes right?`,
        );
    };
    if (axes.has('chirp')) {
      if (chirp.length % stored !== 0)
        expect('chirp', chirp.length, stored * Math.ceil(chirp.length / stored));
      [pulse, tx] = [
        { length: chirp.length / stored, stride: chirp.stride * stored },
        { length: stored, stride: chirp.stride },
      ];
    } else if (!axes.has('tx') && sample.length === stored * samples) {
      [tx, sample.length] = [{ length: stored, stride: sample.stride * samples }, samples];
    }
    expect('rx', rx.length, radar.rxPositions.length);
    expect('sample', sample.length, samples);
    expect('tx', tx.length, stored);
    expect('iq', iq.length, parts);
    if (frame.length > 1 && pulse.length !== radar.pulsesPerBurst) {
      throw new InputError(
        `its frames have ${pulse.length} pulses: set radar.pulsesPerBurst to that, and radar.burstRateHz to the frame rate`,
      );
    }
    const values = parts * stored * samples * rx.length;
    const isInOrder =
      (pulse.length === 1 || pulse.stride === values) &&
      (frame.length === 1 || frame.stride === values * pulse.length);
    if (!isInOrder && length > MAX_WOVEN_MEBIBYTES * 2 ** 20) {
      throw new InputError(
        `in this order of axes it cannot be streamed, and the limit is ${MAX_WOVEN_MEBIBYTES} MiB: save it with time outermost`,
      );
    }
    const [size, swap] = [bytesPerValue(format), options.iqOrder === 'qi' ? 1 : 0];
    const outer = frame.length > 1 ? frame : pulse;
    const slabs = isInOrder || header.read ? 1 : Math.ceil(length / slabBytes);
    const kept = Math.ceil(outer.length / slabs);
    // In a slab the outer time axis is shorter, and so are the strides of the axes that run over it.
    const strideOf = ({ stride }: Axis): number =>
      stride > outer.stride ? (stride / outer.length) * kept : stride;
    const gather = gatheringDecoder(
      format,
      { chirps, samples, receivers: rx.length },
      (slot, time, receiver, part) =>
        slot * strideOf(tx) +
        time * strideOf(sample) +
        receiver * strideOf(rx) +
        (part ^ swap) * strideOf(iq),
    );
    const file = {
      path,
      read:
        kept < outer.length
          ? slabReader(path, header, size * outer.stride * outer.length, size * outer.stride * kept)
          : header.read,
      runs: [{ firstIndex: 0, extents: [{ offset, length }] }],
      bytesPerPulse: size * values,
      decode: isReal(radar) ? asReal(gather, biasOf(path, header)) : gather,
      slab: isInOrder
        ? undefined
        : {
            pulses: outer === frame ? kept * pulse.length : kept,
            startOf: (at: number) =>
              size * (Math.floor(at / pulse.length) * frame.stride + (at % pulse.length) * strideOf(pulse)),
          },
    };
    return {
      format: `${header.kind}, (${header.shape.join(', ')})`,
      radar,
      file,
      settings: ti && 'settings' in ti ? ti.settings : undefined,
      warnings: ti?.warnings ?? [],
    };
  });
}

/** With no iq axis, each value is gathered as both I and Q. */
const asReal =
  (gather: PulseDecoder, bias: number): PulseDecoder =>
  (bytes, byteOffset, values) => {
    gather(bytes, byteOffset, values);
    for (let at = 0; at < values.length; at += 2) {
      values[at] -= bias;
      values[at + 1] = 0;
    }
    return values;
  };
