// What the emulated radar sees.
import type { Observable } from 'rxjs';
import { createSimulator } from '../simulator.js';
import { parseCalibration } from '../../src/config/calibration.js';
import type { Config } from '../../src/config/schema.js';
import { type CaptureLayout, frameBytes } from '../../src/formats/ti/capture-layout.js';
import { type CardStream, framePeriodSeconds, loopEncoder } from '../../src/formats/ti/stream.js';
import { InputError } from '../../src/input-error.js';
import type { Pulse } from '../../src/flow.js';
import type { Playing } from './packets.js';

/** What the emulator needs of a recording. */
interface Capture {
  radar: CardStream['radar'];
  pulseCount: number;
  lostPulses: number;
  pulses(part: { startSeconds: number; durationSeconds: number; reuseBuffers: boolean }): Observable<Pulse>;
}

/** The simulator's noise has power 1, which rounding to whole numbers would spoil. */
const SIMULATOR_GAIN = 8;
/** A looped capture up to this size is encoded only once. */
const MAX_KEPT_BYTES = 64 * 2 ** 20;

/** Gives each channel the error that `factors` correct, such as a board's inverted antennas. They are for conjugated samples. */
function addChannelErrors(
  values: Float32Array,
  factors: Float64Array,
  { samples, receivers }: CaptureLayout,
): void {
  for (let at = 0; at < values.length / 2; at++) {
    const channel =
      Math.floor(at / (samples * receivers.length)) * receivers.length + (at % receivers.length);
    const [re, im, i, q] = [
      factors[2 * channel],
      factors[2 * channel + 1],
      values[2 * at],
      values[2 * at + 1],
    ];
    const power = re * re + im * im || Infinity;
    values[2 * at] = (i * re - q * im) / power;
    values[2 * at + 1] = (i * im + q * re) / power;
  }
}

export function simulatedFrames(stream: CardStream, config: Config): Playing['frameAt'] {
  const { radar, layout } = stream;
  // The factors hold the inversions.
  const simulator = createSimulator({ ...config, radar: { ...radar, rxSigns: undefined } });
  const encode = loopEncoder(stream, SIMULATOR_GAIN);
  const frame = new Int16Array(frameBytes(layout) / 2);
  const factors = parseCalibration(radar, stream.settings.calibration);
  return (index) => {
    for (let loop = 0; loop < layout.loops; loop++) {
      const { samples } = simulator.pulse(index * layout.loops + loop);
      if (factors && !layout.isReal) addChannelErrors(samples, factors, layout);
      encode(samples, loop, frame);
    }
    return Promise.resolve(frame);
  };
}

/** However the capture is stored, it is sent as a card would have sent it. */
export function capturedFrames(stream: CardStream, recording: Capture, loops: boolean): Playing['frameAt'] {
  const { layout } = stream;
  const count = Math.floor((recording.pulseCount + recording.lostPulses) / layout.loops);
  if (count === 0)
    throw new InputError(`the capture has ${recording.pulseCount} loops: one frame takes ${layout.loops}`);
  const [encode, durationSeconds] = [loopEncoder(stream, 1), framePeriodSeconds(stream)];
  const kept: Int16Array[] = [];
  return async (index) => {
    if (index >= count && !loops) return undefined;
    if (kept[index % count]) return kept[index % count];
    const frame = new Int16Array(frameBytes(layout) / 2);
    if (loops && count * frame.byteLength <= MAX_KEPT_BYTES) kept[index % count] = frame;
    await recording
      .pulses({ startSeconds: (index % count) * durationSeconds, durationSeconds, reuseBuffers: true })
      .forEach((pulse) => encode(pulse.samples, pulse.index % layout.loops, frame));
    return frame;
  };
}
