// Echoes in plain arithmetic, straight from the conventions, sharing nothing with the simulator.
import { from, toArray, type OperatorFunction } from 'rxjs';
import { createRandom } from '../../src/numerics/random.js';

const LIGHT = 299_792_458;

export const codedRadar = {
  carrierHz: 10e9,
  pulseRateHz: 2000,
  txPositions: [55.382, 1.416, 59.53, -52.395],
  rxPositions: [13.419, -15.439, 37.738, -40.684],
  waveform: { kind: 'zadoff-chu', chips: 64, chipRateHz: 5e5 },
} as const;

export const chirpRadar = {
  carrierHz: 77e9,
  pulseRateHz: 5000,
  txPositions: [0, 2],
  rxPositions: [0, 0.5, 1, 1.5],
  waveform: { kind: 'fmcw-tdm', samples: 32, sampleRateHz: 2.5e6, slopeHzPerSecond: 60e12 },
} as const;

function codeAt(chips, time) {
  // The code's spectrum is the conjugate chirp, turned by an eighth; sum it over the band.
  let [re, im] = [0, 0];
  for (let k = -chips / 2; k < chips / 2; k++) {
    const phase = (Math.PI * k * k) / chips - Math.PI / 4 + (2 * Math.PI * k * time) / chips;
    re += Math.cos(phase);
    im += Math.sin(phase);
  }
  return { size: Math.hypot(re, im) / Math.sqrt(chips), phase: Math.atan2(im, re) };
}

/** Targets are `{rangeM, sine, rangeRateMps = 0, amplitude = 1}`. */
export function makePulses(radar, targets, count, { noise = 0, seed = 1 } = {}) {
  const { waveform, txPositions, rxPositions, pulseRateHz, carrierHz } = radar;
  const isCoded = waveform.kind === 'zadoff-chu';
  const length = isCoded ? waveform.chips : waveform.samples;
  const random = createRandom(seed);
  return Array.from({ length: count }, (_, index) => {
    const size = 2 * rxPositions.length * length * (isCoded ? 1 : txPositions.length);
    const samples = Float32Array.from({ length: size }, () => (noise * random.normal()) / Math.SQRT2);
    for (const { rangeM, sine, rangeRateMps = 0, amplitude = 1 } of targets) {
      txPositions.forEach((tx, slot) => {
        const start = (index + (isCoded ? 0 : slot / txPositions.length)) / pulseRateHz;
        for (let n = 0; n < length; n++) {
          const seconds = n / (waveform.chipRateHz ?? waveform.sampleRateHz);
          const delay = (2 * (rangeM + rangeRateMps * (start + seconds))) / LIGHT;
          const shift = slot * Math.floor(length / txPositions.length);
          const sent = isCoded
            ? codeAt(length, n - shift - delay * waveform.chipRateHz)
            : { size: 1, phase: -2 * Math.PI * waveform.slopeHzPerSecond * delay * seconds };
          rxPositions.forEach((rx, receiver) => {
            const phase = sent.phase + 2 * Math.PI * ((tx + rx) * sine - carrierHz * delay);
            const at = 2 * ((isCoded ? n : slot * length + n) * rxPositions.length + receiver);
            samples[at] += amplitude * sent.size * Math.cos(phase);
            samples[at + 1] += amplitude * sent.size * Math.sin(isCoded ? phase : -phase);
          });
        }
      });
    }
    return { index, samples };
  });
}

/** Everything that synchronous `operators` make of `values`. */
export function through(values, ...operators: OperatorFunction<unknown, unknown>[]) {
  let [results, failure] = [undefined, undefined];
  operators
    .reduce((stream, operator) => operator(stream), from(values))
    .pipe(toArray())
    .subscribe({ next: (all) => (results = all), error: (error) => (failure = error) });
  if (failure) throw failure;
  return results;
}
