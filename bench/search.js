import { availableParallelism } from 'node:os';
import { drawPositions, drawTrial } from '../dist/src/experiments/trial.js';
import { createSolver } from '../dist/src/index.js';
import { normOf, scaled } from '../dist/src/numerics/matrix.js';
import { createRandom } from '../dist/src/numerics/random.js';
import { Workspace } from '../dist/src/numerics/workspace.js';
import { gridAtoms } from '../dist/src/array/atoms.js';
import { searchOnThreads } from '../dist/src/pursuit/threads.js';
import { baseline, inTurns, medianSeconds, microseconds, milliseconds } from './support.js';

const [GRID, BRANCHES, PROBLEMS] = [251, [2, 2, 2, 2, 1], 50];

/** A whole call of the public solver, checks and all, against the NumPy reference on the same problems. */
export async function benchSearch() {
  for (const [elements, snapshots] of [
    [4, 5],
    [7, 1],
  ]) {
    const random = createRandom(1);
    const positions = drawPositions(random, elements, elements);
    const scene = { targets: 5, snapshots, snrDb: 20, grid: GRID };
    const problems = Array.from({ length: PROBLEMS }, () => drawTrial(random, positions, scene).snapshots);
    const solver = createSolver({ positions, grid: GRID });
    const solveAll = () =>
      problems.map((problem) => solver.solve(problem, { targets: 5, branches: BRANCHES }));
    const request = {
      work: 'search',
      positions,
      grid: GRID,
      branches: BRANCHES,
      snapshots: problems.map(({ re, im }) => [[...re], [...im]]),
    };
    const [seconds, numpy] = await inTurns(
      async () => (await medianSeconds(solveAll, 150)) / PROBLEMS,
      () => baseline('numpy', request),
    );
    let line = `[${BRANCHES}], ${GRID} atoms, ${elements}×${elements}, snapshots ${snapshots}: ${microseconds(seconds)}`;
    if (numpy) {
      const equal = solveAll().filter(
        ({ detections }, at) => `${detections.map(({ gridIndex }) => gridIndex)}` === `${numpy.supports[at]}`,
      );
      line += `; NumPy ${microseconds(numpy.seconds)}, ${(numpy.seconds / seconds).toFixed(1)} times as long; ${equal.length} of ${PROBLEMS} answers equal`;
    }
    console.log(line);
  }
}

/** Two solvers of different arrays, each solving its problems alone and then the two in turn. */
export async function benchTurns() {
  const random = createRandom(1);
  const scene = { targets: 5, snapshots: 5, snrDb: 20, grid: GRID };
  const jobs = [0, 1].map(() => {
    const positions = drawPositions(random, 4, 4);
    const solver = createSolver({ positions, grid: GRID });
    return Array.from({ length: PROBLEMS }, () => {
      const { snapshots } = drawTrial(random, positions, scene);
      return () => solver.solve(snapshots, { targets: 5, branches: BRANCHES });
    });
  });
  const orders = [jobs.flat(), jobs[0].flatMap((job, at) => [job, jobs[1][at]])];
  const best = [Infinity, Infinity];
  for (let turn = 0; turn < 10; turn++) {
    const order = orders[turn % 2];
    const seconds = await medianSeconds(() => order.forEach((job) => job()), 30);
    best[turn % 2] = Math.min(best[turn % 2], seconds / order.length);
  }
  const [alone, inTurn] = best;
  console.log(
    `two solvers: ${microseconds(alone)} a problem alone, ${(inTurn / alone).toFixed(2)} times that in turn`,
  );
}

/** One wide tree, with its root branches on one thread and on all. */
export async function benchThreads() {
  const random = createRandom(1);
  const positions = drawPositions(random, 4, 4);
  const { snapshots } = drawTrial(random, positions, { targets: 5, snapshots: 5, snrDb: 20, grid: GRID });
  const [atoms, unit, branches] = [
    gridAtoms(positions, GRID),
    scaled(snapshots, 1 / normOf(snapshots)),
    [64, 32, 16, 16, 1],
  ];
  const workspace = new Workspace();
  const [one, all] = [
    await medianSeconds(() => searchOnThreads(workspace, atoms, unit, branches, 1), 3),
    await medianSeconds(() => searchOnThreads(workspace, atoms, unit, branches, availableParallelism()), 3),
  ];
  console.log(
    `[${branches}]: ${milliseconds(one)} on one thread, ${(one / all).toFixed(2)} times as fast on ${availableParallelism()}`,
  );
}
