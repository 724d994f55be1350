// Statistics of a capture's range spectra under a trial layout. The right layout gives the sharpest, most coherent echoes.
import { createFft, nextPowerOfTwo } from '../../../numerics/fft.js';
import { type CaptureLayout, loopDecoder } from '../capture-layout.js';

/** Rounding to whole numbers adds this much power to a sample, so no bin holds less. */
const ROUNDING_POWER = 1 / 12;

export interface EchoStatistics {
  /** The mean square of the values. */
  power: number;
  /** The mean range spectrum. */
  spectrum: Float64Array;
  /** Minus the log of the spectral flatness. Echoes are tones, which a wrong layout smears or mirrors. */
  peakedness: number;
  /** From 0 to 1: how well each range bin keeps one Doppler phase from loop to loop. */
  coherence: number;
  /** How many spectra were averaged. */
  looks: number;
}

/** Measures the first chirp in each of the first `loops` loops. */
export function measureEchoes(words: Int16Array, layout: CaptureLayout, loops: number): EchoStatistics {
  const { samples, receivers } = layout;
  const decode = loopDecoder({ ...layout, chirps: [0] });
  const bins = nextPowerOfTwo(samples);
  const fft = createFft(bins);
  const taper = Float64Array.from(
    { length: samples },
    (_, at) => Math.sin((Math.PI * (at + 0.5)) / samples) ** 2,
  );
  const values = new Float32Array(2 * samples * receivers.length);
  const [chirp, now, spectrum] = [2 * bins, 2 * bins, bins].map((length) => new Float64Array(length));
  const [before, lagged] = [0, 1].map(() => receivers.map(() => new Float64Array(2 * bins)));
  const step = 2 * receivers.length;
  let power = 0;
  for (let loop = 0; loop < loops; loop++) {
    decode(words, loop, values);
    for (let receiver = 0; receiver < receivers.length; receiver++) {
      for (let part = 0; part < 2; part++) {
        for (let at = 0; at < samples; at++) {
          const value = values[at * step + 2 * receiver + part];
          power += value * value;
          chirp[2 * at + part] = taper[at] * value;
        }
      }
      fft.forward(now, chirp);
      const [last, sum] = [before[receiver], lagged[receiver]];
      for (let re = 0, im = 1; re < now.length; re += 2, im += 2) {
        spectrum[re >> 1] += now[re] * now[re] + now[im] * now[im];
        sum[re] += now[re] * last[re] + now[im] * last[im];
        sum[im] += now[im] * last[re] - now[re] * last[im];
      }
      last.set(now);
    }
  }
  const looks = loops * receivers.length;
  let [total, logs, echoes, steady] = [0, 0, 0, 0];
  for (let bin = 0; bin < bins; bin++) {
    spectrum[bin] = spectrum[bin] / (looks * samples) + ROUNDING_POWER;
    total += spectrum[bin];
    logs += Math.log(spectrum[bin]);
    // A converter's offset is steady however it is read.
    if (Math.min(bin, bins - bin) * samples < 2 * bins) continue;
    echoes += spectrum[bin];
    for (const sum of lagged) steady += Math.sqrt(sum[2 * bin] ** 2 + sum[2 * bin + 1] ** 2);
  }
  return {
    power: power / (loops * values.length),
    spectrum,
    peakedness: Math.log(total / bins) - logs / bins,
    coherence: steady / (Math.max(1, loops - 1) * receivers.length * samples * echoes),
    looks,
  };
}
