// What the transmitters put straight into the receivers. Each pair has paths of its own through the board, so leakage
// has no direction. Filters spread it to either side of its delay, and what falls below zero shows at the far end.
import type { LeakageConfig } from '../src/config/simulator-impairments.js';
import { chirp, createFft, multiplyEach, nextPowerOfTwo } from '../src/numerics/fft.js';
import { createRandom } from '../src/numerics/random.js';
import { waveformOf } from '../src/waveforms/index.js';
import type { Radar } from '../src/waveforms/radar.js';
import { STREAMS } from './hash.js';
import type { Elements } from './impairments.js';
import { checkInReach } from './scene.js';

const DB_PER_OCTAVE = 20 * Math.log10(2);

/** The rms size of the path at each lag, on an axis that wraps around. Their powers sum to `snrDb`. */
function hillOf(radar: Radar, config: LeakageConfig, lags: number): number[] {
  const { rangeAxis, oversampling } = waveformOf(radar);
  const powers = Array.from({ length: lags }, (_, lag) => {
    const bins = lag - config.rangeM / rangeAxis.binM;
    const widths = (bins - lags * Math.round(bins / lags)) / oversampling / config.widthCells;
    return (1 + widths ** 2) ** (-config.falloffDbPerOctave / DB_PER_OCTAVE);
  });
  const scale = 10 ** (config.snrDb / 10) / powers.reduce((sum, power) => sum + power);
  return powers.map((power) => Math.sqrt(scale * power));
}

/** Adds one pulse's leakage, through the antennas' errors as they are now. The paths depend on the seed alone. */
export function addLeakage(
  samples: Float32Array,
  radar: Radar,
  config: LeakageConfig,
  { tx, rx }: Elements,
  seed: number,
): void {
  checkInReach(radar, { rangeM: config.rangeM }, 'simulator.impairments.leakage.rangeM');
  const { samplesPerSegment, rangeAxis } = waveformOf(radar);
  const isCoded = radar.waveform.kind === 'zadoff-chu';
  const lags = nextPowerOfTwo(samplesPerSegment);
  const hill = hillOf(radar, config, lags);
  const [random, fft] = [createRandom(seed, STREAMS.leakage), createFft(lags)];
  const [paths, wave, code] = [0, 1, 2].map(() => new Float64Array(2 * lags));
  if (isCoded) fft.forward(code, chirp(lags));
  tx.forEach((sender, slot) =>
    rx.forEach((listener, receiver) => {
      const [size, radians] = [
        sender.gain * listener.gain,
        2 * Math.PI * (sender.phaseCycles + listener.phaseCycles),
      ];
      const [cos, sin] = [Math.cos(radians), Math.sin(radians)].map((part) => size * part * Math.SQRT1_2);
      hill.forEach((rms, lag) => {
        const [re, im] = [rms * random.normal(), rms * random.normal()];
        const at = 2 * (isCoded ? (lag + slot * rangeAxis.bins) % lags : lag);
        paths[at] = re * cos - im * sin;
        paths[at + 1] = re * sin + im * cos;
      });
      fft.forward(wave, paths);
      if (isCoded) {
        multiplyEach(wave, code);
        fft.inverse(paths, wave);
      }
      // A path delays a code. Under chirps it is a beat tone, with the conjugate phase.
      const [heard, sign, first] = isCoded ? [paths, 1, 0] : [wave, -1, slot * samplesPerSegment];
      for (let sample = 0; sample < samplesPerSegment; sample++) {
        const at = 2 * ((first + sample) * rx.length + receiver);
        samples[at] += heard[2 * sample];
        samples[at + 1] += sign * heard[2 * sample + 1];
      }
    }),
  );
}
