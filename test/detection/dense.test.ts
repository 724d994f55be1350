// Scenes as real rooms give them: no point anywhere, an uncalibrated array, and leakage at both ends.
import { describe, expect, test } from 'vitest';
import { pipeline } from '../../src/index.js';
import { createRandom } from '../../src/numerics/random.js';
import { chirpRadar, makePulses, through } from '../support/echoes.js';

const SAMPLES = 128;
const board = { ...chirpRadar, waveform: { ...chirpRadar.waveform, samples: SAMPLES } };
const CELL_M = (299_792_458 * 2.5e6) / (2 * 60e12 * SAMPLES);
const at = (cells, sine, amplitude, more = {}) => ({ rangeM: cells * CELL_M, sine, amplitude, ...more });

function detectionsOf(targets, { seed = 1, errorRadians = 0, afterWindow = undefined } = {}) {
  const random = createRandom(seed);
  const errors = Array.from({ length: 6 }, () => errorRadians * random.normal());
  const errorOf = (tx, rx) => [1, errors[4 + tx] + errors[rx]];
  const pulses = makePulses(board, targets, 16, { noise: 1, seed, errorOf });
  const settings = { window: { snapshots: 1, dopplerBins: 16 } };
  return through(pulses, pipeline(board, settings, { afterWindow }))[0].detections;
}
const cellsOf = (detections) =>
  detections.map(({ rangeM }) => Math.round(rangeM / CELL_M)).sort((a, b) => a - b);

/** The beamformer's power in a cell toward a sine. */
function beamOf({ re, im }, sine) {
  const phases = board.txPositions.flatMap((tx) =>
    board.rxPositions.map((rx) => 2 * Math.PI * (tx + rx) * sine),
  );
  const along = phases.reduce((sum, phase, c) => sum + re[c] * Math.cos(phase) + im[c] * Math.sin(phase), 0);
  const across = phases.reduce((sum, phase, c) => sum + im[c] * Math.cos(phase) - re[c] * Math.sin(phase), 0);
  return along ** 2 + across ** 2;
}

test.each([1, 2, 3])(
  'a room full of echoes has each peak reported where a beamformer has it, and at rest (seed %d)',
  (seed) => {
    const { uniform } = createRandom(seed);
    const room = Array.from({ length: 250 }, () =>
      at(uniform(12, 110), uniform(-0.9, 0.9), 10 ** uniform(-1, 0.5)),
    );
    const peaks = [];
    const afterWindow = ({ power, snapshotsOf }) => {
      for (let row = 12, cell = 16 * row + 8; row < 110; row++, cell += 16)
        if (power[cell] > Math.max(power[cell - 16], power[cell + 16]))
          peaks.push({ row, values: snapshotsOf(cell) });
    };
    const detections = detectionsOf(room, { seed, errorRadians: 0.2, afterWindow });
    const sines = Array.from({ length: 201 }, (_, step) => step / 100 - 1);
    const found = peaks.filter(({ row, values }) => {
      const best = Math.max(...sines.map((sine) => beamOf(values, sine)));
      return detections.some(
        ({ rangeM, sine }) => Math.abs(rangeM / CELL_M - row) < 1.5 && beamOf(values, sine) > best / 2,
      );
    });
    expect(peaks.length).toBeGreaterThan(15);
    expect(found.length).toBeGreaterThanOrEqual(0.95 * peaks.length);
    expect(detections.filter(({ rangeRateMps }) => Math.abs(rangeRateMps) > 0.5)).toEqual([]);
  },
);

test("the deviations of a rough wall's detections show that it is no point, and a point's do not", () => {
  const { uniform } = createRandom(1);
  const wall = Array.from({ length: 100 }, () => at(uniform(38, 48), uniform(0.1, 0.5), 1));
  const detections = detectionsOf([...wall, at(80, 0.3, 3)]);
  const sigmas = detections.map(({ rangeSigmaM }) => rangeSigmaM / CELL_M).sort((one, other) => one - other);
  expect(detections.find(({ rangeM }) => rangeM > 70 * CELL_M).rangeSigmaM / CELL_M).toBeLessThan(0.01);
  expect(sigmas[sigmas.length >> 1]).toBeGreaterThan(0.1);
});

describe('leakage', () => {
  /** Echoes on either side of zero range, which fall by `fallDb` a cell. */
  const hill = (cells, fallDb, centre = 0) =>
    Array.from({ length: 2 * cells + 1 }, (_, step) =>
      at(step - cells, 0.9 * Math.sin(step), 30 * 10 ** ((-fallDb * Math.abs(step - cells - centre)) / 20)),
    );

  test.each([
    ['narrow', hill(2, 12)],
    ['ten cells wide', hill(10, 4)],
    ['highest three cells out', hill(8, 5, 3)],
  ])('that is %s is no target, and hides none beyond it at either end', (_, leakage) => {
    expect(cellsOf(detectionsOf([...leakage, at(14, 0.3, 1), at(114, -0.4, 1)]))).toEqual([14, 114]);
  });

  test('hides nothing that moves', () => {
    const moving = [at(2, 0.3, 5, { rangeRateMps: 2 }), at(125, 0.3, 5, { rangeRateMps: -2.5 })];
    expect(cellsOf(detectionsOf([...hill(5, 6), ...moving]))).toEqual([2, 125]);
  });

  test('is no target where phase noise spreads it along Doppler', () => {
    const shaken = at(-1, 0.2, 100, { phaseOf: (pulse) => 0.05 * Math.sin(1.6 * pulse) });
    expect(detectionsOf([shaken])).toEqual([]);
  });

  test('takes the faint negative frequencies beside it', () => {
    expect(cellsOf(detectionsOf([at(0.3, 0, 30), at(124, 0.5, 1), at(120, -0.5, 1)]))).toEqual([120]);
  });

  test.each([2.3, 125.5])('is not assumed: a lone echo %d cells along is a target', (cells) => {
    expect(detectionsOf([at(cells, 0.2, 30)]).map(({ rangeM }) => +(rangeM / CELL_M).toFixed(1))).toEqual([
      cells,
    ]);
  });

  test('ends where clutter that is as strong begins', () => {
    const wall = Array.from({ length: 20 }, (_, step) =>
      at(4 + step, 0.5 * (step % 4) - 0.75, 1 + step / 30),
    );
    const cells = cellsOf(detectionsOf([...hill(3, 9), ...wall]));
    expect(cells.filter((cell) => cell > 10 && cell < 20).length).toBeGreaterThan(3);
  });
});
