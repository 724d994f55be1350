// What the gate measures of a window, and what is read from it.
import { map } from 'rxjs';
import { expect, test } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { parseConfig } from '../../src/config/schema.js';
import { createCellReader } from '../../src/detection/gate/cell-reader.js';
import { findDeadChannels } from '../../src/detection/calibration/dead-channels.js';
import { createDetector } from '../../src/detection/detector.js';
import { cellOfTarget } from '../../src/detection/views/explain.js';
import { likelyPartOf, packWindow, unpackWindow } from '../../src/cluster/packed-window.js';
import { demix, subspace, window } from '../../src/index.js';
import { Workspace } from '../../src/numerics/workspace.js';
import { chirpRadar, makePulses, through } from '../support/echoes.js';

const board = { ...chirpRadar, waveform: { ...chirpRadar.waveform, samples: 64 } };
const radar = parseRadar(board);
const detector = createDetector(radar, parseConfig({}).detect);
const CELL_M = (299_792_458 * 2.5e6) / (2 * 60e12 * 64);
const at = (cells, sine, amplitude, more = {}) => ({ rangeM: cells * CELL_M, sine, amplitude, ...more });

/** What `read` makes of each window. Each receiver's power is multiplied by its entry in `powers`. */
function inWindows(targets, read, { snapshots = 1, dopplerBins = 32, windows = 1, powers = [] } = {}) {
  const pulses = makePulses(board, targets, windows * snapshots * dopplerBins, { noise: 1 });
  for (const { samples } of pulses)
    samples.forEach((_, index) => (samples[index] *= Math.sqrt(powers[(index >> 1) % 4] ?? 1)));
  const windowing = window(board, { snapshots, dopplerBins, reuseBuffers: true });
  return through(pulses, demix(board), windowing, subspace(), map(read));
}

const channelNoiseOf = ({ channelNoise }) => channelNoise;

test('receivers that are alike are not weighed, however few the cells', () => {
  expect(inWindows([], channelNoiseOf, { dopplerBins: 1, windows: 8 }).filter(Boolean)).toEqual([]);
});

test('a receiver with 3 dB more noise is noticed in one snapshot', () => {
  const noises = inWindows([], channelNoiseOf, { powers: [2], windows: 4 });
  expect(noises.map((noise) => Math.round(noise?.[0]))).toEqual([2, 2, 2, 2]);
});

test('beside a noisy receiver, one with 1.6 dB more noise is weighed, and one with 0.6 dB is not', () => {
  const isWeighed = (power, shape) =>
    inWindows([], ({ channelNoise }) => channelNoise[1] > 1, { ...shape, powers: [10, power] });
  expect(isWeighed(1.45, { snapshots: 4, windows: 4 })).toEqual([true, true, true, true]);
  expect(isWeighed(1.15, { snapshots: 256, dopplerBins: 1 })).toEqual([false]);
});

test('white noise has one floor at nearly every range', () => {
  const floorsOf = ({ gated }) => new Set(gated.map(({ noisePower }) => noisePower)).size;
  const targets = [8, 20, 32, 44, 56].map((cells) => at(cells, 0, 0.15));
  const floors = inWindows(targets, floorsOf, { windows: 6 });
  expect(floors.filter((count) => count > 1).length).toBeLessThan(3);
});

test('two targets that cancel at one receiver do not make it dead', () => {
  const others = [10, 30, 40, 50].map((cells) => at(cells, 0.2, 1.2));
  const targets = [at(20, 0, 1), at(20, 0.5, -1), ...others];
  const deadOf = (gated) => findDeadChannels(gated, 2, createCellReader(gated));
  expect(inWindows(targets, deadOf)).toEqual([[]]);
});

test('a track two range bins from every detection is explained by no cell', () => {
  const cellsOf = (gated) => [21, 22].map((cells) => cellOfTarget(detector, gated, cells * CELL_M, [0.3, 0]));
  expect(inWindows([at(20, 0.3, 1)], cellsOf)).toEqual([[{ rangeBin: 20, dopplerBin: 16 }, undefined]]);
});

test.each([
  ['faint', 0.09],
  ['strong', 10],
])("the likely cells of a packed window give a %s target's detection", (_, amplitude) => {
  const [[packed, local]] = inWindows([at(20, 0.3, amplitude)], (gated) => [
    packWindow(radar, gated),
    detector.detect(gated).detections,
  ]);
  expect(local).toHaveLength(1);
  for (const part of [packed, likelyPartOf(packed)])
    expect(detector.detect(unpackWindow(new Workspace(), part)).detections).toEqual(local);
});

test('a packed window holds the Doppler bins on the main lobe of a target that barely passes the gate', () => {
  const [{ gated, cells }] = inWindows([at(20, 0.3, 0.06)], (passed) => packWindow(radar, passed));
  const peak = 20 * 32 + 16;
  expect(gated[0][0]).toBe(peak);
  expect([-2, 2].filter((bins) => !cells.includes(peak + bins))).toEqual([]);
});

test("the cells around a strong target's skirts are not among the likely ones", () => {
  const [packed] = inWindows([at(20.4, 0.3, 30, { rangeRateMps: 1.05 })], (gated) =>
    packWindow(radar, gated),
  );
  expect(packed.likelyCells).toBeLessThan(0.6 * packed.cells.length);
});

test.each([
  ['too few snapshots to compare', { snapshots: 1, dopplerBins: 8 }, 0.3],
  ['phase noise in its own beam alone', { snapshots: 8, dopplerBins: 8 }, 0.3],
  ['a phase that is new in each pulse', { snapshots: 2, dopplerBins: 32 }, 100],
])('a target raises no ridge, with %s', (_, shape, jitter) => {
  const target = at(20, 0.3, 10, { phaseOf: (pulse) => jitter * Math.sin(pulse * pulse) });
  const ridges = inWindows([target], ({ ridgePowers }) => ridgePowers?.[20] ?? 0, { ...shape, windows: 3 });
  expect(ridges).toEqual([0, 0, 0]);
});
