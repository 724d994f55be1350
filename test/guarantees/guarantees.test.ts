import fc from 'fast-check';
import loadHighs from 'highs';
import { expect, test } from 'vitest';
import { createGuarantees } from '../../src/certifier.js';
import { gainsOf, orthonormal, without } from '../../src/numerics/beams.js';
import { columnsOf, normOf, scaled } from '../../src/numerics/matrix.js';
import { createRandom } from '../../src/numerics/random.js';
import { gridAtoms, listedAtoms, vectorsOf } from '../../src/array/atoms.js';
import { overlapsOf } from '../../src/guarantees/overlaps.js';
import { branchesNeeded } from '../../src/guarantees/uniform.js';
import { createSolver } from '../../src/solver.js';
import { trialsOf } from '../support/environment.js';
import { distinct, gaussian, indexesOf, mixture } from '../support/problems.js';

const subsets = (items, size) =>
  size === 0
    ? [[]]
    : items.flatMap((item, at) => subsets(items.slice(at + 1), size - 1).map((rest) => [item, ...rest]));

function overlapTable(dictionary, provisional = []) {
  const found = orthonormal(provisional.map((atom) => columnsOf(dictionary, atom)));
  const atoms = Array.from({ length: dictionary.columns }, (_, atom) =>
    without(found, columnsOf(dictionary, atom)),
  )
    .filter((_, atom) => !provisional.includes(atom))
    .map((atom) => scaled(atom, 1 / normOf(atom)));
  return atoms.map((one) => atoms.map((other) => Math.hypot(...gainsOf(one, other))));
}

/** For every support: the sum that each outside atom gives, largest first. */
function enumerate(table, size, oir) {
  const all = [...table.keys()];
  return subsets(all, size).map((support) => {
    const sums = table.map((row) => support.reduce((sum, atom) => sum + row[atom], 0));
    const within = Math.max(...support.map((atom) => sums[atom]));
    return all
      .filter((atom) => !support.includes(atom))
      .map((atom) => within + sums[atom] / (1 - oir))
      .sort((one, other) => other - one);
  });
}
const neededBy = (sums) => 1 + Math.max(...sums.map((each) => each.filter((sum) => sum >= 2).length));

function drawArray(random, channels, count) {
  if (random.uniform() < 0.5) {
    const dictionary = listedAtoms(gaussian(random, channels, count)).vectors;
    return { array: { dictionary }, dictionary };
  }
  const positions = Array.from({ length: channels }, () =>
    random.uniform(0, count * random.uniform(0.4, 1.5)),
  );
  return { array: { positions, grid: count }, dictionary: vectorsOf(gridAtoms(positions, count)) };
}

const forSeeds = (numRuns, check) =>
  fc.assert(
    fc.property(fc.noBias(fc.nat()), (seed) => check(createRandom(seed))),
    { numRuns, seed: 1 },
  );

test('the branch count and the other figures equal enumeration', () => {
  const counts = new Set();
  forSeeds(trialsOf(400), (random) => {
    const [size, count] = [1 + random.integer(4), 7 + random.integer(9)];
    const { array, dictionary } = drawArray(random, 4 + random.integer(14 * size), count);
    const provisional = distinct(random, count, random.integer(3) >> 1);
    const [oir, targets] = [random.integer(2) * random.uniform(0, 0.5), size + provisional.length];
    const guarantees = createGuarantees(array);
    const sums = enumerate(overlapTable(dictionary, provisional), size, oir);
    const needed = neededBy(sums);
    counts.add(needed);
    expect(guarantees.branchesNeeded(targets, { provisional, oir })).toEqual({
      value: needed,
      atLeast: needed,
      isBound: false,
    });
    expect(guarantees.mbCoherence(targets, { provisional, oir, branches: 2 })).toEqual({
      value: expect.closeTo(Math.max(...sums.map((each) => each[1])), 8),
      holds: needed <= 2,
      isBound: false,
    });
    const babel = overlapTable(dictionary).map((row) =>
      row
        .toSorted((one, other) => other - one)
        .slice(1, size + 1)
        .reduce((sum, value) => sum + value),
    );
    expect(guarantees.cumulativeCoherence(size).value).toBeCloseTo(Math.max(...babel), 10);
  });
  expect(counts.size).toBeGreaterThan(10);
});

test("the corrected integer program of the paper's Appendix C gives the same count", async () => {
  const highs = await loadHighs();
  const random = createRandom(3);
  for (const channels of [6, 10, 14, 20]) {
    const { array, dictionary } = drawArray(random, channels, 8);
    const table = overlapTable(dictionary);
    const all = [...table.keys()];
    const sum = (letter) => all.map((at) => `${letter}${at}`).join(' + ');
    // With t = s + y: the sum is at least 2, and only where y_j = z_g = 1.
    const pairs = all.flatMap((j) =>
      all
        .filter((g) => g !== j)
        .map(
          (g) =>
            `${all.map((at) => `${table[j][at] + table[g][at]} t${at}`).join(' + ')} - 2 y${j} - 2 z${g} >= -2`,
        ),
    );
    const rules = [
      ...pairs,
      `${sum('t')} = 3`,
      `${sum('y')} = 1`,
      ...all.flatMap((at) => [`y${at} - t${at} <= 0`, `t${at} + z${at} <= 1`]),
    ];
    const program = [
      'Maximize',
      sum('z'),
      'Subject To',
      ...rules,
      'Binary',
      [...'tyz'].map(sum).join(' ').replaceAll('+', ''),
      'End',
    ];
    expect(createGuarantees(array).branchesNeeded(3).value).toBe(
      1 + Math.round(highs.solve(program.join('\n')).ObjectiveValue),
    );
  }
});

test('a search that is cut short brackets the answer, and says so', () => {
  let cut = 0;
  forSeeds(40, (random) => {
    const { array } = drawArray(random, 40, 40);
    const atoms = array.dictionary ? listedAtoms(array.dictionary) : gridAtoms(array.positions, 40);
    const ask = (steps) => branchesNeeded(overlapsOf(atoms)(), 4, 0, { steps });
    const [whole, short] = [ask(Infinity), ask(random.uniform(0, 4e4))];
    expect([short.atLeast <= whole.value, short.value >= whole.value, short.isBound]).toEqual([
      true,
      true,
      short.value > short.atLeast,
    ]);
    cut += short.isBound;
  });
  expect(cut).toBeGreaterThan(5);
});

test('two atoms at 60° have the figures that geometry gives', () => {
  const guarantees = createGuarantees({
    dictionary: {
      re: [
        [1, 0.5, 0],
        [0, Math.sqrt(0.75), 0],
        [0, 0, 1],
      ],
    },
  });
  expect(guarantees.coherence().value).toBeCloseTo(0.5);
  expect(guarantees.erc([0, 2])).toMatchObject({ value: expect.closeTo(0.5), holds: true });
  expect(guarantees.neumannErc(2)).toMatchObject({ value: expect.closeTo(1.5), holds: true });
  expect(guarantees.oir([0], { re: [1, 0, 0.25] })).toBeCloseTo(0.25);
  expect(() => guarantees.erc([0, 3])).toThrow('support[1] is 3');
  expect(() => guarantees.mbErc([0, 1], { provisional: [2] })).toThrow('part of the support');
});

test('Theorem 1: MBMP recovers wherever MB-ERC holds at every node on the way, noise or not', () => {
  const held = { greedy: 0, wider: 0, noisy: 0 };
  forSeeds(trialsOf(1200), (random) => {
    const { array, dictionary } = drawArray(random, 8 + random.integer(10), 24);
    const [support, width] = [distinct(random, 24, 3), 1 + random.integer(3)];
    const noisePower = random.integer(2) * 1e-4;
    const snapshots = mixture(random, dictionary, support, 1 + random.integer(3), noisePower);
    const guarantees = createGuarantees(array);
    const holds = (branches) =>
      [[], ...subsets(support, 1)].every((provisional) => {
        const oir = guarantees.oir(support, snapshots, { provisional });
        if (noisePower === 0) expect(oir).toBeLessThan(1e-6);
        return oir < 1 && guarantees.mbErc(support, { provisional, oir, branches }).holds;
      });
    if (!holds(width)) return;
    held[holds(1) ? 'greedy' : 'wider']++;
    held.noisy += noisePower > 0;
    expect(
      indexesOf(createSolver(array).solve(snapshots, { targets: 3, branches: [width, width, 1] })),
    ).toEqual(support);
  });
  expect(Math.min(...Object.values(held))).toBeGreaterThan(trialsOf(50));
});

test('Theorem 2: the designed tree recovers any support, where a greedy one need not', () => {
  let [narrow, greedyErrors] = [0, 0];
  forSeeds(trialsOf(60), (random) => {
    const { array, dictionary } = drawArray(random, 5 + 4 * random.integer(6) ** 2, 16);
    const { value: branches, isBound } = createGuarantees(array).branchVector(3);
    const second = Math.max(
      ...Array.from({ length: 16 }, (_, atom) => neededBy(enumerate(overlapTable(dictionary, [atom]), 2, 0))),
    );
    const root = neededBy(enumerate(overlapTable(dictionary), 3, 0));
    expect([branches, isBound]).toEqual([[root, Math.min(root, second), 1], false]);
    narrow += root < 8;
    const solver = createSolver(array);
    for (let trial = 0; trial < 40; trial++) {
      const support = distinct(random, 16, 3);
      const snapshots = mixture(random, dictionary, support, 1);
      expect(indexesOf(solver.solve(snapshots, { targets: 3, branches }))).toEqual(support);
      greedyErrors +=
        `${indexesOf(solver.solve(snapshots, { targets: 3, branches: [1, 1, 1] }))}` !== `${support}`;
    }
  });
  expect(Math.min(narrow, greedyErrors)).toBeGreaterThan(trialsOf(5));
});
