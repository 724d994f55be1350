// The pipeline's search and the solver's are written apart, so both are given the same cells here.
import { describe, expect, test } from 'vitest';
import { virtualPositions } from '../../src/array/geometry.js';
import { parseRadar } from '../../src/config/radar.js';
import { parseConfig } from '../../src/config/schema.js';
import { createDetector } from '../../src/detection/detector.js';
import { createRandom } from '../../src/numerics/random.js';
import { pipeline } from '../../src/pipeline.js';
import { createSolver } from '../../src/solver.js';
import { codedRadar, makePulses, through } from '../support/echoes.js';

const [CHIPS, RANGE_BIN, BIN_M] = [32, 3, 29.979];
/** The pipeline's tree names the grid's atoms, from which refinement moves within a main lobe. */
const SINE_TOLERANCE = 0.004;

/** Windows with one crowded cell each, at the paper's 20 dB, before a square array over 250 wavelengths. */
function cellsOf(seed, side, targets, snapshots, count) {
  const { uniform } = createRandom(seed);
  const positionsOf = () => Array.from({ length: side }, () => uniform(-62.5, 62.5));
  const radar = parseRadar({
    ...codedRadar,
    txPositions: positionsOf(),
    rxPositions: positionsOf(),
    waveform: { kind: 'zadoff-chu', chips: CHIPS, chipRateHz: 5e6 },
    propagation: 'plane',
  });
  // The range taper costs a factor of 1.5.
  const amplitude = Math.sqrt((100 * 1.5) / (CHIPS * side * side));
  const settings = { window: { snapshots, dopplerBins: 1 }, detect: { branches: [1] } };
  const truths = Array.from({ length: count }, () =>
    Array.from({ length: targets }, (_, at) => 0.9 * ((2 * at + uniform(0.05, 1.95)) / targets - 1)),
  );
  // A pipeline writes each window over the last, so every cell has its own.
  const windows = truths.map((sines, at) => {
    const phaseOf = () => uniform(0, 2 * Math.PI);
    const echoes = sines.map((sine) => ({ rangeM: RANGE_BIN * BIN_M, sine, amplitude, phaseOf }));
    const pulses = makePulses(radar, echoes, snapshots, { noise: 1, seed: 1000 * seed + at });
    let window;
    through(pulses, pipeline(radar, settings, { afterWindow: (only) => (window = only) }));
    return window;
  });
  return { radar, windows, truths };
}

const isSame = (sines, others) =>
  sines.length === others.length && sines.every((sine, at) => Math.abs(sine - others[at]) < SINE_TOLERANCE);

/** Each cell's truth, and each search's own answer: the pipeline's is taken before its fit. */
function answersOf({ radar, windows, truths }, effort) {
  const detector = createDetector(radar, parseConfig({ detect: effort }).detect);
  const solver = createSolver({ positions: virtualPositions(radar) });
  return windows.map((window, at) => {
    const { noisePower } = window.gated.find(({ cell }) => cell === RANGE_BIN);
    const { searched, tree } = detector.trace(window, RANGE_BIN);
    const winners = tree.slice(1).filter(({ winning }) => winning);
    const solution = solver.solve(searched, { ...effort, noisePower });
    return {
      truth: truths[at],
      ofPipeline: winners.map(({ sine }) => sine).sort((one, other) => one - other),
      ofSolver: solution.detections.map(({ sine }) => sine),
    };
  });
}

const countOf = (answers, holds) => answers.filter(holds).length;

/** Answers for the cells of two arrays, which are drawn once. */
function scenesOf(side, snapshots) {
  let arrays;
  return (effort) =>
    (arrays ??= [1, 2].map((seed) => cellsOf(seed, side, 5, snapshots, 15))).flatMap((cells) =>
      answersOf(cells, effort),
    );
}

describe('five targets before 4×4 antennas, in five snapshots', () => {
  const answersWith = scenesOf(4, 5);

  test.each([1, 2])('a fixed tree with %i branches a level has the same answer in each search', (width) => {
    const answers = answersWith({ branches: [width, width, width, width, 1] });
    const same = countOf(answers, ({ ofPipeline, ofSolver }) => isSame(ofPipeline, ofSolver));
    expect(same / answers.length).toBeGreaterThan(0.85);
    expectEven(answers);
  });

  test('the adaptive searches agree within chance', () => expectEven(answersWith({ maxNodes: 500 })));
});

// Many sidelobes all but tie with the targets here, and each search's grid breaks those ties in its own way.
describe('five targets before 5×5 antennas, in one snapshot', () => {
  const answersWith = scenesOf(5, 1);

  test.each([{ branches: [8, 4, 3, 2, 1] }, { maxNodes: 2000 }])(
    'the searches agree within chance with %j',
    (effort) => expectEven(answersWith(effort)),
  );
});

/** McNemar's test, at two standard deviations: where only one search is right, it is either as often. */
function expectEven(answers) {
  const rights = answers.map(({ truth, ofPipeline, ofSolver }) => [
    isSame(ofPipeline, truth),
    isSame(ofSolver, truth),
  ]);
  const onlyPipeline = countOf(rights, ([one, other]) => one && !other);
  const onlySolver = countOf(rights, ([one, other]) => other && !one);
  expect(Math.abs(onlyPipeline - onlySolver)).toBeLessThanOrEqual(2 * Math.sqrt(onlyPipeline + onlySolver));
  expect(countOf(rights, ([one, other]) => one && other)).toBeGreaterThan(answers.length / 3);
}
