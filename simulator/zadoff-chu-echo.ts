import { createBatchFft } from '../src/numerics/batch-fft.js';
import { chirp, createFft } from '../src/numerics/fft.js';
import { hasPairDelays } from '../src/waveforms/propagation.js';
import { type Radar, wavelengthM, type ZadoffChuWaveform } from '../src/waveforms/radar.js';
import { rangeAxis } from '../src/waveforms/range-axis.js';
import type { Element, Elements } from './impairments.js';
import { createTwiddles, type EchoKernels, type EchoModel, LANES, ROW_BYTES, ROW_FLOATS } from './kernels.js';
import { distanceM, planeLeadM, type Motion } from './target.js';

/** Covers the waves and the tables, for one chip; and the steering and gains, for one element. */
export const zadoffChuBytes = (radar: Radar, { chips }: ZadoffChuWaveform): number =>
  6 * ROW_BYTES * (chips + radar.txPositions.length + radar.rxPositions.length);

/**
 * Delays the codes in the frequency domain, where a fraction of a chip is a phase ramp over -1/2 to 1/2 cycles a
 * chip. Row k holds frequency -k, so that the forward transform gives time.
 */
export function zadoffChuEcho(
  kernels: EchoKernels,
  radar: Radar,
  { chips, chipRateHz }: ZadoffChuWaveform,
  elements: Elements,
  output: Float32Array,
): EchoModel {
  const { bins: shift, binM } = rangeAxis(radar);
  const cyclesPerM = -2 / wavelengthM(radar);
  const isWide = hasPairDelays(radar);
  // The transmitters' shifts repeat in frequency, every eighth row for eight of them.
  const period = isWide ? chips : chips / (shift & -shift);
  const { code, twiddles, sumRows, timeRows } = createTables(kernels, chips, period);
  const [tx, rx] = [elements.tx, elements.rx].map((side) => createSide(kernels, radar, side));
  const sums = kernels.floats(period * ROW_FLOATS);
  const [spectrum, waves] = [0, 1].map(() => kernels.floats(chips * ROW_FLOATS).byteOffset);
  const firstRow = kernels.integers(chips).byteOffset;
  const gains = kernels.floats(Math.ceil(rx.count / 2) * LANES * ROW_FLOATS).byteOffset;
  const [delay, carrier] = [kernels.doubles(2 * LANES), kernels.doubles(2 * LANES)];
  const [rangeBins, amplitudes] = [new Float64Array(LANES), kernels.floats(LANES)];
  const { sumShifted, modulate, fft, addRows, pairGains, receive } = kernels.run;

  /** Writes `spectrum`: rows of `from`, delayed by each lane's chips. */
  const writeDelayed = (
    from: number,
    order: number,
    factors: number,
    chipsOf: (lane: number) => number,
  ): void => {
    for (let lane = 0; lane < LANES; lane++) delay[LANES + lane] = chipsOf(lane) / chips;
    delay.fill(0, 0, LANES);
    const half = chips / 2 + 1;
    modulate(spectrum, half, from, order, delay.byteOffset, factors);
    for (let lane = 0; lane < LANES; lane++) delay[lane] = (half - chips) * delay[LANES + lane];
    const rest = factors && factors + 8 * half;
    modulate(spectrum + half * ROW_BYTES, chips - half, from, order + 4 * half, delay.byteOffset, rest);
  };

  /** Adds the transmitters' sum to `count` receivers that share one delay. */
  const hear = (first: number, count: number, chipsOf: (lane: number) => number): void => {
    writeDelayed(sums.byteOffset, sumRows, code, chipsOf);
    fft(spectrum, chips, 1, twiddles);
    modulate(waves, chips, spectrum, timeRows, carrier.byteOffset, 0);
    pairGains(gains, rx.steering + first * ROW_BYTES, count, amplitudes.byteOffset);
    receive(output.byteOffset + 8 * first, chips, rx.count, count, waves, gains);
  };

  const mixWithOneDelay = (): void => {
    sumShifted(sums.byteOffset, period, tx.steering, tx.count, shift, chips, twiddles);
    hear(0, rx.count, (lane) => rangeBins[lane]);
  };

  const mixWithPairDelays = (): void => {
    const leadChips = (side: Side, at: number, lane: number): number =>
      side.leadsM[at * LANES + lane] / (2 * binM);
    sums.fill(0);
    for (let at = 0; at < tx.count; at++) {
      writeDelayed(tx.steering + at * ROW_BYTES, firstRow, 0, (lane) => at * shift - leadChips(tx, at, lane));
      addRows(sums.byteOffset, chips, spectrum);
    }
    for (let at = 0; at < rx.count; at++) hear(at, 1, (lane) => rangeBins[lane] - leadChips(rx, at, lane));
  };

  return {
    place(lane, motion, amplitude, phaseCycles) {
      rangeBins[lane] = motion.rangeM / binM;
      amplitudes[lane] = amplitude;
      carrier[lane] = cyclesPerM * motion.rangeM + phaseCycles;
      carrier[LANES + lane] = (cyclesPerM * motion.rangeRateMps) / chipRateHz;
      tx.place(lane, motion);
      rx.place(lane, motion);
    },
    mix() {
      tx.steer();
      rx.steer();
      if (isWide) mixWithPairDelays();
      else mixWithOneDelay();
    },
  };
}

/** The transmitters or the receivers, as four targets see them. */
interface Side {
  count: number;
  /** How much nearer each element is than the origin, by element and then by lane. */
  leadsM: Float64Array;
  /** The offset of one row an element, which `steer` writes: the lead's phase and the element's errors. */
  steering: number;
  place(lane: number, motion: Motion): void;
  steer(): void;
}

function createSide(kernels: EchoKernels, radar: Radar, elements: Element[]): Side {
  const count = elements.length;
  const cyclesPerM = 1 / wavelengthM(radar);
  const isExact = radar.propagation === 'exact';
  const [leadsM, cycles] = [new Float64Array(count * LANES), kernels.doubles(count * LANES)];
  const [sizes, steering] = [kernels.floats(count), kernels.floats(count * ROW_FLOATS).byteOffset];
  return {
    count,
    leadsM,
    steering,
    place(lane, motion) {
      for (let at = 0; at < count; at++) {
        const element = elements[at];
        const leadM = isExact ? motion.rangeM - distanceM(motion, element, 0) : planeLeadM(motion, element);
        leadsM[at * LANES + lane] = leadM;
        cycles[at * LANES + lane] = leadM * cyclesPerM + element.phaseCycles;
        sizes[at] = element.gain;
      }
    },
    steer: () => kernels.run.steer(steering, count, cycles.byteOffset, sizes.byteOffset),
  };
}

/** Offsets in the kernels' memory. */
type Tables = Record<'code' | 'twiddles' | 'sumRows' | 'timeRows', number>;

function createTables(kernels: EchoKernels, chips: number, period: number): Tables {
  const code = kernels.floats(2 * chips);
  const [sumRows, timeRows] = [kernels.integers(chips), kernels.integers(chips)];
  // The code's spectrum is even, so it serves for frequency -k as it is.
  const codeSpectrum = new Float64Array(2 * chips);
  createFft(chips).forward(codeSpectrum, chirp(chips));
  code.set(codeSpectrum.map((value) => value / chips));
  timeRows.set(createBatchFft(chips, 1, 0).order);
  for (let row = 0; row < chips; row++) sumRows[row] = row % period;
  return {
    code: code.byteOffset,
    twiddles: createTwiddles(kernels, chips),
    sumRows: sumRows.byteOffset,
    timeRows: timeRows.byteOffset,
  };
}
