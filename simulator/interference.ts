import { sineOf } from '../src/array/angles.js';
import type { InterferenceConfig } from '../src/config/simulator-impairments.js';
import { waveformOf } from '../src/waveforms/index.js';
import { type Radar, wavelengthM } from '../src/waveforms/radar.js';
import { hashOf, STREAMS, unitOf } from './hash.js';
import type { Element } from './impairments.js';

/**
 * Adds another radar's bursts to a pulse. Its chirp has another slope, so it is heard only while it sweeps through the
 * receivers' band. The two radars share no clock, so each burst has its own time and phase. It comes as a plane wave,
 * and owes nothing to our transmitters.
 */
export function addInterference(
  samples: Float32Array,
  radar: Radar,
  { snrDb, chirpShare, lengthShare, azimuthDeg }: InterferenceConfig,
  receivers: Element[],
  seed: number,
  pulseIndex: number,
): void {
  const { segments, samplesPerSegment } = waveformOf(radar);
  const key = hashOf(seed, STREAMS.interference, pulseIndex);
  const length = Math.max(1, Math.round(lengthShare * samplesPerSegment));
  const cyclesPerM = sineOf(azimuthDeg) / wavelengthM(radar);
  // Beat signals have the conjugate of the steering convention.
  const sign = radar.waveform.kind === 'zadoff-chu' ? 1 : -1;
  for (let segment = 0; segment < segments; segment++) {
    if (unitOf(key, 0, segment) >= chirpShare) continue;
    const first =
      segment * samplesPerSegment + Math.floor(unitOf(key, 1, segment) * (samplesPerSegment - length + 1));
    receivers.forEach(({ xM, gain, phaseCycles }, receiver) => {
      const cycles = unitOf(key, 2, segment) + sign * (xM * cyclesPerM + phaseCycles);
      const size = gain * 10 ** (snrDb / 20);
      for (let sample = 0; sample < length; sample++) {
        const radians = 2 * Math.PI * (cycles + (sample - length / 2) ** 2 / (2 * length));
        const at = 2 * ((first + sample) * receivers.length + receiver);
        samples[at] += size * Math.cos(radians);
        samples[at + 1] += size * Math.sin(radians);
      }
    });
  }
}
