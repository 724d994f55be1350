import { channelCount } from '../array/geometry.js';
import { createBatchFft, rowFloatsOf } from '../numerics/batch-fft.js';
import { createFft, multiplyEach } from '../numerics/fft.js';
import { waveformOf } from './index.js';
import { withoutOffset } from './offset.js';
import type { Radar } from './radar.js';
import { rangeAxis, valuesPerPulse } from './range-axis.js';
import type { Demixer, MatchedFilter } from './waveform.js';

/** Kernels work four columns at a time, and so reach a little past an array's end. */
const SPILL_FLOATS = 8;

/** A demixer that keeps the converters' offsets out of every range but zero. */
export function createDemixer(radar: Radar, engine: 'simd' | 'fft.js', calibration?: Float64Array): Demixer {
  const demixer = (engine === 'simd' ? createSimdDemixer : createFftJsDemixer)(radar, calibration);
  if (waveformOf(radar).isOffsetAtZeroRange) return demixer;
  return withoutOffset(demixer, radar.rxPositions.length, valuesPerPulse(radar));
}

/** All receivers at once, one to a SIMD lane. `calibration` has a factor for each channel, interleaved. */
export function createSimdDemixer(radar: Radar, calibration?: Float64Array): Demixer {
  const filter = waveformOf(radar).createFilter();
  const { segments, side, conjugate } = filter;
  const { bins } = rangeAxis(radar);
  const receivers = radar.rxPositions.length;
  const [samples, length] = [filter.before.length / 2, filter.after.length / 2];
  const rowFloats = rowFloatsOf(receivers);
  const profileFloats = bins * channelCount(radar);
  const blockFloats = length * rowFloats;
  // Four range bins' channels fill whole lanes, however many there are.
  const period = 4 * channelCount(radar);
  const room =
    valuesPerPulse(radar) +
    segments * blockFloats +
    2 * rowFloats +
    4 * length +
    2 * (profileFloats + period);
  const fft = createBatchFft(length, receivers, 4 * room);
  const { kernels, groups, order } = fft;
  const { loadInterleaved, storeProfile, multiplySplit } = kernels.run;
  const [sampleFloats, pulseFloats] = [2 * receivers, valuesPerPulse(radar)];
  // One more sample at each end holds the cyclic neighbour.
  const input = kernels.floats(pulseFloats + 2 * sampleFloats + SPILL_FLOATS);
  const blocks = kernels.floats(segments * blockFloats);
  const [before, after] = [filter.before, filter.after].map((factors) => {
    const copy = kernels.floats(factors.length);
    copy.set(factors);
    return copy.byteOffset;
  });
  const [re, im] = [0, 1].map(() => kernels.floats(profileFloats + SPILL_FLOATS).subarray(0, profileFloats));
  const [byRe, byIm] = [0, 1].map((part) => {
    const factors = kernels.floats(period);
    for (let at = 0; calibration && at < period; at++)
      factors[at] = calibration[(2 * at + part) % calibration.length];
    return factors.byteOffset;
  });
  const [segmentBytes, lagStep] = segments > 1 ? [4 * blockFloats, 0] : [0, bins];
  const transmitters = radar.txPositions.length;

  return {
    re,
    im,
    run(pulse) {
      input.set(pulse, sampleFloats);
      if (side !== 0) {
        input.copyWithin(0, pulseFloats, pulseFloats + sampleFloats);
        input.copyWithin(pulseFloats + sampleFloats, sampleFloats, 2 * sampleFloats);
      }
      for (let segment = 0, first = 0; segment < segments; segment++, first += blockFloats) {
        const source = input.byteOffset + 4 * (1 + segment * samples) * sampleFloats;
        const block = blocks.byteOffset + 4 * first;
        loadInterleaved(block, samples, groups, source, 4 * sampleFloats, before, side);
        if (samples < length) blocks.fill(0, first + samples * rowFloats, first + blockFloats);
        fft.transform(block);
      }
      storeProfile(
        re.byteOffset,
        im.byteOffset,
        bins,
        transmitters,
        receivers,
        blocks.byteOffset,
        segmentBytes,
        lagStep,
        order.byteOffset,
        after,
        conjugate ? -1 : 1,
      );
      if (calibration) multiplySplit(re.byteOffset, im.byteOffset, profileFloats, byRe, byIm, period);
    },
  };
}

/** One receiver at a time, in double precision. */
export function createFftJsDemixer(radar: Radar, calibration?: Float64Array): Demixer {
  const filter = waveformOf(radar).createFilter();
  const compress = createCompressor(filter);
  const { bins } = rangeAxis(radar);
  const receivers = radar.rxPositions.length;
  const channels = channelCount(radar);
  const samples = filter.before.length / 2;
  const segment = new Float64Array(filter.after.length);
  const lags = new Float64Array(filter.segments * segment.length);
  const parts = Array.from({ length: filter.segments }, (_, part) =>
    lags.subarray(2 * part * bins, 2 * part * bins + segment.length),
  );
  const [re, im] = [0, 1].map(() => new Float32Array(bins * channels));

  return {
    re,
    im,
    run(pulse) {
      for (let receiver = 0; receiver < receivers; receiver++) {
        let from = 2 * receiver;
        for (const part of parts) {
          for (let sample = 0; sample < samples; sample++, from += 2 * receivers) {
            segment[2 * sample] = pulse[from];
            segment[2 * sample + 1] = pulse[from + 1];
          }
          compress(part, segment);
        }
        for (let channel = receiver, lag = 0; channel < channels; channel += receivers) {
          for (let bin = 0; bin < bins; bin++, lag++) {
            re[bin * channels + channel] = lags[2 * lag];
            im[bin * channels + channel] = lags[2 * lag + 1];
          }
        }
      }
      if (calibration) correct(re, im, calibration);
    },
  };
}

/** Multiplies each channel of a profile by its own factor (interleaved). */
function correct(re: Float32Array, im: Float32Array, factors: Float64Array): void {
  for (let at = 0; at < re.length;) {
    for (let factor = 0; factor < factors.length; factor += 2, at++) {
      const real = re[at];
      re[at] = real * factors[factor] - im[at] * factors[factor + 1];
      im[at] = real * factors[factor + 1] + im[at] * factors[factor];
    }
  }
}

/** The matched filter for one segment at one receiver, on fft.js. It overwrites `segment`, which is as long as `lags`. */
export function createCompressor(filter: MatchedFilter): (lags: Float64Array, segment: Float64Array) => void {
  const { before, after, side, conjugate } = filter;
  const size = after.length;
  const fft = createFft(size / 2);
  const spectrum = new Float64Array(size);
  return (lags, segment) => {
    multiplyEach(segment, before);
    segment.fill(0, before.length);
    fft.forward(spectrum, segment);
    multiplyEach(spectrum, after);
    for (let at = 0; at < size; at++) {
      const lag = spectrum[at] + side * (spectrum[(at - 2) & (size - 1)] + spectrum[(at + 2) & (size - 1)]);
      lags[at] = conjugate && at & 1 ? -lag : lag;
    }
  };
}
