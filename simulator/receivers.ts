import type { SimulatorConfig } from '../src/config/simulator.js';
import { InputError } from '../src/input-error.js';
import { loadKernels } from '../src/numerics/kernels.js';
import { isReal, pulseTimeSeconds, type Radar } from '../src/waveforms/radar.js';
import { sampleRateOf, samplesPerPulse, valuesPerPulse } from '../src/waveforms/range-axis.js';
import { createDrift, interpolateDrift } from './drift.js';
import { fmcwTdmBytes, fmcwTdmEcho } from './fmcw-tdm-echo.js';
import { hashOf, STREAMS, unitOf } from './hash.js';
import { addPhaseNoise, digitise, distort, drawClutter, drawElements, drawOffsets } from './impairments.js';
import { addInterference } from './interference.js';
import { type EchoKernels, LANES, ROW_FLOATS } from './kernels.js';
import { addLeakage } from './leakage.js';
import type { EchoVisitor } from './objects/echoes.js';
import { visitScenery } from './surfaces.js';
import { createMotion, farthestRangeM, isInView, type Motion, type Target } from './target.js';
import { zadoffChuBytes, zadoffChuEcho } from './zadoff-chu-echo.js';

const NOISE_STATE_WORDS = 16;

/** Builds up what the receivers hear in one pulse: `begin`, `addEcho` or `addScatterer` for each echo, then `finish`. */
export interface Receivers {
  readonly samples: Float32Array;
  begin(pulseIndex: number, withNoise: boolean, snrOffsetDb: number): void;
  addEcho: (target: Pick<Target, 'id' | 'snrDb' | 'fluctuating'>, motion: Motion) => void;
  addScatterer: EchoVisitor;
  finish(): void;
}

export function createReceivers(radar: Radar, config: SimulatorConfig): Receivers {
  const { seed, array, impairments, objects, surfaces } = config;
  const { drift, leakage, interference } = impairments;
  const boardSeed = array.seed ?? seed;
  checkPulseFits(radar);
  const { waveform } = radar;
  const isCoded = waveform.kind === 'zadoff-chu';
  const values = valuesPerPulse(radar);
  const modelBytes = isCoded ? zadoffChuBytes(radar, waveform) : fmcwTdmBytes(radar, waveform);
  const kernels: EchoKernels = loadKernels('echoes', 4 * values + modelBytes);
  // The kernels write a little past the last sample.
  const padded = kernels.floats(values + ROW_FLOATS);
  const noiseState = kernels.integers(NOISE_STATE_WORDS);
  const elements = drawElements(radar, impairments, boardSeed);
  const driftTo = drift && createDrift(elements, drift, boardSeed);
  const model = isCoded
    ? zadoffChuEcho(kernels, radar, waveform, elements, padded)
    : fmcwTdmEcho(kernels, radar, waveform, elements, padded);
  const silent = { ...createMotion(), yM: 1, rangeM: 1 };
  const offsets = drawOffsets(radar, impairments, boardSeed);
  const [chirps, farthestM] = [isCoded ? 1 : radar.txPositions.length, farthestRangeM(radar)];
  let [index, filled, offsetDb, offsetGain] = [0, 0, 0, 1];
  const flush = (): void => {
    if (filled === 0) return;
    while (filled < LANES) model.place(filled++, silent, 0, 0);
    model.mix();
    filled = 0;
  };
  const samples = padded.subarray(0, values);
  const receivers: Receivers = {
    samples,
    begin(pulseIndex, withNoise, snrOffsetDb) {
      const timeSeconds = pulseTimeSeconds(radar, pulseIndex);
      if (restingAt) resting = restingAt(timeSeconds);
      driftTo?.(timeSeconds);
      offsetDb = snrOffsetDb;
      offsetGain = 10 ** (snrOffsetDb / 20);
      index = pulseIndex;
      if (!withNoise) return void padded.fill(0);
      for (let word = 0; word < NOISE_STATE_WORDS; word++) {
        noiseState[word] = hashOf(seed, STREAMS.noise + word, index);
      }
      kernels.run.fillNoise(padded.byteOffset, values, noiseState.byteOffset);
    },
    addEcho({ id, snrDb, fluctuating }, motion) {
      const amplitude = Math.exp(((snrDb + offsetDb) * Math.LN10) / 20);
      const phaseCycles = fluctuating ? unitOf(hashOf(seed, STREAMS.fluctuation, id), 0, index) : 0;
      model.place(filled, motion, amplitude, phaseCycles);
      if (++filled === LANES) flush();
    },
    addScatterer(amplitude, motion) {
      if (!isInView(motion, farthestM)) return;
      model.place(filled, motion, amplitude * offsetGain, 0);
      if (++filled === LANES) flush();
    },
    finish() {
      flush();
      model.finish?.();
      for (let at = 0; at < resting.length; at++) samples[at] += resting[at];
      if (impairments.phaseNoiseDeg > 0)
        addPhaseNoise(samples, chirps, impairments.phaseNoiseDeg, seed, index);
      if (interference) addInterference(samples, radar, interference, elements.rx, seed, index);
      distort(samples, impairments);
      digitise(samples, radar.rxPositions.length, offsets, impairments);
      // I alone has half of the echo's power and half of the noise's, so a sample's SNR stays.
      if (isReal(radar)) for (let at = 1; at < values; at += 2) samples[at] = 0;
    },
  };
  /** What is at rest echoes alike in every pulse but for drift, so it is not worked out for each. */
  function renderResting(timeSeconds: number): Float32Array {
    [offsetDb, offsetGain] = [0, 1];
    driftTo?.(timeSeconds);
    padded.fill(0);
    for (const { snrDb, motion } of drawClutter(radar, impairments, seed)) {
      receivers.addEcho({ id: 0, snrDb, fluctuating: false }, motion);
    }
    visitScenery(config, receivers.addScatterer);
    flush();
    model.finish?.();
    if (leakage) addLeakage(samples, radar, leakage, elements, boardSeed);
    return samples;
  }
  const hasResting = Boolean(impairments.clutter.count || objects?.furniture || surfaces?.length || leakage);
  let resting: Float32Array = hasResting ? renderResting(0).slice() : new Float32Array();
  const restingAt = hasResting && drift ? interpolateDrift(renderResting, drift) : undefined;
  return receivers;
}

function checkPulseFits(radar: Radar): void {
  const { pulseRateHz } = radar;
  const fittingHz = sampleRateOf(radar) / samplesPerPulse(radar);
  if (pulseRateHz <= fittingHz * (1 + 1e-9)) return;
  throw new InputError(
    `radar.pulseRateHz is ${pulseRateHz}: at most ${+fittingHz.toPrecision(6)} pulses of ${samplesPerPulse(radar)} samples fit in a second`,
  );
}
