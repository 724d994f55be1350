// The radar and its windows, which are fixed for the life of an instance.
import { squared } from '../../numerics/assembly/complex';
import { hasPairDelays, radius, ROW_BYTES } from '../../array/assembly/antennas';
import { MOST_ATOMS } from '../../pursuit/assembly/support';
import { binsPerWavelength, oversampling, Waveform } from '../../waveforms/assembly/waveform';
import { Chirps } from '../../waveforms/fmcw-tdm/assembly/chirps';
import { Code } from '../../waveforms/zadoff-chu/assembly/code';

export declare const snapshots: i32;
export declare const dopplerBins: i32;
/** The window's tapered mean was taken off every pulse. */
export declare const isClutterRemoved: bool;
export declare const isCoded: bool;

/** The farthest that a pair's own delay can lie from the centre's, in range bins. */
export const DELAY_REACH: f64 = hasPairDelays ? 2 * radius * binsPerWavelength : 0;
/** The largest patch of cells that is worked on at once. */
export const MOST_ROWS: i32 = <i32>ceil(8 * oversampling + 2 * DELAY_REACH);
export const MOST_BINS: i32 = min(8, dopplerBins);
/** Planes whose addresses differ by whole pages would stall each other in the cache, hence the odd end. */
export const PLANE_BYTES: usize = <usize>MOST_ROWS * ROW_BYTES + 352;
/** The most targets that are fitted together. */
export const MOST_TOGETHER = MOST_ATOMS;
/** The share of an echo that the search cannot resolve, since its atoms take the echo to stand still on the cell. */
export const SEARCH_MISMATCH = 0.005;
/** A point puts this many times its energy into the cells of its patch together. */
export const PATCH_GAIN: f64 = (dopplerBins > 2 ? 2.25 : 1.5) * oversampling;

export function createWaveform(mostRows: i32): Waveform {
  if (isCoded) return new Code(mostRows);
  return new Chirps();
}
export const waveform: Waveform = createWaveform(MOST_ROWS);

/** In snapshots from the middle of the window. */
export function timeOf(snapshot: i32): f64 {
  return <f64>snapshot - <f64>(snapshots - 1) / 2;
}

/** The root mean square of the time within a snapshot, under the squared Hann taper. */
export const TIME_SPREAD_WITHIN: f64 = dopplerBins > 2 ? 0.141 : 0;
/** The same over the whole window. */
export const TIME_SPREAD: f64 = sqrt(<f64>(snapshots * snapshots - 1) / 12 + squared(TIME_SPREAD_WITHIN));

/** The same value within half a period of zero. */
export function folded(value: f64, period: f64): f64 {
  return value - period * nearest(value / period);
}
