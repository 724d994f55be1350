// A receiver makes faint copies of a chirp's echo, each at a whole multiple of the echo's range and Doppler. Unequal I
// and Q give an image at −1, and a bent gain gives harmonics at ±2 and ±3. With real samples each echo has a mirror
// at −1 that is as strong as itself. The fit knows nothing of these, so they are an interference floor.
import type { GatedWindow } from '../flow.js';
import { modulo } from '../numerics/phase.js';
import { waveformOf } from '../waveforms/index.js';
import { isReal, type Radar } from '../waveforms/radar.js';

/** The most power that each copy may have, over its echo's. */
const IMAGE_DB = -22;
const HARMONIC_DB = -40;
const HARMONICS = [2, -2, 3, -3];
/** A target must hold this many times a real mirror's sidelobes. */
const MIRROR_MARGIN = 4;
/** With several snapshots, a copy is at most this many times the part of a cell that keeps step with its echo. */
const IN_STEP_MARGIN = 3;
const HARMLESS_SHARE = 0.1;
/** How far a peak may lie from where its cells' powers put it, in bins. */
const DOUBT_BINS = 0.15;

/** A copy's peak, in bins from zero range and zero Doppler. */
interface Copy {
  /** The echo's cell. */
  cell: number;
  multiple: number;
  row: number;
  column: number;
  /** A target is fitted between the cells, so a cell answers for half a bin around it, besides the peak's doubt. */
  reach: number;
  power: number;
}

/** The envelope of the Hann taper's power, at so many resolution cells from its peak. */
function envelope(cells: number): number {
  if (cells <= 0) return 1;
  const poles = Math.PI * cells * (cells * cells - 1);
  return cells < 1.5 ? Math.exp(-Math.log(4) * cells * cells) : 1 / (poles * poles);
}

/** Where a main lobe peaks, in bins from its strongest, by the powers of that and of its stronger neighbour. */
function peakOffset(before: number, own: number, after: number, oversampling: number): number {
  const ratio = Math.max(before, after) / own;
  // The main lobe is nearly a Gaussian. A neighbour that is not gated tells nothing.
  const offset = Math.max(0, 0.5 + (oversampling ** 2 * Math.log(ratio)) / (2 * Math.log(4)));
  return after > before ? offset : -offset;
}

/** The energy of a cell that turns from snapshot to snapshot as the copy must, whatever each channel's gain. */
function energyInStep({ channels, snapshots, snapshotsOf }: GatedWindow, cell: number, copy: Copy): number {
  const [own, echo] = [snapshotsOf(cell), snapshotsOf(copy.cell)];
  let energy = 0;
  for (let channel = 0; channel < channels; channel++) {
    let [re, im] = [0, 0];
    for (let at = channel; at < channels * snapshots; at += channels) {
      const turned =
        Math.atan2(own.im[at], own.re[at]) - copy.multiple * Math.atan2(echo.im[at], echo.re[at]);
      const size = Math.hypot(own.re[at], own.im[at]);
      re += size * Math.cos(turned);
      im += size * Math.sin(turned);
    }
    energy += (re * re + im * im) / snapshots;
  }
  return energy;
}

const gapOf = (bins: number, lap: number): number => Math.abs(bins - lap * Math.round(bins / lap));

/** For each cell of a window, the energy that a target there must have to be no copy of a gated echo. */
export function mirrorsOf(radar: Radar): ((window: GatedWindow) => (cell: number) => number) | undefined {
  const { rangeAxis, oversampling, samplesPerSegment, isOffsetAtZeroRange } = waveformOf(radar);
  // A code's copies match no lag, and spread over them all.
  if (!isOffsetAtZeroRange) return undefined;
  const lap = Math.round(oversampling * samplesPerSegment);
  const shares = [
    { multiple: -1, share: isReal(radar) ? MIRROR_MARGIN : 10 ** (IMAGE_DB / 10) },
    ...HARMONICS.map((multiple) => ({ multiple, share: 10 ** (HARMONIC_DB / 10) })),
  ];

  /** The copies of each peak that would reach the noise. A packed window has the powers of its gated cells alone. */
  function copiesOf({ power, dopplerBins, channels, snapshots, gated }: GatedWindow): Copy[] {
    const isGated = new Uint8Array(power.length);
    for (const { cell } of gated) isGated[cell] = 1;
    const powerAt = (row: number, bin: number): number => {
      const cell = modulo(row, lap) * dopplerBins + modulo(bin, dopplerBins);
      return modulo(row, lap) < rangeAxis.bins && isGated[cell] ? power[cell] : 0;
    };
    const copies: Copy[] = [];
    for (const { cell, noisePower } of gated) {
      const least = noisePower / (channels * snapshots);
      const [row, bin, own] = [Math.floor(cell / dopplerBins), cell % dopplerBins, power[cell]];
      if (own * shares[0].share < least) continue;
      const [nearer, farther] = [powerAt(row - 1, bin), powerAt(row + 1, bin)];
      const [slower, faster] = dopplerBins > 2 ? [powerAt(row, bin - 1), powerAt(row, bin + 1)] : [0, 0];
      if (Math.max(nearer, farther, slower, faster) > own) continue;
      const [rowOffset, binOffset] = [
        peakOffset(nearer, own, farther, oversampling),
        peakOffset(slower, own, faster, 1),
      ];
      const peakPower = own / (envelope(Math.abs(rowOffset) / oversampling) * envelope(Math.abs(binOffset)));
      for (const { multiple, share } of shares) {
        if (share * peakPower < least) continue;
        copies.push({
          cell,
          multiple,
          row: multiple * (row + rowOffset),
          column: multiple * (bin + binOffset - (dopplerBins >> 1)),
          reach: 0.5 + Math.abs(multiple) * DOUBT_BINS,
          power: share * peakPower,
        });
      }
    }
    return copies;
  }

  return (window) => {
    const { dopplerBins, channels, snapshots, gated } = window;
    const least =
      gated.reduce((low, { noisePower }) => Math.min(low, noisePower), Infinity) / (channels * snapshots);
    // Each range bin lists the copies that reach the noise there, with their power along range.
    const byRow = Array.from({ length: lap }, (): [Copy, number][] => []);
    for (const copy of copiesOf(window)) {
      for (const side of [-1, 1]) {
        for (let step = 0; 2 * step < lap; step++) {
          const row = Math.floor(copy.row) + (side > 0 ? 1 + step : -step);
          const along = copy.power * envelope((Math.abs(row - copy.row) - copy.reach) / oversampling);
          if (along < least) break;
          byRow[modulo(row, lap)].push([copy, along]);
        }
      }
    }
    return (cell) => {
      const column = (cell % dopplerBins) - (dopplerBins >> 1);
      let most = 0;
      let strongest: Copy | undefined;
      for (const [copy, along] of byRow[Math.floor(cell / dopplerBins)]) {
        if (along <= most) continue;
        const power = along * envelope(gapOf(column - copy.column, dopplerBins) - copy.reach);
        if (power <= most) continue;
        most = power;
        strongest = copy;
      }
      const energy = channels * snapshots * most;
      // A floor far below the cell's own power hides nothing there, and needs no closer look.
      if (!strongest || snapshots === 1 || most < HARMLESS_SHARE * window.power[cell]) return energy;
      return Math.min(energy, IN_STEP_MARGIN * energyInStep(window, cell, strongest));
    };
  };
}
