import { expect, test } from 'vitest';
import { gridAtoms } from '../../src/array/atoms.js';
import { lineManifold } from '../../src/array/manifold.js';
import { drawPositions, drawTrial } from '../../src/experiments/trial.js';
import { normOf, scaled } from '../../src/numerics/matrix.js';
import { createRandom } from '../../src/numerics/random.js';
import { Workspace } from '../../src/numerics/workspace.js';
import { pursue } from '../../src/pursuit/pursue.js';
import { searchOnThreads } from '../../src/pursuit/threads.js';

test.each([1, 2])('a tree spread over threads gives the answer and the nodes of one: seed %d', (seed) => {
  const random = createRandom(seed);
  const positions = drawPositions(random, 4, 4);
  const { snapshots } = drawTrial(random, positions, { targets: 5, snapshots: 1, snrDb: 15, grid: 251 });
  const [atoms, branches] = [gridAtoms(positions, 251), [40, 20, 15, 15, 1]];
  const { support, nodes } = pursue(new Workspace(), lineManifold(atoms), snapshots, {
    targets: 5,
    branches,
  });
  expect(
    searchOnThreads(new Workspace(), atoms, scaled(snapshots, 1 / normOf(snapshots)), branches, 3),
  ).toEqual({
    support,
    nodes,
  });
});

test("a thread's throw reaches the caller, even if the caller's own thread did all the work", () => {
  const random = createRandom(1);
  const positions = drawPositions(random, 4, 4);
  const { snapshots } = drawTrial(random, positions, { targets: 2, snapshots: 1, snrDb: 15, grid: 51 });
  // Inherited keys are not copied to a thread, so only there do these atoms have no positions.
  const atoms = Object.create(gridAtoms(positions, 51));
  const search = (threads) =>
    searchOnThreads(new Workspace(), atoms, scaled(snapshots, 1 / normOf(snapshots)), [2, 1], threads);
  expect(search(1).support).toHaveLength(2);
  expect(() => search(2)).toThrow(/a search thread failed: TypeError/);
});
