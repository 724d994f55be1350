// What spoils samples, from physics. Each function changes the pulses in place, and returns them. Noise has power 1.
import { createRandom } from '../../src/numerics/random.js';

const lengthOf = ({ waveform }) => waveform.samples ?? waveform.chips;

/** Calls `change(i, q, receiver, sample, segment, pulse)` for each sample, and keeps the pair that it returns. */
function eachSample(radar, pulses, change) {
  const [receivers, length] = [radar.rxPositions.length, lengthOf(radar)];
  for (const { index, samples } of pulses) {
    for (let at = 0; at < samples.length; at += 2) {
      const row = Math.floor(at / 2 / receivers);
      const place = [(at / 2) % receivers, row % length, Math.floor(row / length), index];
      [samples[at], samples[at + 1]] = change(samples[at], samples[at + 1], ...place);
    }
  }
  return pulses;
}

const turned = (i, q, radians) => [
  i * Math.cos(radians) - q * Math.sin(radians),
  i * Math.sin(radians) + q * Math.cos(radians),
];

/** Another radar's chirp sweeps through the receiver's band in `samples` samples, in a `share` of the segments. */
export function crossed(radar, pulses, { amplitude, samples = 6, share = 0.3, from = 0, seed = 1 }) {
  const random = createRandom(seed);
  const sine = random.uniform(-0.8, 0.8);
  let burst;
  return eachSample(radar, pulses, (i, q, receiver, sample, _, pulse) => {
    if (receiver === 0 && sample === 0) {
      const isHit = pulse >= from && random.uniform(0, 1) < share;
      burst = isHit && { middle: random.uniform(0, lengthOf(radar)), phase: random.uniform(0, 7) };
    }
    if (!burst) return [i, q];
    const offset = (sample - burst.middle) / samples;
    const phase =
      burst.phase + Math.PI * samples * offset ** 2 + 2 * Math.PI * radar.rxPositions[receiver] * sine;
    const [re, im] = turned(amplitude / Math.sqrt(1 + (2 * offset) ** 12), 0, phase);
    return [i + re, q + im];
  });
}

/** The synthesiser's phase jumps about sample `at`, by an amount that goes round `turns` times a pulse. */
export const glitched = (radar, pulses, { radians, at, width = 0.7, turns }) =>
  eachSample(radar, pulses, (i, q, _, sample, segment, pulse) => {
    const size = radians * Math.cos(2 * Math.PI * turns * (pulse + segment / radar.txPositions.length));
    return turned(i, q, size * Math.exp(-0.5 * ((sample - at) / width) ** 2));
  });

/** A signed converter with this full scale, and whole counts of `1 / gain`. */
export const converted = (radar, pulses, { bits = 16, gain }) =>
  eachSample(radar, pulses, (...values) =>
    values
      .slice(0, 2)
      .map((value) => Math.max(-(2 ** (bits - 1)), Math.min(2 ** (bits - 1) - 1, Math.round(gain * value)))),
  );

/** Q has another gain than I, and is not quite at right angles to it. */
export const unbalanced = (radar, pulses, { gain, radians }) =>
  eachSample(radar, pulses, (i, q) => [i, gain * (q * Math.cos(radians) + i * Math.sin(radians))]);

/** The amplifiers of I and Q each add a square and a cube. */
export const bent = (radar, pulses, { square = 0, cube = 0 }) =>
  eachSample(radar, pulses, (...values) =>
    values.slice(0, 2).map((value) => value + square * value ** 2 + cube * value ** 3),
  );

export const realPart = (radar, pulses) => eachSample(radar, pulses, (i) => [i, 0]);
