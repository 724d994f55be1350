// Successive cancellation: a target's response leaves the residual as far as its sidelobes can be seen.
import { squared } from '../../numerics/assembly/complex';
import { ROW_BYTES } from '../../array/assembly/antennas';
import { hannReach } from '../../numerics/assembly/hann';
import { energyOf } from '../../numerics/assembly/lanes';
import { modulo, rangeBins } from '../../waveforms/assembly/waveform';
import { smearOf } from './priors';
import { Patch } from './patch';
import { isFollowed, migrationOf, PointResponse, walkBlurOf } from './point-response';
import { residual } from './residual';
import { dopplerBins, MOST_BINS, MOST_ROWS, snapshots, timeOf, waveform } from './shape';
import { Target } from './target';

/** A response is followed down to this many noise powers. */
const LEAST_CANCELLED = 1.0;
/** On a perfect array the model misses at most this share of a sidelobe, or of the target's whole energy. */
const SIDELOBE_ERROR = 0.05;
const MODEL_ERROR = 1e-4;

const patch = new Patch();
const response = new PointResponse();
/** The cancelled targets of each range bin, as linked lists. */
const byRow = new StaticArray<Target | null>(rangeBins);

export function firstInRow(row: i32): Target | null {
  return byRow[modulo(row, rangeBins)];
}

export function forgetTargets(): void {
  byRow.fill(null);
}

export function cancel(target: Target): void {
  const row = modulo(<i32>nearest(target.peak), rangeBins);
  target.isFresh = false;
  target.cancelledFrom = residual.loaded;
  target.next = byRow[row];
  byRow[row] = target;
  subtract(target, 1);
}

/** Undoes `cancel`, so that the target can be fitted again. */
export function restore(target: Target): void {
  subtract(target, -1);
  target.cancelledFrom = 0;
  const row = modulo(<i32>nearest(target.peak), rangeBins);
  if (byRow[row] === target) byRow[row] = target.next;
  let other = byRow[row];
  while (other) {
    if (other.next === target) other.next = target.next;
    other = other.next;
  }
}

function subtract(target: Target, sign: f64): void {
  const ratio = sqrt(target.energy / (LEAST_CANCELLED * residual.leastNoisePower));
  const walk = abs(migrationOf(target)) / 2;
  const rowReach =
    waveform.reach(ratio, target.doppler / dopplerBins) + smearOf(target.x, target.z) + walk * snapshots;
  const lastRow = <i32>ceil(target.peak + rowReach) - 1;
  const binReach = target.isSpread ? 0.5 : min(hannReach(ratio) + walk, <f64>dopplerBins / 2);
  const firstBin = <i32>ceil(target.bin - binReach);
  const lastBin = <i32>ceil(target.bin + binReach) - 1;
  for (let row = <i32>ceil(target.peak - rowReach); row <= lastRow; row += MOST_ROWS) {
    let isKnown = false;
    for (let bin = firstBin; bin <= lastBin; bin += MOST_BINS) {
      patch.cover(row, min(MOST_ROWS, lastRow + 1 - row), bin, min(MOST_BINS, lastBin + 1 - bin), false);
      if (patch.count === 0) continue;
      if (!isKnown || isFollowed(target)) response.prepare(target, patch);
      isKnown = true;
      response.overDoppler(target, patch);
      subtractFromPatch(target, sign);
    }
  }
}

function subtractFromPatch(target: Target, sign: f64): void {
  const gains = target.energy / residual.gainEnergy;
  const blur = min(1, walkBlurOf(target.doppler));
  const spans = patch.spans;
  let count = 0;
  let first = patch.bytes, end: usize = 0; // prettier-ignore
  for (let at = 0; at < patch.count; at++) {
    const span = spans[at];
    if (span.cell.order >= target.cancelledFrom) continue;
    const energy =
      gains * squared(response.shape[span.plane]) * energyOf(response.value + span.offset, span.bytes);
    // Motion fills the response's nulls.
    const leak =
      energy +
      blur *
        gains *
        squared(response.slope[span.plane]) *
        energyOf(response.byPeak + span.offset, span.bytes);
    if (
      !response.isWalking &&
      !isFollowed(target) &&
      leak * ROW_BYTES < (LEAST_CANCELLED / 4) * residual.leastNoisePower * span.bytes
    )
      continue;
    span.cell.explained += sign * energy;
    span.cell.interference += sign * min(SIDELOBE_ERROR * leak, MODEL_ERROR * target.energy);
    span.cell.knownEnergy = -1;
    const row = span.offset - (span.offset % ROW_BYTES);
    first = min(first, row);
    end = max(end, row + ROW_BYTES);
    spans[at] = spans[count];
    spans[count++] = span;
  }
  for (let snapshot = 0; count > 0 && snapshot < snapshots; snapshot++) {
    if (isFollowed(target)) response.prepare(target, patch, timeOf(snapshot));
    if (!response.make(snapshot, first, end)) continue;
    for (let at = 0; at < count; at++) {
      const span = spans[at];
      response.subtract(
        span.values + snapshot * ROW_BYTES,
        span.plane,
        span.offset,
        span.bytes,
        sign * span.sign,
      );
    }
  }
}
