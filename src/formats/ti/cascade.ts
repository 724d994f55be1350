// A capture of the four-chip cascade: each chip's file has frames, loops, chirps, samples, receivers, then I and Q.
import { InputError } from '../../input-error.js';
import type { ImportOptions, Overrides, RecordingLayout } from '../layout.js';
import { readExtent, type Run, sizeOf } from '../pulse-file.js';
import type { PulseDecoder } from '../sample-format.js';
import { readCascadeCalibration } from './cascade/calibration.js';
import { findFrames, isCascadeFile } from './cascade/files.js';
import { CASCADE_BOARD, type CascadeRadar, CHIPS, readCascadeRadar, RX_PER_CHIP } from './cascade/radar.js';
import { findSettings } from './find-settings.js';
import { multiplyEach } from '../../numerics/fft.js';

/** Of one sample in one chip's file. */
const WORDS = 2 * RX_PER_CHIP;

export const isCascadeBoard = ({ board }: ImportOptions): boolean => board?.toLowerCase() === CASCADE_BOARD;
export const isCascade = (path: string, options: ImportOptions): boolean =>
  options.board === undefined ? isCascadeFile(path) : isCascadeBoard(options);

export function readCascade(path: string, overrides: Overrides, options: ImportOptions): RecordingLayout {
  sizeOf(path);
  const cfg = options.cfg ?? findSettings(path);
  if (!cfg)
    throw new InputError(`${path} is taken for a cascade's capture: name its .mmwave.json with --cfg`);
  const unused = (['lanes', 'reordered', 'axes'] as const).find((key) => options[key] !== undefined);
  if (unused)
    throw new InputError(`${unused} has no use for ${path}, which is taken for a cascade's capture`);
  const cascade = readCascadeRadar(cfg, overrides);
  const { radar, storedChirps, senders, loops, warnings } = cascade;
  const { waveform } = radar;
  if (waveform.kind !== 'fmcw-tdm' || waveform.real)
    throw new InputError("radar.waveform must be fmcw-tdm, and not real, for a cascade's capture");
  const loopBytes = 2 * WORDS * storedChirps * waveform.samples;
  const bytesPerPulse = CHIPS.length * loopBytes;
  const chips = findFrames(path, loops * loopBytes, warnings);

  // The pulses are read as one stream, with a hole where any chip lacks a frame.
  const runs: Run[] = [];
  const frameBytes = loops * bytesPerPulse;
  for (const frame of chips[0].keys()) {
    if (!chips.every((frames) => frames.has(frame))) continue;
    const [last, offset] = [runs.at(-1)?.extents[0], frame * frameBytes];
    if (last && last.offset + last.length === offset) last.length += frameBytes;
    else runs.push({ firstIndex: frame * loops, extents: [{ offset, length: frameBytes }] });
  }
  if (runs.length === 0)
    throw new InputError(`${path} has no whole frame: one takes ${loops * loopBytes} bytes from each chip`);
  const read = (into: Uint8Array, offset: number): void => {
    for (let at = 0; at < into.length; at += loopBytes) {
      const pulse = Math.floor((offset + at) / bytesPerPulse);
      const frame = chips[(at / loopBytes) % CHIPS.length].get(Math.floor(pulse / loops));
      const bytes =
        frame &&
        readExtent(frame.path, { offset: frame.offset + (pulse % loops) * loopBytes, length: loopBytes });
      if (bytes?.length !== loopBytes)
        throw new InputError(`${frame?.path ?? path} became shorter while it was being read`);
      into.set(bytes, at);
    }
  };

  const isQFirst = options.iqOrder ? options.iqOrder === 'qi' : cascade.isQFirst;
  const { cascadeCalibration: calibration, calibrationPadding: padding } = options;
  const factors =
    calibration === undefined
      ? undefined
      : readCascadeCalibration(calibration, waveform, senders, padding, warnings);
  const decode = decoderOf({ ...cascade, isQFirst }, waveform.samples, factors);
  const format = `TI cascade, ${isQFirst ? 'Q' : 'I'} first, ${factors ? 'with' : 'without'} TI's calibration`;
  const found = [`chirps from TX ${senders.map((sender) => sender + 1).join(', ')}`, `settings in ${cfg}`];
  const assumed = options.board ? [] : [`the board is ${CASCADE_BOARD}, as the files' names suggest`];
  return { format, radar, file: { path, runs, bytesPerPulse, decode, read }, warnings, found, assumed };
}

/** For one loop of each chip, end to end. */
function decoderOf(cascade: CascadeRadar, samples: number, factors?: Float32Array): PulseDecoder {
  const { storedChirps, chirps, bits, isQFirst } = cascade;
  const chipWords = WORDS * storedChirps * samples;
  // Shorter words do not have their sign extended.
  const [shift, swap] = [32 - bits, isQFirst ? 1 : 0];
  return (bytes, byteOffset, values) => {
    const words = new Int16Array(bytes, byteOffset, CHIPS.length * chipWords);
    let at = 0;
    for (const chirp of chirps) {
      for (let row = chirp * samples; row < (chirp + 1) * samples; row++) {
        for (let from = row * WORDS; from < words.length; from += chipWords) {
          for (let word = 0; word < WORDS; word++)
            values[at++] = (words[from + (word ^ swap)] << shift) >> shift;
        }
      }
    }
    if (factors) multiplyEach(values, factors);
    return values;
  };
}
