// A pulse whose marked values are unknown. Echoes fill few range bins, and a spoiled sample reaches them all. So with A
// the matched filter and S each bin's power, the marked values of x are chosen to minimise Σ |A x|² / S, which is
// Wiener's interpolation. The gradient Aᴴ (A x / S) is what the other samples fail to predict of each one.
import { createBatchFft, laneOf, rowFloatsOf } from '../../numerics/batch-fft.js';
import type { MatchedFilter } from '../waveform.js';
import type { Extremes } from './clipping.js';

/** Conjugate gradients stop here, or once the gradient's energy is this share of what noise gives one value. */
const MOST_STEPS = 48;
const SETTLED_SHARE = 0.002;
/** Of the middle's. A strong echo's sidelobes leave an error at the taper's ends. */
const LEAST_VARIANCE = 3e-3;
/** A coarse S has this quantile of its bins added, taken from so many of them. */
const COARSE_QUANTILE = 0.75;
const RANKED_BINS = 64;
/** The usual prediction errors are the mean of about this many pulses'. */
const MEMORY = 16;

export interface SampleBlock extends Extremes {
  /** Each sample's weight in the range taper, at most 1. */
  readonly taper: Float64Array;
  /** Takes a pulse, for `Extremes`. */
  take(samples: Float32Array): void;
  /** Tapers the pulse, whose largest value is `peak`, and clears the marks. */
  begin(peak: number): void;
  /** Marks one of a pulse's values, by its index there. */
  mark(at: number): void;
  valueAt(at: number): number;
  setValue(at: number, value: number): void;
  /**
   * Measures S, and adds `floor` times its mean. Returns the mean of its logarithm. If `isCoarse`, S keeps only its
   * peaks: a burst shapes the rest, which would then predict it.
   */
  weigh(floor: number, isCoarse: boolean): number;
  fill(): void;
  /** The power of one sample's noise, as the weak bins of S give it. */
  noisePower(): number;
  /** Writes each sample's squared prediction error, over all receivers, in units of what noise as strong as S gives. */
  errorsOf(segment: number, into: Float64Array): void;
  /** What noise as strong as the floor would give, in the same units. */
  floorError(): number;
  /** The floor that was last added to S. */
  floorPower(): number;
  /** The same of how the errors that were last asked for differ from their usual values. `isKept` adds them to those. */
  changesOf(segment: number, into: Float64Array, isKept: boolean): void;
}

export function createSampleBlock(filter: MatchedFilter, receivers: number): SampleBlock {
  const { segments, side, before } = filter;
  const [samples, length] = [before.length / 2, filter.after.length / 2];
  const rowFloats = rowFloatsOf(receivers);
  const [blockFloats, sampleFloats] = [length * rowFloats, samples * rowFloats];
  const pulseFloats = 2 * segments * samples * receivers;
  const room = pulseFloats + (3 * segments + 6) * blockFloats + 16 * length + rowFloats + 512;
  const fft = createBatchFft(length, receivers, 4 * room);
  const { kernels, groups, order } = fft;
  const {
    loadInterleaved,
    mapRows,
    multiplyFloats,
    addScaled,
    rowEnergies,
    descend,
    largestBelow,
    countFrom,
  } = kernels.run;
  const input = kernels.floats(pulseFloats + rowFloats + 4);
  const [values, marks, usual] = [0, 1, 2].map(() => kernels.floats(segments * sampleFloats));
  const [spectrum, scratch, gradient, direction, bent, live] = [0, 1, 2, 3, 4, 5].map(() =>
    kernels.floats(blockFloats),
  );
  const [tapers, turns, turnsBack, ones, weights] = [0, 1, 2, 3, 4].map(() => kernels.floats(2 * length));
  const inOrder = kernels.integers(length);
  const energies = kernels.doubles(length);
  const powers = new Float64Array(length);
  const ranked = new Float32Array(Math.min(length, RANKED_BINS));
  const [markCounts, keptCounts] = [0, 1].map(() => new Float64Array(segments));

  const sizes = Float64Array.from({ length: samples }, (_, at) =>
    Math.hypot(before[2 * at], before[2 * at + 1]),
  );
  const largest = sizes.reduce((most, size) => Math.max(most, size));
  const taper = sizes.map((size) => size / largest);
  const taperEnergy = taper.reduce((sum, weight) => sum + weight * weight, 0);
  for (let row = 0; row < samples; row++) {
    turns[2 * row] = turnsBack[2 * row] = before[2 * row] / sizes[row];
    turns[2 * row + 1] = before[2 * row + 1] / sizes[row];
    turnsBack[2 * row + 1] = -turns[2 * row + 1];
    [inOrder[row], ones[2 * row]] = [row, 1];
    for (let receiver = 0; receiver < receivers; receiver++)
      live[row * rowFloats + laneOf(receiver)] = live[row * rowFloats + laneOf(receiver) + 4] = 1;
  }
  const places = Int32Array.from({ length: pulseFloats }, (_, at) => {
    const row = Math.floor(at / (2 * receivers));
    return row * rowFloats + laneOf((at >> 1) % receivers) + 4 * (at & 1);
  });
  const offsetOf = (blocks: Float32Array, segment: number): number =>
    blocks.byteOffset + 4 * segment * sampleFloats;
  const taperAt = (at: number): number => tapers[2 * (Math.floor(at / (2 * receivers)) % samples)];
  const [spectrumAt, scratchAt, orderAt, inOrderAt] = [spectrum, scratch, order, inOrder].map(
    (array) => array.byteOffset,
  );
  const wholeFloats = 4 * Math.ceil(pulseFloats / 4);
  let [meanWeight, floorPower, scale] = [1, 0, 1];
  let correlations = [1, 1];

  function match(block: number): void {
    mapRows(spectrumAt, block, samples, groups, inOrderAt, turns.byteOffset, side, 1);
    spectrum.fill(0, sampleFloats);
    fft.transform(spectrumAt);
  }

  /** Aᴴ (A x / S). The inverse transform is the forward one between two conjugations. */
  function whiten(into: number, block: number): void {
    match(block);
    mapRows(scratchAt, spectrumAt, length, groups, orderAt, weights.byteOffset, 0, -1);
    fft.transform(scratchAt);
    mapRows(side ? spectrumAt : into, scratchAt, samples, groups, orderAt, turnsBack.byteOffset, 0, -1);
    if (side) mapRows(into, spectrumAt, samples, groups, inOrderAt, ones.byteOffset, side, 1);
  }

  function fillSegment(segment: number): void {
    const [block, marked] = [offsetOf(values, segment), offsetOf(marks, segment)];
    const [gradientAt, directionAt, bentAt] = [gradient.byteOffset, direction.byteOffset, bent.byteOffset];
    whiten(gradientAt, block);
    multiplyFloats(gradientAt, gradientAt, marked, sampleFloats);
    direction.set(gradient);
    for (let step = 0; step < MOST_STEPS; step++) {
      whiten(bentAt, directionAt);
      multiplyFloats(bentAt, bentAt, marked, sampleFloats);
      const left = descend(block, gradientAt, directionAt, bentAt, samples, groups);
      if (!(left > (SETTLED_SHARE * receivers) / (length * meanWeight))) return;
    }
  }

  function measure(into: Float64Array): void {
    rowEnergies(energies.byteOffset, bent.byteOffset, samples, groups, 1);
    // The prediction spreads the middle's noise towards the taper's ends: it scales the two harmonics of the squared
    // Hann taper by the weights' correlations over one and two resolution cells.
    const [near, far] = correlations;
    const least = Math.max(LEAST_VARIANCE, 3 / 8 - near / 2 + far / 8);
    const unit = (taperEnergy * meanWeight) / receivers;
    for (let row = 0; row < samples; row++)
      into[row] = (unit * energies[row]) / ((far * taper[row] + near - far) * taper[row] + least);
  }

  function correlationOf(cells: number): number {
    const lag = cells * Math.round(length / samples);
    let sum = 0;
    for (let bin = 0; bin < length; bin++)
      sum += energies[bin] * energies[bin + lag < length ? bin + lag : bin + lag - length];
    return sum;
  }

  return {
    taper,
    take: (pulse) => input.set(pulse),
    largestBelow: (sign, bound) => largestBelow(input.byteOffset, wholeFloats, sign, bound),
    countFrom: (sign, level) => countFrom(input.byteOffset, wholeFloats, sign, level),
    begin(peak) {
      scale = peak;
      for (let row = 0; row < samples; row++) tapers[2 * row] = taper[row] / peak;
      for (let segment = 0; segment < segments; segment++) {
        const [block, source] = [
          offsetOf(values, segment),
          input.byteOffset + 8 * segment * samples * receivers,
        ];
        loadInterleaved(block, samples, groups, source, 8 * receivers, tapers.byteOffset, 0);
        if (receivers & 3) multiplyFloats(block, block, live.byteOffset, sampleFloats);
        if (markCounts[segment] > 0) marks.fill(0, segment * sampleFloats, (segment + 1) * sampleFloats);
      }
      markCounts.fill(0);
    },
    mark(at) {
      marks[places[at]] = 1;
      markCounts[Math.floor(places[at] / sampleFloats)]++;
    },
    valueAt: (at) => values[places[at]] / taperAt(at),
    setValue: (at, value) => void (values[places[at]] = value * taperAt(at)),
    weigh(floor, isCoarse) {
      powers.fill(0);
      let total = 0;
      for (let segment = 0; segment < segments; segment++) {
        match(offsetOf(values, segment));
        rowEnergies(energies.byteOffset, spectrumAt, length, groups, 1);
        for (let bin = 0; bin < length; bin++) powers[bin] += energies[order[bin]] / (segments * receivers);
      }
      for (let bin = 0; bin < length; bin++) total += powers[bin];
      floorPower = (floor * total) / length;
      let least = floorPower;
      if (isCoarse) {
        for (let at = 0; at < ranked.length; at++)
          ranked[at] = powers[Math.floor((at * length) / ranked.length)];
        least += ranked.sort()[Math.floor(COARSE_QUANTILE * ranked.length)];
      }
      let [sum, squares, product, logSum] = [0, 0, 1, 0];
      for (let bin = 0; bin < length; bin++) {
        // A few channels give a rough spectrum, so each bin takes some of its neighbours.
        const beside = powers[bin > 0 ? bin - 1 : length - 1] + powers[bin + 1 < length ? bin + 1 : 0];
        const weight = (energies[bin] = 1 / (0.5 * powers[bin] + 0.25 * beside + least));
        sum += weight;
        squares += weight * weight;
        product *= weight;
        if ((bin & 7) === 7 || bin === length - 1) [logSum, product] = [logSum - Math.log(product), 1];
      }
      meanWeight = sum / length;
      correlations = [correlationOf(1) / squares, correlationOf(2) / squares];
      // So scaled, an error in one sample comes out of `whiten` at its own size.
      for (let bin = 0; bin < length; bin++) weights[2 * bin] = energies[bin] / sum;
      return logSum / length;
    },
    noisePower: () => scale ** 2 / (meanWeight * taperEnergy),
    fill: () => markCounts.forEach((count, segment) => count > 0 && fillSegment(segment)),
    errorsOf(segment, into) {
      whiten(bent.byteOffset, offsetOf(values, segment));
      measure(into);
    },
    changesOf(segment, into, isKept) {
      addScaled(bent.byteOffset, offsetOf(usual, segment), sampleFloats, -1 / scale);
      measure(into);
      if (isKept)
        addScaled(
          offsetOf(usual, segment),
          bent.byteOffset,
          sampleFloats,
          scale / Math.min(++keptCounts[segment], MEMORY),
        );
    },
    floorPower: () => floorPower,
    floorError: () => floorPower * meanWeight,
  };
}
