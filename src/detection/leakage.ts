// What lies at rest around zero range: the radar's own transmitters and, under chirps, its converters' offsets. They
// are fitted and cancelled like any echo, but are no targets. The range axis wraps around, so they lie at both ends.
import type { GatedWindow } from '../flow.js';
import { hannResponse } from '../numerics/hann.js';
import { waveformOf } from '../waveforms/index.js';
import type { Radar } from '../waveforms/radar.js';
import type { Fitted } from './kernels.js';

/** Leakage reaches at least this many resolution cells from zero. A code's cell is tens of metres long. */
const LEAST_CELLS = { chirps: 1.25, code: 0.05 };
/** Its hill ends where the power rises this many times over a valley, or over zero range if there was no valley. */
const RISE = { fromValley: 4, fromZero: 100 };
/** It also ends at a valley that no lower one follows within this many bins. */
const PLATEAU_BINS = 3;
/** This share of the axis, at its far end, is the negative frequencies that a receiver's filter passes beside zero. */
const NEGATIVE_BAND = 0.04;
/** Phase noise spreads up to this share of the leakage to other Dopplers. */
const DOPPLER_SPREAD = 3e-3;
/** Offsets have no direction, so a fit leaves some. A target must hold this many times their sidelobes. */
const SIDELOBE_MARGIN = 2;

export interface Leakage {
  /** `noisePower` is that of the cell where the target was found. */
  holds: (target: Fitted, noisePower: number) => boolean;
  /** Whether a cell lies on its hill, and about at rest. */
  covers: (cell: number) => boolean;
  /** The energy that a target in a cell must have to be no sidelobe of the offsets. */
  interferenceIn: (cell: number) => number;
}

export function createLeakageFinder(radar: Radar): (window: GatedWindow) => Leakage {
  const { rangeAxis, oversampling, samplesPerSegment, isOffsetAtZeroRange } = waveformOf(radar);
  const { bins } = rangeAxis;
  // Where half of a chirp's bins are kept, the last of them is far from zero.
  const period = isOffsetAtZeroRange ? Math.round(oversampling * samplesPerSegment) : bins;
  const fromZero = (bin: number): number => bin - period * Math.round(bin / period);
  const leastBins = oversampling * LEAST_CELLS[isOffsetAtZeroRange ? 'chirps' : 'code'];
  const sidelobes = Float64Array.from({ length: bins }, (_, row) =>
    isOffsetAtZeroRange && Math.abs(fromZero(row)) > leastBins
      ? hannResponse(fromZero(row) / oversampling, samplesPerSegment) ** 2
      : 0,
  );

  return ({ power, dopplerBins, channels, snapshots, gated }) => {
    const rest = dopplerBins >> 1;
    // A packed window has the powers of its gated cells alone.
    const profile = new Float64Array(period);
    for (const { cell } of gated)
      if (cell % dopplerBins === rest) profile[(cell - rest) / dopplerBins] = power[cell];
    const [near, far] = [1, -1].map((side) => hillOf(profile, isOffsetAtZeroRange ? side : 0));
    const energy = channels * Math.max(near.top, far.top);
    const isOnHill = (bin: number, spareBins = 0): boolean =>
      bin < Math.max(leastBins, near.bins) + spareBins && -bin < Math.max(leastBins, far.bins) + spareBins;
    return {
      covers: (cell) =>
        Math.abs((cell % dopplerBins) - rest) <= 1 && isOnHill(fromZero(Math.floor(cell / dopplerBins)), 1),
      holds({ delayBins, dopplerBins: doppler, snr }, noisePower) {
        const bin = fromZero(delayBins);
        const isAtRest = Math.abs(doppler) * snapshots < 1;
        if (isOnHill(bin) && isAtRest) return true;
        const isNegative = isOffsetAtZeroRange && bin < 0 && -bin <= NEGATIVE_BAND * period;
        return (isOnHill(bin) || isNegative) && snr * noisePower < energy * (isAtRest ? 1 : DOPPLER_SPREAD);
      },
      interferenceIn: (cell) =>
        Math.abs((cell % dopplerBins) - rest) > 1
          ? 0
          : SIDELOBE_MARGIN * channels * snapshots * profile[0] * sidelobes[Math.floor(cell / dopplerBins)],
    };
  };
}

/** How far the hill of power around zero range reaches to one side, and its highest power there. */
function hillOf(profile: Float64Array, side: number): { bins: number; top: number } {
  let [bins, top, valley] = [0, profile[0], Infinity];
  for (let step = 1; side !== 0 && 2 * step < profile.length; step++) {
    const power = profile.at(side * step)!;
    const isClimbing = valley === Infinity && power > top;
    if (isClimbing && power > RISE.fromZero * profile[0]) return { bins: 0, top: profile[0] };
    if (power > RISE.fromValley * valley || (valley < Infinity && step > bins + PLATEAU_BINS)) break;
    if (isClimbing) top = power;
    else if (power < valley) [bins, valley] = [step, power];
    if (power === 0) break;
  }
  return { bins, top };
}
