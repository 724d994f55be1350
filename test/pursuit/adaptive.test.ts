// Quick seeded versions of `npm run accuracy`.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { drawPositions, drawTrial, observe } from '../../src/experiments/trial.js';
import { scaled } from '../../src/numerics/matrix.js';
import { createRandom } from '../../src/numerics/random.js';
import { steering } from '../../src/array/atoms.js';
import { createSolver } from '../../src/solver.js';
import { sharedFile, trialsOf } from '../support/environment.js';
import { distinct, gaussian, solveTrials, wrongOf } from '../support/problems.js';

test.each([
  [4, 5, trialsOf(2000), trialsOf(7)],
  [5, 1, trialsOf(1000), trialsOf(5)],
])(
  'on the grid at %d elements a side and %d snapshots, few of %d trials err',
  (elements, snapshots, trials, most) => {
    const scene = () => ({ targets: 5, grid: 251, snapshots });
    const wrong = (branches) =>
      wrongOf(solveTrials(trials, elements, scene, () => ({ targets: 5, branches })));
    expect(wrong(undefined)).toBeLessThanOrEqual(most);
    expect(wrong([1, 1, 1, 1, 1])).toBeGreaterThan(most);
  },
);

test.each([
  ['independent', { snapshots: 5 }],
  ['coherent', { snapshots: 5, coherent: true }],
  ['spread over 25 dB', { snapshots: 5, spreadDb: 25 }],
  ['in one snapshot', { snapshots: 1 }],
])('0 to 5 unknown targets off the grid, %s, are found at the Cramér-Rao bound', (_, scene) => {
  const results = solveTrials(
    trialsOf(240),
    6,
    (index) => ({ ...scene, targets: index % 6 }),
    () => ({}),
  );
  expect(wrongOf(results)).toBeLessThanOrEqual(trialsOf(3));
  let [squares, bounds] = [0, 0];
  for (const { trial, solution } of results.filter(({ isRight }) => isRight)) {
    solution.detections.forEach(({ sine, sineSigma }, at) => {
      squares += (sine - trial.sines[at]) ** 2;
      bounds += (sineSigma ** 2 * trial.noisePower) / solution.noisePower;
    });
  }
  expect(Math.sqrt(squares / bounds)).toBeCloseTo(1, 0.6);
});

test('five targets in one snapshot are counted without a noise power, though none stands out alone', () => {
  const results = solveTrials(
    40,
    5,
    () => ({ targets: 5, snapshots: 1 }),
    () => ({}),
  );
  expect(wrongOf(results)).toBeLessThanOrEqual(5);
});

test('the reported sigma is the bound that physics gives for one target', () => {
  const positions = [-3, -1, 1, 3];
  const { detections } = createSolver({ positions }).solve(steering(positions, [0.1]), {
    targets: 1,
    noisePower: 0.01,
  });
  expect(detections[0].sineSigma).toBeCloseTo(Math.sqrt(0.01 / 2 / 5) / (2 * Math.PI), 8);
});

test.each([true, false])('noise alone keeps to the false-alarm rate; noise power given: %s', (isGiven) => {
  const options = ({ noisePower }) => ({
    falseAlarmRate: 0.05,
    noisePower: isGiven ? noisePower : undefined,
  });
  const alarms = wrongOf(solveTrials(400, 4, () => ({ targets: 0, snapshots: 3 }), options));
  expect(alarms).toBeGreaterThan(5);
  expect(alarms).toBeLessThanOrEqual(40);
});

describe('one scene', () => {
  const random = createRandom(5);
  const positions = drawPositions(random, 6, 6);
  const solver = createSolver({ positions });
  const { snapshots, sines } = drawTrial(random, positions, { targets: 3, snapshots: 5, snrDb: 20 });
  const sinesOf = ({ detections }) => detections.map(({ sine }) => sine);
  const near = (values, digits = 3) => values.map((value) => expect.closeTo(value, digits));

  test.each([{ targets: 3 }, { maxResidual: 1.6 }, { penalty: 0.5 }, { falseAlarmRate: 1e-6 }])(
    'is found under %o',
    (options) => expect(sinesOf(solver.solve(snapshots, options))).toEqual(near(sines)),
  );

  test('loses targets to a loose bound or a high price', () => {
    expect(solver.solve(snapshots, { maxResidual: 2.9 }).detections).toHaveLength(2);
    expect(solver.solve(snapshots, { penalty: 50 }).detections).toHaveLength(0);
  });

  test.each([1e-120, 1e120])('is the same at a scale of %d', (scale) => {
    expect(sinesOf(solver.solve(scaled(snapshots, scale)))).toEqual(
      near(sinesOf(solver.solve(snapshots)), 8),
    );
  });

  test('is solved by the options of each call, even when their object is reused', () => {
    const options = { targets: 2, branches: [2, 1] };
    expect(solver.solve(snapshots, options).nodes).toBe(3);
    options.branches[0] = 3;
    expect(solver.solve(snapshots, options).nodes).toBe(4);
    options.branches[0] = 0;
    expect(() => solver.solve(snapshots, options)).toThrow('branches[0] is 0');
  });

  test.each([
    ['inside one beamwidth', [0.3, 0.3025]],
    ['at both ends of the view', [-0.9999, 1]],
  ])('separates a pair %s', (_, pair) => {
    const data = observe(random, steering(positions, pair), gaussian(random, 2, 5), 1e-3);
    expect(sinesOf(solver.solve(data))).toEqual(near(pair));
  });
});

test('grating lobes get a warning, and a field of view settles them', () => {
  const positions = [0, 1, 2, 3, 4, 5];
  expect(createSolver({ positions }).warnings()).toEqual([expect.stringContaining('grating lobe')]);
  expect(createSolver({ positions: positions.map((each) => each / 2) }).warnings()).toEqual([]);
  const solver = createSolver({ positions, fieldOfViewDeg: [10, 70] });
  expect(solver.warnings()).toEqual([]);
  expect(solver.solve(steering(positions, [0.7])).detections).toMatchObject([
    { sine: expect.closeTo(0.7, 6) },
  ]);
});

test('the real snapshot has two reflectors, and 12 of its elements find them', (context) => {
  const [line] = readFileSync(sharedFile(context, 'two-reflectors.jsonl'), 'utf8').split('\n');
  const { positions, snapshots } = JSON.parse(line);
  const isRight = ({ detections }) =>
    detections.length === 2 && detections.every(({ azimuthDeg }, at) => Math.abs(azimuthDeg - 7 * at) <= 0.5);
  expect(isRight(createSolver({ positions }).solve(snapshots))).toBe(true);
  const random = createRandom(1);
  const answers = Array.from({ length: 200 }, () => {
    const kept = distinct(random, 86, 12);
    const [some, re, im] = [positions, snapshots.re, snapshots.im].map((values) =>
      kept.map((at) => values[at]),
    );
    return createSolver({ positions: some }).solve({ re, im }, { targets: 2 });
  });
  expect(answers.filter(isRight).length).toBeGreaterThanOrEqual(190);
});
