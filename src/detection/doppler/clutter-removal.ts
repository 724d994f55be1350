// Takes a window's tapered mean off its cells. That removes whatever is at rest exactly, and since it is one linear
// step within the window, the detector knows what it leaves of a slow target.
import type { BatchFft } from '../../numerics/batch-fft.js';
import { hannResponse, hannWeights } from '../../numerics/hann.js';

/** A constant shows in the zero-Doppler bin and the two beside it. */
export const MOST_CLUTTER_BINS = 3;
/** A shorter mean would take most of every target with it. */
const LEAST_MEAN_PULSES = 4;

export const meanPulsesOf = (windowPulses: number): number => Math.max(LEAST_MEAN_PULSES, windowPulses);

/** The arrays of a Doppler bank, which lie in its transform's memory. */
export interface Bank {
  rangeBins: number;
  dopplerBins: number;
  channels: number;
  /** The latest pulses, as a ring of real and imaginary parts. */
  held: Float32Array;
  heldPulses: number;
  /** Each snapshot has spare rows after its cells, since the next window may need those cells as they are. */
  cube: Float32Array;
  cellStarts: Int32Array;
  power: Float64Array;
}

/**
 * Points the clutter's cells at the spare rows. The result fills those, and their power, for the pulses before `end`,
 * and returns the clutter as a row for each range bin.
 */
export function createClutterRemover(
  { kernels, groups, rowFloats }: BatchFft,
  { rangeBins, dopplerBins, channels, held, heldPulses, cube, cellStarts, power }: Bank,
): (end: number, snapshotStarts: Int32Array, scale: number) => Float32Array {
  const { addScaled, loadSplit, rowEnergies, subtractRows } = kernels.run;
  const profileFloats = rangeBins * channels;
  const weights = hannWeights(heldPulses);
  const mean = kernels.floats(2 * profileFloats + 8);
  const meanRows = kernels.floats(rangeBins * rowFloats);
  const energies = kernels.doubles(rangeBins);
  const columns = (dopplerBins > 2 ? [-1, 0, 1] : [0]).map((turns, at) => {
    const bin = (dopplerBins >> 1) - turns;
    const [from, to] = [cellStarts[bin], (dopplerBins + at) * rangeBins * rowFloats];
    for (let row = 0; row < rangeBins; row++) cellStarts[row * dopplerBins + bin] = to + row * rowFloats;
    // A cell's phase is that at its first pulse.
    const radians = (-Math.PI * turns * (dopplerBins - 1)) / dopplerBins;
    const amplitude = hannResponse(turns, dopplerBins);
    return { bin, from, to, re: amplitude * Math.cos(radians), im: amplitude * Math.sin(radians) };
  });

  return (end, snapshotStarts, scale) => {
    mean.fill(0);
    weights.forEach((weight, at) => {
      const pulse = held.byteOffset + 8 * ((end + at) % heldPulses) * profileFloats;
      addScaled(mean.byteOffset, pulse, 2 * profileFloats, weight);
    });
    loadSplit(
      meanRows.byteOffset,
      rangeBins,
      4 * rowFloats,
      channels,
      mean.byteOffset,
      mean.byteOffset + 4 * profileFloats,
      1,
    );
    const entries = snapshotStarts.length * channels;
    for (const { bin, from, to, re, im } of columns) {
      for (let row = 0; row < rangeBins; row++) power[row * dopplerBins + bin] = 0;
      for (const start of snapshotStarts) {
        const [source, target] = [from, to].map((offset) => cube.byteOffset + 4 * (start + offset));
        subtractRows(
          target,
          source,
          4 * dopplerBins * rowFloats,
          meanRows.byteOffset,
          rangeBins,
          groups,
          re,
          im,
        );
        rowEnergies(energies.byteOffset, target, rangeBins, groups, scale);
        for (let row = 0; row < rangeBins; row++) power[row * dopplerBins + bin] += energies[row] / entries;
      }
    }
    return meanRows;
  };
}
