import { InputError } from '../src/input-error.js';
import { loadKernels } from '../src/numerics/kernels.js';
import type { Radar } from '../src/radar/radar.js';
import { samplesPerPulse, valuesPerPulse } from '../src/radar/range-axis.js';
import { fmcwTdmEcho } from './fmcw-tdm-echo.js';
import { hashOf, STREAMS, unitOf } from './hash.js';
import { type EchoKernels, type EchoModel, LANES, ROW_BYTES, ROW_FLOATS } from './kernels.js';
import type { Motion, Target } from './target.js';
import { zadoffChuEcho } from './zadoff-chu-echo.js';

const NOISE_STATE_WORDS = 16;
/** Covers the waves and any echo model's tables, for one sample; and the steering and gains, for one element. */
const WORKING_BYTES = 4 * ROW_BYTES;

/** Builds up what the receivers hear in one pulse: `begin`, `addEcho` for each target, then `finish`. */
export interface Receivers {
  readonly samples: Float32Array;
  begin(pulseIndex: number, withNoise: boolean, snrOffsetDb: number): void;
  addEcho: (target: Target, motion: Motion) => void;
  finish(): void;
}

export function createReceivers(radar: Radar, seed: number): Receivers {
  checkPulseFits(radar);
  const [rows, values] = [samplesPerPulse(radar), valuesPerPulse(radar)];
  const elements = radar.txPositions.length + radar.rxPositions.length;
  const kernels: EchoKernels = loadKernels('echoes', 4 * values + WORKING_BYTES * (rows + elements));
  // The kernels write a little past the last sample.
  const padded = kernels.floats(values + ROW_FLOATS);
  const noiseState = kernels.integers(NOISE_STATE_WORDS);
  const { lanes, addLanes } = createMixer(kernels, radar, padded);
  let [index, filled, offsetDb] = [0, 0, 0];
  const flush = (): void => {
    lanes.amplitude.fill(0, filled);
    if (filled > 0) addLanes();
    filled = 0;
  };
  return {
    samples: padded.subarray(0, values),
    begin(pulseIndex, withNoise, snrOffsetDb) {
      offsetDb = snrOffsetDb;
      index = pulseIndex;
      if (!withNoise) return void padded.fill(0);
      for (let word = 0; word < NOISE_STATE_WORDS; word++) {
        noiseState[word] = hashOf(seed, STREAMS.noise + word, index);
      }
      kernels.run.fillNoise(padded.byteOffset, values, noiseState.byteOffset);
    },
    addEcho({ id, snrDb, fluctuating }, { rangeM, rangeRateMps, sine }) {
      lanes.rangeM[filled] = rangeM;
      lanes.rangeRateMps[filled] = rangeRateMps;
      lanes.sine[filled] = sine;
      lanes.amplitude[filled] = Math.exp(((snrDb + offsetDb) * Math.LN10) / 20);
      lanes.phase[filled] = fluctuating ? unitOf(hashOf(seed, STREAMS.fluctuation, id), 0, index) : 0;
      if (++filled === LANES) flush();
    },
    finish: flush,
  };
}

interface Mixer {
  /** Four targets. A phase is in cycles. */
  lanes: Record<'rangeM' | 'rangeRateMps' | 'sine' | 'phase', Float64Array> & { amplitude: Float32Array };
  /** Adds their echoes to the samples. */
  addLanes: () => void;
}

function createMixer(kernels: EchoKernels, radar: Radar, samples: Float32Array): Mixer {
  const model = echoModel(kernels, radar);
  const [tx, rx] = [radar.txPositions, radar.rxPositions].map((positions) => {
    const signed = kernels.doubles(positions.length);
    signed.set(positions.map((position) => model.phaseSign * position));
    return signed;
  });
  const [rangeM, rangeRateMps, sine, phase, noPhase] = Array.from({ length: 5 }, () =>
    kernels.doubles(LANES),
  );
  const [amplitude, steering] = [kernels.floats(LANES), kernels.floats(tx.length * ROW_FLOATS)];
  const lanes = { rangeM, rangeRateMps, sine, phase, amplitude, steering };
  const rows = samplesPerPulse(radar);
  const waves = kernels.floats(rows * ROW_FLOATS);
  const rxSteering = kernels.floats(rx.length * ROW_FLOATS).byteOffset;
  const gains = kernels.floats(Math.ceil(rx.length / 2) * LANES * ROW_FLOATS).byteOffset;
  const { steer, pairGains, receive } = kernels.run;
  const addLanes = (): void => {
    steer(steering.byteOffset, tx.byteOffset, tx.length, phase.byteOffset, sine.byteOffset);
    model.writeWaves(waves, lanes);
    steer(rxSteering, rx.byteOffset, rx.length, noPhase.byteOffset, sine.byteOffset);
    pairGains(gains, rxSteering, rx.length, amplitude.byteOffset);
    receive(samples.byteOffset, rows, rx.length, waves.byteOffset, gains);
  };
  return { lanes, addLanes };
}

function echoModel(kernels: EchoKernels, radar: Radar): EchoModel {
  const { waveform } = radar;
  return waveform.kind === 'zadoff-chu'
    ? zadoffChuEcho(kernels, radar, waveform)
    : fmcwTdmEcho(kernels, radar, waveform);
}

function checkPulseFits(radar: Radar): void {
  const { waveform, pulseRateHz } = radar;
  const sampleRateHz = waveform.kind === 'zadoff-chu' ? waveform.chipRateHz : waveform.sampleRateHz;
  const fittingHz = sampleRateHz / samplesPerPulse(radar);
  if (pulseRateHz <= fittingHz * (1 + 1e-9)) return;
  throw new InputError(
    `radar.pulseRateHz is ${pulseRateHz}: at most ${+fittingHz.toPrecision(6)} pulses of ${samplesPerPulse(radar)} samples fit in a second`,
  );
}
