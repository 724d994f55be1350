// A window's strong peaks, and where between the bins each one lies.
import type { GatedCell, GatedWindow } from '../../flow.js';
import { modulo } from '../../numerics/phase.js';

/** Noise is at most this share of a strong peak's first component. */
const MOST_NOISE_SHARE = 0.05;
/** What is at rest within this share of either end of the range axis may be leakage, which has no direction. */
const LEAKAGE_SHARE = 0.03;

/** Up to `most` local maxima, strongest first, that lie more than `margin` range bins from either end. */
export function strongPeaksOf(window: GatedWindow, margin: number, most: number): GatedCell[] {
  const { gated, power, rangeBins, dopplerBins, snapshots } = window;
  const peaks: GatedCell[] = [];
  for (let at = 0; at < gated.length && peaks.length < most; at++) {
    const { cell, noisePower } = gated[at];
    if (noisePower > MOST_NOISE_SHARE * snapshots * (power[cell] - noisePower)) continue;
    const row = Math.floor(cell / dopplerBins);
    const bin = cell - row * dopplerBins;
    const fromEnd = Math.min(row, rangeBins - 1 - row);
    const isAtRest = Math.abs(bin - (dopplerBins >> 1)) <= 1;
    if (fromEnd <= margin || (isAtRest && fromEnd < LEAKAGE_SHARE * rangeBins)) continue;
    if (isHighest(window, row, bin)) peaks.push(gated[at]);
  }
  return peaks;
}

function isHighest({ power, dopplerBins }: GatedWindow, row: number, bin: number): boolean {
  const own = power[row * dopplerBins + bin];
  const [below, above] = [bin === 0 ? dopplerBins - 1 : bin - 1, bin === dopplerBins - 1 ? 0 : bin + 1];
  for (let start = (row - 1) * dopplerBins; start <= (row + 1) * dopplerBins; start += dopplerBins)
    if (power[start + below] > own || power[start + bin] > own || power[start + above] > own) return false;
  return true;
}

/** A Hann main lobe's offset from the middle of three amplitudes, in bins, of which `oversampling` make one cell. */
function offsetOf([below, own, above]: number[], oversampling: number): number {
  if (oversampling === 1) return (2 * (above - below)) / (below + 2 * own + above);
  // A padded lobe is nearly a Gaussian.
  const [low, high] = [Math.log(own / below), Math.log(own / above)];
  return (low - high) / (2 * (low + high)) || 0;
}

/** Where a peak lies: in range bins, and in turns a pulse if the Doppler bins are enough to tell. */
export function placeOf(
  { power, dopplerBins }: GatedWindow,
  { cell, noisePower }: GatedCell,
  oversampling: number,
): { peak: number; doppler?: number } {
  const [row, bin] = [Math.floor(cell / dopplerBins), cell % dopplerBins];
  const amplitudesAt = (rowStep: number, binStep: number): number[] =>
    [-1, 0, 1].map((step) => {
      const other = (row + step * rowStep) * dopplerBins + modulo(bin + step * binStep, dopplerBins);
      return Math.sqrt(Math.max(0, power[other] - noisePower));
    });
  const peak = row + offsetOf(amplitudesAt(1, 0), oversampling);
  if (dopplerBins < 3) return { peak };
  // A receding target turns the phase backward.
  return { peak, doppler: ((dopplerBins >> 1) - bin - offsetOf(amplitudesAt(0, 1), 1)) / dopplerBins };
}
