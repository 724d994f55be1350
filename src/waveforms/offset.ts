// A converter's offset under a code. It matches every lag a little, where an echo matches few, so a median finds it.
import { isPowerOfTwo } from '../numerics/fft.js';
import type { Demixer } from './waveform.js';

/** The most lags that are read at each receiver. */
const MOST_LAGS = 63;
/** Each of the first pulses gets a look, and then one in so many. A lag's mean remembers about `MEMORY` looks. */
const FIRST_PULSES = 64;
const PULSES_A_LOOK = 16;
const MEMORY = 256;
/** The offset is estimated anew each time the looks have doubled, and at least once in so many. */
const LOOKS_AN_ESTIMATE = 16;
/**
 * What is subtracted changes only when the power of its error is this many times the estimate's variance. Each change
 * is a step in every lag, which removing clutter would leave behind.
 */
const CERTAINTY = 12;
/** The variance of a median of complex values, times their number, over the square of a part's median deviation. */
const MEDIAN_VARIANCE = 2 * 1.57 * 1.48 ** 2;
/** The range taper makes neighbouring lags alike, so that about this share of all the lags are independent. */
const INDEPENDENT_SHARE = 0.5;
/** Steps of this share of the lags land evenly. */
const GOLDEN_STEP = (Math.sqrt(5) - 1) / 2;

/** The same demixer, for pulses of `values` floats, with each receiver's offset measured and subtracted. */
export function withoutOffset(demixer: Demixer, receivers: number, values: number): Demixer {
  const { re, im } = demixer;
  const corrected = Float32Array.from({ length: values }, (_, at) => 1 - (at & 1));
  demixer.run(corrected);
  const [unitRe, unitIm] = [re.slice(), im.slice()];
  const lags = re.length / receivers;
  const read = Math.min(MOST_LAGS, lags);
  const readLags = Int32Array.from({ length: read }, (_, step) =>
    read === lags ? step : Math.floor(((step * GOLDEN_STEP) % 1) * lags),
  );
  // The offset that each lag alone would mean, as its mean over the looks. Noise averages out of that, and echoes at
  // rest do not, so the spread over the lags tells how far their median can be trusted.
  const [meansRe, meansIm] = [0, 1].map(() => new Float64Array(receivers * read));
  // What is subtracted from each receiver, as I and Q.
  const offsets = new Float64Array(2 * receivers);
  const [parts, deviations] = [read, 2 * read].map((length) => new Float64Array(length));
  let [pulses, looks] = [0, 0];
  let hasOffset = false;

  function run(pulse: Float32Array): void {
    if (!hasOffset) return demixer.run(pulse);
    for (let at = 0; at < values;) {
      for (let part = 0; part < offsets.length; part++, at++) corrected[at] = pulse[at] - offsets[part];
    }
    demixer.run(corrected);
  }

  /** Adds the last profile to a receiver's means. */
  function look(receiver: number): void {
    const share = 1 / Math.min(looks, MEMORY);
    for (let step = 0, to = receiver * read; step < read; step++, to++) {
      const at = readLags[step] * receivers + receiver;
      const size = unitRe[at] * unitRe[at] + unitIm[at] * unitIm[at];
      const partRe = offsets[2 * receiver] + (re[at] * unitRe[at] + im[at] * unitIm[at]) / size;
      const partIm = offsets[2 * receiver + 1] + (im[at] * unitRe[at] - re[at] * unitIm[at]) / size;
      meansRe[to] += share * (partRe - meansRe[to]);
      meansIm[to] += share * (partIm - meansIm[to]);
    }
  }

  function estimate(receiver: number): void {
    const middles = [meansRe, meansIm].map((means, part) => {
      parts.set(means.subarray(receiver * read, (receiver + 1) * read));
      const middle = parts.sort()[read >> 1];
      for (let step = 0; step < read; step++) deviations[part * read + step] = Math.abs(parts[step] - middle);
      return middle;
    });
    const variance =
      (MEDIAN_VARIANCE * deviations.sort()[read] ** 2) / Math.min(read, INDEPENDENT_SHARE * lags);
    const error = (middles[0] - offsets[2 * receiver]) ** 2 + (middles[1] - offsets[2 * receiver + 1]) ** 2;
    if (error <= CERTAINTY * variance) return;
    offsets.set(middles, 2 * receiver);
    hasOffset = true;
  }

  return {
    re,
    im,
    run(pulse) {
      run(pulse);
      if (pulses++ >= FIRST_PULSES && pulses % PULSES_A_LOOK !== 0) return;
      // A sample that is not finite spreads over its receiver's lags.
      for (let at = 0; at < receivers; at++) if (!Number.isFinite(re[at] + im[at])) return;
      const hadOffset = hasOffset;
      looks++;
      for (let receiver = 0; receiver < receivers; receiver++) look(receiver);
      if (looks % LOOKS_AN_ESTIMATE !== 0 && !isPowerOfTwo(looks)) return;
      for (let receiver = 0; receiver < receivers; receiver++) estimate(receiver);
      if (hasOffset && !hadOffset) run(pulse);
    },
  };
}
