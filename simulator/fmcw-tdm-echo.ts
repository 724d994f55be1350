import {
  chirpStartSeconds,
  type FmcwTdmWaveform,
  LIGHT_SPEED_MPS,
  type Radar,
  wavelengthM,
} from '../src/waveforms/radar.js';
import type { Element, Elements } from './impairments.js';
import type { EchoKernels, EchoModel } from './kernels.js';
import { distanceM, planeLeadM, type Motion } from './target.js';
import { type ChirpShape, createTones, tonesBytes } from './tones.js';

const shapeOf = (radar: Radar, { samples }: FmcwTdmWaveform): ChirpShape => ({
  samples,
  transmitters: radar.txPositions.length,
  receivers: radar.rxPositions.length,
});

export const fmcwTdmBytes = (radar: Radar, waveform: FmcwTdmWaveform): number =>
  tonesBytes(shapeOf(radar, waveform));

/**
 * Each pair's beat signal has the phase (carrier + slope · t) · path(t) / c cycles, t counted from the chirp's first
 * sample. It is made as the tone that has this phase at the first sample and the last.
 */
export function fmcwTdmEcho(
  kernels: EchoKernels,
  radar: Radar,
  waveform: FmcwTdmWaveform,
  { tx, rx }: Elements,
  output: Float32Array,
): EchoModel {
  const { samples, sampleRateHz, slopeHzPerSecond } = waveform;
  const starts = chirpStartSeconds(radar, waveform);
  const chirpSeconds = (samples - 1) / sampleRateHz;
  const firstCyclesPerM = radar.carrierHz / LIGHT_SPEED_MPS;
  const lastCyclesPerM = (radar.carrierHz + slopeHzPerSecond * chirpSeconds) / LIGHT_SPEED_MPS;
  const middleCyclesPerM = 1 / wavelengthM(radar);
  const stepsPerChirp = 1 / (samples - 1);
  const tones = createTones(kernels, shapeOf(radar, waveform), output);

  /** One leg's phase, at a time in the pulse and at that time's frequency. */
  const legCycles =
    radar.propagation === 'exact'
      ? (motion: Motion, element: Element, seconds: number, cyclesPerM: number): number =>
          cyclesPerM * distanceM(motion, element, seconds)
      : (motion: Motion, element: Element, seconds: number, cyclesPerM: number): number =>
          cyclesPerM * (motion.rangeM + motion.rangeRateMps * seconds) -
          middleCyclesPerM * planeLeadM(motion, element);

  return {
    place(lane, motion, amplitude, phaseCycles) {
      for (let slot = 0; slot < tx.length; slot++) {
        const sender = tx[slot];
        const start = starts[slot];
        const end = start + chirpSeconds;
        const firstOut = legCycles(motion, sender, start, firstCyclesPerM);
        const lastOut = legCycles(motion, sender, end, lastCyclesPerM);
        for (let receiver = 0; receiver < rx.length; receiver++) {
          const listener = rx[receiver];
          const first = firstOut + legCycles(motion, listener, start, firstCyclesPerM);
          const last = lastOut + legCycles(motion, listener, end, lastCyclesPerM);
          // The samples are the conjugate of the steering convention, and so of the antennas' errors.
          const phase = first + phaseCycles - sender.phaseCycles - listener.phaseCycles;
          const size = amplitude * sender.gain * listener.gain;
          tones.set(slot * rx.length + receiver, lane, phase, (last - first) * stepsPerChirp, size);
        }
      }
    },
    mix: () => tones.spread(),
    finish: () => tones.finish(),
  };
}
