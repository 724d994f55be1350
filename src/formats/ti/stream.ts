// What a radar's settings say of the stream that its card sends.
import type { Settings } from '../../config/schema.js';
import { inFile } from '../../text/files.js';
import { InputError } from '../../input-error.js';
import type { Radar } from '../../waveforms/radar.js';
import { valuesPerPulse } from '../../waveforms/range-axis.js';
import type { ImportOptions, Overrides } from '../layout.js';
import { type CaptureLayout, frameBytes, loopDecoder } from './capture-layout.js';
import { withStreamOn } from './console.js';
import { readTiConfig } from './dca1000.js';
import { cappedThreshold, createExcerpt, inferThreshold } from './capture/sample-checks.js';

export interface CardStream {
  radar: Radar;
  layout: CaptureLayout;
  /** The stages' settings that the file asks for. The user's go over them. */
  settings: Settings;
  warnings: string[];
}

/** `isSent` says that we set the radar up ourselves, and so turn its stream on whatever the file says. */
export function readCardStream(
  cfg: string,
  options: ImportOptions,
  overrides: Overrides,
  isSent: boolean,
): CardStream {
  const edit = isSent ? withStreamOn : undefined;
  const { radar, settings, warnings, isStreamOff, ...ti } = readTiConfig(cfg, options, overrides, edit);
  const lanes = options.lanes ?? ti.lanes;
  if (!lanes)
    throw new InputError(`${cfg} does not say how many LVDS lanes there are: add --lanes 2 or --lanes 4`);
  const isQFirst = options.iqOrder ? options.iqOrder === 'qi' : ti.isQFirst;
  if (isStreamOff && !options.iqOrder) {
    warnings.push(
      `${cfg} turns the stream off, so the radar was set up some other way. ${isQFirst ? 'Q' : 'I'} is taken to come first, ` +
        'as adcbufCfg says: if ranges are mirrored, set --iq-order',
    );
  }
  const layout = { ...ti, lanes, isQFirst };
  if (layout.hasHeaders && layout.chirpThreshold === 0) {
    // Headers make a frame's length depend on the threshold, so it cannot wait for the samples.
    layout.chirpThreshold = cappedThreshold(layout);
    warnings.push(
      `the chirp threshold of 0 is taken for ${layout.chirpThreshold}, as in later SDKs: write the number in adcbufCfg to be sure`,
    );
  }
  inFile(cfg, () => frameBytes(layout));
  return { radar, layout, settings, warnings };
}

/** What a chirp threshold of 0 comes to depends on the SDK, and a frame's samples show it. */
export const settledBy = (frame: ArrayBuffer, layout: CaptureLayout): CaptureLayout =>
  layout.chirpThreshold === 0 ? inferThreshold(createExcerpt(Buffer.from(frame)), layout, false) : layout;

export const framePeriodSeconds = ({ radar, layout }: CardStream): number =>
  1 / (radar.burstRateHz ?? radar.pulseRateHz / layout.loops);

/** The inverse of `loopDecoder`, found by decoding each word's own number. Values are rounded, and saturate. */
export function loopEncoder(
  { radar, layout }: CardStream,
  gain: number,
): (values: Float32Array, loop: number, frame: Int16Array) => void {
  const decode = loopDecoder({ ...layout, bits: 16 });
  const [length, words] = [valuesPerPulse(radar), frameBytes(layout) / 2];
  // From 1, so that a value that is not stored has place 0.
  const places = Array.from({ length: layout.loops }, () => new Int32Array(length));
  for (const shift of [0, 15]) {
    const digits = new Int16Array(words).map((_, at) => ((at + 1) >> shift) & 0x7fff);
    places.forEach((row, loop) =>
      decode(digits, loop, new Float32Array(length)).forEach((digit, at) => (row[at] += digit << shift)),
    );
  }
  const [most, mask] = [2 ** (layout.bits - 1) - 1, 2 ** layout.bits - 1];
  return (values, loop, frame) => {
    const row = places[loop];
    for (let at = 0; at < length; at++) {
      if (row[at] > 0)
        frame[row[at] - 1] = Math.max(-most - 1, Math.min(most, Math.floor(gain * values[at] + 0.5))) & mask;
    }
  };
}
