// A glance at a pulse and its profile, which reads a few hundred values however many there are.
import { channelCount } from '../../array/geometry.js';
import { waveformOf } from '../index.js';
import type { Radar } from '../radar.js';
import type { Demixer } from '../waveform.js';

const BINS = 32;
const RECEIVERS = 4;
const VALUES = 192;
/** Clipping is suspected where this many of the values are the largest. */
const TIES = 5;
/** Clipping lasts, so it is looked for in one pulse of so many. */
const PULSES_A_COUNT = 4;
/** A burst is suspected where a segment's mean log power rises by this, over the root of the receivers read. */
const RISE = 0.8;
/** The usual level follows about this many pulses. */
const MEMORY = 16;

/** Whether a pulse that `demixer` has just run may hold spoiled samples. It must see every pulse. */
export function createScreen(radar: Radar, { re, im }: Demixer): (pulse: Float32Array) => boolean {
  const { segments, rangeAxis } = waveformOf(radar);
  const receivers = radar.rxPositions.length;
  const [bins, read] = [Math.min(BINS, rangeAxis.bins), Math.min(RECEIVERS, receivers)];
  const step = Math.floor(rangeAxis.bins / bins) * channelCount(radar);
  const rise = RISE / Math.sqrt(read);
  const usual = new Float64Array(segments).fill(NaN);
  let pulses = 0;

  /** A burst raises every range bin, and a logarithm keeps the echoes' few from hiding that. */
  function levelOf(segment: number): number {
    let sum = 0;
    let product = 1;
    for (let bin = 0, first = segment * receivers; bin < bins; bin++, first += step) {
      let power = 0;
      for (let at = first; at < first + read; at++) power += re[at] * re[at] + im[at] * im[at];
      product *= power;
      if ((bin & 3) < 3) continue;
      sum += Math.log(product);
      product = 1;
    }
    return (sum + Math.log(product)) / bins;
  }

  function hasTies(pulse: Float32Array): boolean {
    // An odd stride meets I and Q by turns.
    const stride = Math.floor(pulse.length / VALUES) | 1;
    let largest = 0;
    let ties = 0;
    for (let at = 0; at < pulse.length; at += stride) {
      const size = Math.abs(pulse[at]);
      if (size < largest) continue;
      ties = size > largest ? 1 : ties + 1;
      largest = size;
    }
    return ties >= TIES;
  }

  return (pulse) => {
    let isRaised = false;
    for (let segment = 0; segment < segments; segment++) {
      const level = levelOf(segment);
      if (!Number.isFinite(level)) continue;
      const change = level - usual[segment];
      if (change > rise) isRaised = true;
      usual[segment] = Number.isNaN(change) ? level : usual[segment] + Math.min(change, rise) / MEMORY;
    }
    return isRaised || (++pulses % PULSES_A_COUNT === 0 && hasTies(pulse));
  };
}
