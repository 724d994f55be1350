import { describe, expect, it } from 'vitest';
import { steering } from '../../src/array/atoms.js';
import { planeSteering } from '../../src/array/plane.js';
import { weighted } from '../../src/array/weighted.js';
import { createMatrix } from '../../src/numerics/matrix.js';
import { createRandom } from '../../src/numerics/random.js';
import { createSolver } from '../../src/solver.js';
import { gaussian, mixture } from '../support/problems.js';

const line = (count) => ({ positions: Array.from({ length: count }, (_, at) => at / 2) });
const square = {
  positions: Array.from({ length: 16 }, (_, at) => (at % 4) / 2),
  heights: Array.from({ length: 16 }, (_, at) => (at >> 2) / 2),
};
const [eight, sixteen] = [line(8), line(16)];

/** Sources at these sines, or [x, z], each `snrDb` above a noise power of 1 in every channel. */
function scene(seed, array, sources, snapshots, snrDb = 15, noisePowers = {}) {
  const { positions, heights } = array;
  const random = createRandom(seed);
  const atoms = heights ? planeSteering(positions, heights, sources) : steering(positions, sources);
  const size = Math.sqrt((positions.length * 10 ** (snrDb / 10)) / 2);
  const { re, im, ...shape } = mixture(
    random,
    atoms,
    [...sources.keys()],
    snapshots,
    0,
    sources.map(() => size),
  );
  const sigmas = positions.map((_, at) => Math.sqrt(noisePowers[at] ?? 1));
  const noise = weighted(gaussian(random, positions.length, snapshots), sigmas);
  return {
    ...shape,
    re: re.map((value, at) => value + noise.re[at]),
    im: im.map((value, at) => value + noise.im[at]),
  };
}
const seeds = (count) => Array.from({ length: count }, (_, at) => at + 1);
const near = (sines) => sines.map((sine) => ({ sine: expect.closeTo(sine, 1.3) }));

describe('unequal noise', () => {
  it.each([
    ['a line', eight, [0.2], 200, { 3: 20 }, {}],
    ['a line whose ghosts would take up the noise', eight, [-0.4, 0.2], 100, { 0: 1000 }, {}],
    ['several noisy channels', eight, [0.2], 100, { 1: 8, 2: 30, 6: 100 }, {}],
    ['fewer snapshots than channels', sixteen, [0.2], 12, { 5: 300 }, {}],
    ['a grid', { ...eight, grid: 21 }, [0.2], 50, { 3: 100 }, {}],
    ['a plane', square, [[0.2, -0.3]], 24, { 0: 100 }, { maxTargets: 3 }],
    ['a given count', eight, [-0.4, 0.2], 50, { 7: 1e4 }, { targets: 2 }],
    ['a baseline', eight, [0.2], 50, { 3: 100 }, { method: 'music' }],
  ])('gives no ghosts with %s', (_, array, sources, snapshots, noisePowers, options) => {
    const found = createSolver(array).solve(scene(1, array, sources, snapshots, 15, noisePowers), options);
    expect(found).toMatchObject({ detections: near(sources.map((each) => each[0] ?? each)), warnings: [] });
    found.channelNoisePowers.forEach((power, at) =>
      expect(Math.abs(Math.log(power / (noisePowers[at] ?? 1)))).toBeLessThan(4 / Math.sqrt(snapshots)),
    );
  });

  it("answers in the snapshots' own units", () => {
    const { detections, residual, noisePower } = createSolver(eight).solve(
      scene(2, eight, [0.2], 2000, 10, { 3: 33 }),
    );
    expect(detections[0].power / 80).toBeCloseTo(1, 1);
    expect(noisePower / 5).toBeCloseTo(1, 1);
    // Weighted least squares leaves all but 8 / Σ(1/σ²) of the noise.
    expect(residual ** 2 / 2000 / (40 - 8 / 7.03)).toBeCloseTo(1, 1);
  });

  it('weights a dictionary, unless an atom looks like one channel', () => {
    const snapshots = scene(3, eight, [0.25], 100, 15, { 0: 100 });
    const dictionary = steering(eight.positions, [-0.7, -0.3, 0, 0.25, 0.6]);
    expect(createSolver({ dictionary }).solve(snapshots).detections).toMatchObject([{ gridIndex: 3 }]);
    dictionary.re.fill(0, 1, 8);
    dictionary.im.fill(0, 1, 8);
    expect(createSolver({ dictionary }).solve(snapshots).detections).toMatchObject([
      { gridIndex: 0 },
      { gridIndex: 3 },
    ]);
  });

  it.each([{ noisePower: 1 }, { penalty: 1e4 }, { maxResidual: 100 }, { targets: 1, branches: [2] }])(
    'is not sought with %j',
    (options) => {
      const found = createSolver(eight).solve(scene(1, eight, [0.2], 20, 15, { 3: 100 }), options);
      expect(found).not.toHaveProperty('channelNoisePowers');
    },
  );

  it('is not made up to stand for the weakest of some crowded sources', () => {
    for (const [seed, snrDb] of [
      [2, 0],
      [3, 0],
      [6, 20],
      [7, 20],
    ]) {
      const snapshots = scene(seed, eight, [-0.3, -0.15, 0, 0.15, 0.3], 40, snrDb);
      expect(createSolver(eight).solve(snapshots)).not.toHaveProperty('channelNoisePowers');
    }
  });

  it('is not seen in equal noise, wrong gains or a silent channel, or with few snapshots', () => {
    const solve = (snapshots) => createSolver(eight).solve(snapshots, { targets: 2 }).channelNoisePowers;
    const bent = { positions: eight.positions.with(2, 1.4) };
    for (const seed of seeds(10)) expect(solve(scene(seed, bent, [0.2, 0.3], 8 * seed, 25))).toBeUndefined();
    expect(solve(weighted(scene(1, eight, [0.2, 0.6], 50), [1, 1, 0, 1, 1, 1, 1, 1]))).toBeUndefined();
    expect(solve(scene(1, eight, [0.2, 0.6], 7, 15, { 3: 1000 }))).toBeUndefined();
  });
});

describe('warnings', () => {
  const warningsOf = (array, snapshots, options = {}) =>
    createSolver(array).solve(snapshots, options).warnings.join();
  const shuffled = { positions: [3, 0, 6, 1, 7, 4, 2, 5].map((at) => at / 2) };

  it.each([
    [
      'as many as channels are asked for',
      line(4),
      [-0.5, 0.3],
      50,
      { targets: 4 },
      /too many for 4 channels/,
    ],
    ['one snapshot cannot fix them', eight, [-0.5, 0.3], 1, { targets: 5 }, /ask for at most 4/],
    [
      'they look like white noise',
      line(4),
      [-0.75, -0.25, 0.25, 0.75],
      300,
      {},
      /as many sources as channels/,
    ],
    ['they fill the channels', line(4), [-0.7, -0.1, 0.2, 0.4, 0.5], 300, {}, /4 channels/],
    [
      'they fill them above known noise',
      line(4),
      [-0.75, -0.25, 0.25, 0.75],
      50,
      { noisePower: 1 },
      /4 channels/,
    ],
    ['too few are asked for', eight, [-0.5, 0.3], 50, { targets: 1 }, /% of the signal unexplained/],
  ])('tell of too many sources when %s', (_, array, sources, snapshots, options, expected) => {
    expect(warningsOf(array, scene(1, array, sources, snapshots), options)).toMatch(expected);
  });

  it.each([
    [1, {}],
    [1, { targets: 1 }],
    [1, { targets: 1, noisePower: 1 }],
    [30, {}],
    [30, { targets: 1, branches: [1] }],
  ])('tell of channels out of order, in %i snapshots with %j', (snapshots, options) => {
    expect(warningsOf(eight, scene(1, shuffled, [0.55], snapshots, 25), options)).toMatch(
      'order of the channels',
    );
  });

  it.each([
    [3, 3, 20],
    [4, 4, 5],
    [4, 4, 20],
    [4, 4, 200],
    [4, 6, 200],
    [8, 9, 3],
    [8, 9, 40],
  ])('tell when %i channels hold %i sources, in %i snapshots', (channels, sources, snapshots) => {
    const array = line(channels);
    const unwarned = seeds(12).filter((seed) => {
      const { uniform } = createRandom(100 + seed);
      const sines = seeds(sources).map((at) => (2 * at - 1 + uniform(-0.5, 0.5)) / sources - 1);
      return warningsOf(array, scene(seed, array, sines, snapshots, 25)) === '';
    });
    expect(unwarned.length).toBeLessThanOrEqual(snapshots < 20 ? 2 : 0);
  });

  it('leave a few sources on a few channels alone', () => {
    for (const seed of seeds(10)) {
      for (const snapshots of [5, 200]) {
        expect(warningsOf(line(4), scene(seed, line(4), [0.3], snapshots, 12))).toBe('');
        expect(warningsOf(line(4), scene(seed, line(4), [-0.4, 0.3], snapshots, 20))).toBe('');
      }
    }
  });

  it('leave good answers alone, even where most of the energy is noise', () => {
    for (const seed of seeds(8)) {
      expect(warningsOf(sixteen, scene(seed, sixteen, [-0.3, 0.4], 1, 25))).toBe('');
      expect(warningsOf(eight, scene(seed, eight, [0.4], 100, -8), { maxTargets: 2 })).toBe('');
      expect(warningsOf(eight, scene(seed, eight, [], 4), { noisePower: 1 })).toBe('');
    }
    expect(warningsOf(line(4), scene(1, line(4), [-0.6, 0, 0.5], 50, 30))).toBe('');
    // Three paths of one signal.
    const paths = steering(eight.positions, [-0.5, 0.1, 0.6]);
    const sum = createMatrix(8, 1);
    for (const part of ['re', 'im']) paths[part].forEach((value, at) => (sum[part][at % 8] += value));
    expect(warningsOf(eight, mixture(createRandom(1), sum, [0], 20, 0.01))).toBe('');
    expect(warningsOf(eight, createMatrix(8, 10))).toBe('');
  });

  const ahead = { fieldOfViewDeg: [-30, 30] };
  it.each([
    ['azimuth', { ...sixteen, ...ahead }, [0.1, Math.SQRT1_2], 1, /near azimuth 4[45]\.\d°/],
    [
      'azimuth, on a grid',
      { ...eight, ...ahead, grid: 11 },
      [0.1, -Math.SQRT1_2],
      8,
      /near azimuth -4[45]\.\d°/,
    ],
    ['azimuth, just', { ...sixteen, ...ahead }, [0.53], 4, /near azimuth 3[12]\.\d°/],
    ['elevation', { ...square, elevationFieldOfViewDeg: [-10, 10] }, [[0, 0.5]], 4, /elevation (29|30)\.\d°/],
    [
      'azimuth, too wide to search',
      { positions: [0, 700, 1900, 6000], fieldOfViewDeg: [0, 0.01] },
      [-1e-5],
      4,
      /on the edge/,
    ],
  ])('name a source outside the view in %s', (_, array, sources, snapshots, expected) => {
    expect(warningsOf(array, scene(1, array, sources, snapshots, 25))).toMatch(expected);
  });

  it('find a source outside the view beside a noisy channel', () => {
    const snapshots = scene(1, eight, [0.1, 0.8], 30, 15, { 2: 300 });
    expect(warningsOf({ ...eight, ...ahead }, snapshots)).toMatch(/near azimuth 5\d\.\d°:/);
  });

  it('take no grating lobe, and no source on the edge, for one outside', () => {
    const sparse = { positions: [0, 1, 2, 3, 4, 5, 6, 7], fieldOfViewDeg: [-25, 25], grid: 9 };
    for (const seed of seeds(8)) {
      expect(warningsOf(sparse, scene(seed, sparse, [-0.3 - seed / 100], 4), { targets: 1 })).not.toMatch(
        'outside',
      );
      expect(warningsOf({ ...eight, ...ahead }, scene(seed, eight, [0.5], 4))).toBe('');
    }
  });
});
