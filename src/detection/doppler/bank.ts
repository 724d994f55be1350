import { channelCount } from '../../array/geometry.js';
import type { CellWindow, RangeProfile, WindowStamp } from '../../flow.js';
import { createBatchFft, rowFloatsOf } from '../../numerics/batch-fft.js';
import { hannWeights } from '../../numerics/hann.js';
import { modulo } from '../../numerics/phase.js';
import type { Radar } from '../../waveforms/radar.js';
import { rangeAxis } from '../../waveforms/range-axis.js';
import type { WindowShape } from '../../waveforms/window-plan.js';
import { createClutterRemover, meanPulsesOf, MOST_CLUTTER_BINS } from './clutter-removal.js';
import { beamReader, beamRoomBytes, cellCopier, cellGatherer, cellReaders, snapshotReader } from './cube.js';
import { createShakeRemover } from './shake-removal.js';

export type Cells = Omit<CellWindow, keyof WindowStamp>;

/** Turns each run of `dopplerBins` pulses into one snapshot of every cell, as soon as the run is whole. */
export interface DopplerBank {
  /** Takes the next pulse of the window that starts at `firstPulse`. */
  add(profile: RangeProfile, firstPulse: number): void;
  /** That window's cells, once its last pulse is in. Unless `keep`, they last until the next `add`. */
  cells(firstPulse: number, keep: boolean): Cells;
}

export function createDopplerBank(
  radar: Radar,
  { snapshots, dopplerBins, hop }: WindowShape,
  isClutterRemoved: boolean,
): DopplerBank {
  const rangeBins = rangeAxis(radar).bins;
  const channels = channelCount(radar);
  const cellCount = rangeBins * dopplerBins;
  const profileFloats = rangeBins * channels;
  const rowFloats = rowFloatsOf(channels);
  const slotFloats = (cellCount + (isClutterRemoved ? MOST_CLUTTER_BINS * rangeBins : 0)) * rowFloats;
  // Overlapping windows share whole snapshots if the hop lets them. If not, they share the pulses.
  const length = snapshots * dopplerBins;
  const isHeld = hop < length && hop % dopplerBins !== 0;
  const heldPulses = isClutterRemoved ? meanPulsesOf(length) : isHeld ? length : 1;
  const room =
    snapshots * (4 * (slotFloats + rowFloats) + 8 * cellCount) +
    8 * heldPulses * profileFloats +
    12 * cellCount;
  const fft = createBatchFft(
    dopplerBins,
    channels,
    room + beamRoomBytes(channels, snapshots) + (isClutterRemoved ? 32 * rangeBins * (rowFloats + 1) : 0),
  );
  const { kernels, groups } = fft;
  const { loadSplit, rowEnergies, cellPowers } = kernels.run;
  const held = kernels.floats(2 * heldPulses * profileFloats + 4);
  // Slot, range bin, frequency row, channel.
  const cube = kernels.floats(snapshots * slotFloats);
  const energies = kernels.doubles(snapshots * cellCount);
  const slotStarts = new Float64Array(snapshots).fill(-1);
  const weights = hannWeights(dopplerBins);
  const stripBytes = 4 * dopplerBins * rowFloats;
  // A receding target turns the phase backward, so frequency falls as the Doppler bin rises.
  const rowOfBin = fft.order.map((_, bin) => fft.order[modulo((dopplerBins >> 1) - bin, dopplerBins)]);
  const rowOfCell = kernels.integers(cellCount);
  const cellStarts = new Int32Array(cellCount);
  for (let cell = 0; cell < cellCount; cell++) {
    rowOfCell[cell] = cell - (cell % dopplerBins) + rowOfBin[cell % dopplerBins];
    cellStarts[cell] = rowOfCell[cell] * rowFloats;
  }
  const power = kernels.doubles(cellCount);
  const removeClutter =
    isClutterRemoved &&
    createClutterRemover(fft, {
      rangeBins,
      dopplerBins,
      channels,
      held,
      heldPulses,
      cube,
      cellStarts,
      power,
    });
  const shake = isClutterRemoved
    ? createShakeRemover({ rangeBins, dopplerBins, channels, cube, cellStarts, power })
    : undefined;
  const layout = { channels, cellStarts, snapshotStarts: kernels.integers(snapshots) };
  const inPlace = {
    power,
    ...cellReaders(snapshotReader(cube, layout), cellGatherer(kernels, cube, layout)),
    gainsOf: beamReader(kernels, cube, layout),
  };
  const slotOf = (start: number): number => Math.floor(start / dopplerBins) % snapshots;
  const slotOffset = (start: number): number => cube.byteOffset + 4 * slotOf(start) * slotFloats;

  function loadPulse(start: number, row: number): void {
    const re = held.byteOffset + 8 * ((start + row) % heldPulses) * profileFloats;
    const target = slotOffset(start) + 4 * row * rowFloats;
    loadSplit(target, rangeBins, stripBytes, channels, re, re + 4 * profileFloats, weights[row]);
  }

  function finishSnapshot(start: number): void {
    const scale = unitScale(held, profileFloats);
    let energiesAt = energies.byteOffset + 8 * slotOf(start) * cellCount;
    for (let bin = 0, strip = slotOffset(start); bin < rangeBins; bin++, strip += stripBytes) {
      fft.transform(strip);
      rowEnergies(energiesAt, strip, dopplerBins, groups, scale);
      energiesAt += 8 * dopplerBins;
    }
    slotStarts[slotOf(start)] = start;
  }

  return {
    add({ index, re, im }, firstPulse) {
      shake?.restore();
      const at = 2 * (index % heldPulses) * profileFloats;
      held.set(re, at);
      held.set(im, at + profileFloats);
      const row = (index - firstPulse) % dopplerBins;
      if (heldPulses === 1) {
        loadPulse(index - row, row);
        if (row === dopplerBins - 1) finishSnapshot(index - row);
        return;
      }
      for (let start = firstPulse; start + dopplerBins - 1 <= index; start += dopplerBins) {
        if (slotStarts[slotOf(start)] === start) continue;
        for (let earlier = 0; earlier < dopplerBins; earlier++) loadPulse(start, earlier);
        finishSnapshot(start);
      }
    },
    cells(firstPulse, keep) {
      cellPowers(
        power.byteOffset,
        energies.byteOffset,
        rowOfCell.byteOffset,
        cellCount,
        snapshots,
        snapshots * channels,
      );
      const { snapshotStarts } = layout;
      for (let at = 0; at < snapshots; at++)
        snapshotStarts[at] = slotOf(firstPulse + at * dopplerBins) * slotFloats;
      if (removeClutter) {
        const clutter = removeClutter(firstPulse + length, snapshotStarts, unitScale(held, profileFloats));
        shake?.remove(clutter, snapshotStarts);
      }
      const shape = {
        rangeBins,
        dopplerBins,
        channels,
        snapshots,
        ...(isClutterRemoved && { isClutterRemoved }),
      };
      if (!keep) return { ...shape, ...inPlace };
      const [values, own] = [cube.slice(), { ...layout, snapshotStarts: snapshotStarts.slice() }];
      return {
        ...shape,
        power: power.slice(),
        ...cellReaders(snapshotReader(values, own), cellCopier(values, own)),
      };
    },
  };
}

/** A factor that brings the first `count` values near 1, judged from a few of them. */
function unitScale(values: Float32Array, count: number): number {
  let largest = 0;
  for (let at = 0; at < count; at += 1 + (count >> 6)) largest = Math.max(largest, Math.abs(values[at]));
  return largest > 1e-37 ? 1 / largest : 1;
}
