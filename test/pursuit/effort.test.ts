import { expect, onTestFinished, test, vi } from 'vitest';
import { createRandom } from '../../src/numerics/random.js';
import { Workspace } from '../../src/numerics/workspace.js';
import { Effort, effortOf } from '../../src/pursuit/effort.js';
import { createSolverIn } from '../../src/solver.js';

const positions = Array.from({ length: 64 }, (_, at) => at / 2);
const random = createRandom(1);
const NOISE = { re: positions.map(() => random.normal()), im: positions.map(() => random.normal()) };

/** A solver with this share of the usual limit of work, so that a small problem reaches it. */
function solverWith(share: number, grid?: number) {
  const workspace = new Workspace();
  const effort = effortOf(workspace);
  effort.start = (steps, nodes) => Effort.prototype.start.call(effort, share * steps, nodes);
  return { effort, solver: createSolverIn(workspace, { positions, grid }) };
}

test.each([undefined, 128])(
  'on a grid of %s, a search that runs out of work gives every target, and says so',
  (grid) => {
    const { effort, solver } = solverWith(2e-4, grid);
    const spend = vi.spyOn(effort, 'spend');
    onTestFinished(() => spend.mockRestore());
    const { detections, warnings, residual } = solver.solve(NOISE, { targets: 30 });
    expect(detections).toHaveLength(30);
    expect(warnings).toContainEqual(expect.stringMatching(/reached its limit of work/));
    expect(residual ** 2).toBeLessThan(0.2 * 2 * positions.length);
    expect(spend.mock.calls.reduce((sum, [steps]) => sum + steps, 0)).toBeLessThan(4e6);
  },
);

test('a search far past its limit still answers, and the next problem starts afresh', () => {
  const { solver } = solverWith(1e-5);
  expect(solver.solve(NOISE, { targets: 30 }).detections).toHaveLength(30);
  expect(solver.solve(NOISE, { targets: 1 }).warnings.join()).not.toMatch(/limit of work/);
});

test('an adaptive search tells how much of its work is done', () => {
  const { effort, solver } = solverWith(2e-4);
  const shares = [];
  effort.onProgress = (share) => shares.push(share);
  solver.solve(NOISE, { targets: 30 });
  expect(shares[0]).toBeLessThan(0.1);
  expect(shares).toEqual(shares.toSorted((one, other) => one - other));
  expect(shares.at(-1)).toBe(1);
});

test('a large problem is allowed the work of its greedy search', () => {
  const workspace = new Workspace();
  effortOf(workspace).start = (steps) => {
    throw new Error(`${steps} steps`);
  };
  const solver = createSolverIn(workspace, { positions, grid: 32_768 });
  expect(() => solver.solve({ re: positions.map(() => positions) })).toThrow(
    `${32 * 32_768 * 64 * 64} steps`,
  );
});

test('a tree that was asked for is searched whole, and tells its progress', () => {
  const { effort, solver } = solverWith(1e-6, 128);
  const shares = [];
  effort.onProgress = (share) => shares.push(share);
  expect(solver.solve(NOISE, { targets: 3, branches: [9, 10, 1] }).nodes).toBe(100);
  expect([shares[0], shares.at(-1)]).toEqual([0.01, 1]);
});
