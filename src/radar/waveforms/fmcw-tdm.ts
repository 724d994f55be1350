import { multiplyEach } from '../../numerics/fft.js';
import { hannResponse, hannWeights } from '../../numerics/hann.js';
import { fillRamp, modulo } from '../../numerics/phase.js';
import type { FmcwTdmWaveform, Radar } from '../radar.js';
import { rangeAxis } from '../range-axis.js';
import type { WaveformModel } from './model.js';

/** An echo is a beat tone in each transmitter's chirp, with the conjugate of this project's phases. */
export function modelFmcwTdm(radar: Radar, { samples, sampleRateHz }: FmcwTdmWaveform): WaveformModel {
  const { bins } = rangeAxis(radar);
  const transmitters = radar.txPositions.length;
  const weights = hannWeights(samples);
  const before = Float64Array.from({ length: 2 * samples }, (_, at) => (at & 1 ? 0 : weights[at / 2]));
  // Phases are taken at the chirp's middle, so that an echo has one phase across its main lobe.
  const after = new Float64Array(2 * bins);
  fillRamp(after, 0, (samples - 1) / (2 * bins));
  const oversampling = bins / samples;
  const binsPerHz = -bins / sampleRateHz;
  const slotSeconds = 1 / (transmitters * radar.pulseRateHz);
  const slots = new Float64Array(2 * transmitters);
  const amplitudeAt = (rangeBin: number, delayBins: number, dopplerHz: number): number =>
    hannResponse((rangeBin - delayBins - dopplerHz * binsPerHz) / oversampling, samples);

  return {
    filter: { segments: transmitters, before, after, side: 0, conjugate: true },
    oversampling,
    binsPerHz,
    lagOf: (transmitter, rangeBin) => transmitter * bins + modulo(rangeBin, bins),
    twist(rangeBin, { delayBins, dopplerHz }, factors) {
      const amplitude = amplitudeAt(rangeBin, delayBins, dopplerHz);
      fillRamp(factors, 0, dopplerHz * slotSeconds);
      for (let at = 0; at < factors.length; at++) factors[at] *= amplitude;
    },
    respond({ delayBins, dopplerHz }, steering, lags) {
      fillRamp(slots, 0, dopplerHz * slotSeconds);
      multiplyEach(slots, steering);
      for (let bin = 0; bin < bins; bin++) {
        const amplitude = amplitudeAt(bin, delayBins, dopplerHz);
        for (let at = 0; at < slots.length; at += 2) {
          lags[at * bins + 2 * bin] = amplitude * slots[at];
          lags[at * bins + 2 * bin + 1] = amplitude * slots[at + 1];
        }
      }
    },
  };
}
