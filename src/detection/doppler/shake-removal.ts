// A mount that shakes turns the phase of what is at rest by a small φ(t), so taking the mean m off leaves j φ(t) m.
// As φ is real, Doppler bins d and −d then hold s m and −s* m. A target that moves is on one side alone.
import { laneOf, rowFloatsOf } from '../../numerics/batch-fft.js';
import { modulo } from '../../numerics/phase.js';
import type { Bank } from './clutter-removal.js';

/** The largest s of a shake: a sine of 0.2 rad, which is 60 µm at 77 GHz. More is the echo's own motion. */
const MOST_SIDEBAND = 0.1;
/** A pair of cells holds a shake if that has this many times the energy of its one-sided part, and of a noise entry. */
const LEAST_SYMMETRY = 4;
const LEAST_NOISES = 4;
/** What else they hold may be this many times their noise, and this share of the shake. */
const MOST_NOISES = 2;
const MOST_SHARE = 0.25;
/** The noise is the lower quartile of about this many cells. */
const NOISE_CELLS = 256;

export interface ShakeRemover {
  /** Takes the shake off the cells and their power. `clutter` has a row for each range bin. */
  remove(clutter: Float32Array, snapshotStarts: Int32Array): void;
  /** Puts the cells back, since the next window may share them. */
  restore(): void;
}

export function createShakeRemover({
  rangeBins,
  dopplerBins,
  channels,
  cube,
  cellStarts,
  power,
}: Omit<Bank, 'held' | 'heldPulses'>): ShakeRemover {
  const rowFloats = rowFloatsOf(channels);
  const rest = dopplerBins >> 1;
  const stride = Math.floor(power.length / NOISE_CELLS) | 1;
  const ranked = new Float64Array(Math.ceil(power.length / stride));
  let changed: { start: number; row: Float32Array }[] = [];

  /** mᴴ y, for the row of the cube at `start`. */
  function project(mean: Float32Array, start: number): [number, number] {
    let [re, im] = [0, 0];
    for (let channel = 0; channel < channels; channel++) {
      const at = laneOf(channel);
      re += mean[at] * cube[start + at] + mean[at + 4] * cube[start + at + 4];
      im += mean[at] * cube[start + at + 4] - mean[at + 4] * cube[start + at];
    }
    return [re, im];
  }

  /** Returns the energy that is left. */
  function subtract(mean: Float32Array, start: number, re: number, im: number): number {
    changed.push({ start, row: cube.slice(start, start + rowFloats) });
    let energy = 0;
    for (let channel = 0; channel < channels; channel++) {
      const at = laneOf(channel);
      cube[start + at] -= re * mean[at] - im * mean[at + 4];
      cube[start + at + 4] -= re * mean[at + 4] + im * mean[at];
      energy += cube[start + at] ** 2 + cube[start + at + 4] ** 2;
    }
    return energy;
  }

  function steady(first: number, mean: Float32Array, snapshotStarts: Int32Array, noise: number): void {
    const snapshots = snapshotStarts.length;
    const entries = snapshots * channels;
    const size = mean.reduce((sum, value) => sum + value * value, 0);
    if (MOST_SIDEBAND ** 2 * size <= noise) return;
    const shaken: { cells: number[]; sidebands: number[][] }[] = [];
    for (let turns = 0; turns <= rest; turns++) {
      const cells = [turns, -turns].map((offset) => first + modulo(rest + offset, dopplerBins));
      const energy = (entries * (power[cells[0]] + power[cells[1]])) / 2;
      if (energy <= entries * noise) continue;
      let [even, odd] = [0, 0];
      const sidebands = Array.from(snapshotStarts, (start) => {
        const [[upRe, upIm], [downRe, downIm]] = cells.map((cell) => project(mean, start + cellStarts[cell]));
        even += ((upRe - downRe) ** 2 + (upIm + downIm) ** 2) / (4 * size);
        odd += ((upRe + downRe) ** 2 + (upIm - downIm) ** 2) / (4 * size);
        return [(upRe - downRe) / (2 * size), (upIm + downIm) / (2 * size)];
      });
      // The mean is then that of a slow target, whose remains the detector models.
      if (even + odd > snapshots * MOST_SIDEBAND ** 2 * size) return;
      const isShake =
        even > LEAST_SYMMETRY * (odd - MOST_NOISES * snapshots * noise) &&
        even > LEAST_NOISES * snapshots * noise &&
        energy - even < MOST_NOISES * entries * noise + MOST_SHARE * even;
      if (isShake) shaken.push({ cells: [...new Set(cells)], sidebands });
    }
    for (const { cells, sidebands } of shaken) {
      cells.forEach((cell, side) => {
        power[cell] = 0;
        sidebands.forEach(([re, im], at) => {
          power[cell] += subtract(mean, snapshotStarts[at] + cellStarts[cell], side ? -re : re, im) / entries;
        });
      });
    }
  }

  return {
    remove(clutter, snapshotStarts) {
      for (let at = 0; at < ranked.length; at++) ranked[at] = power[at * stride];
      const noise = ranked.sort()[ranked.length >> 2];
      for (let bin = 0; bin < rangeBins; bin++)
        steady(
          bin * dopplerBins,
          clutter.subarray(bin * rowFloats, (bin + 1) * rowFloats),
          snapshotStarts,
          noise,
        );
    },
    restore() {
      if (changed.length === 0) return;
      for (const { start, row } of changed) cube.set(row, start);
      changed = [];
    },
  };
}
