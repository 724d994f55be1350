import type { Command } from 'commander';
import type { MatrixInput } from '../config/matrix.js';
import { warn } from './log.js';

const EXAMPLES = `
A problem is one line of JSON. snapshots is channels × snapshots, and positions are in wavelengths:
  {"positions": [0, 0.5, 3.5], "snapshots": {"re": [[1], [0], [0]], "im": [[0], [1], [-1]]}, "targets": 1}
It may also give noisePower, grid and branches. Without targets, their number is estimated.

Examples:
  mbmp-radar solve problems.jsonl > results.jsonl
  python make_problems.py | mbmp-radar solve -`;

export function addSolve(program: Command): void {
  program
    .command('solve')
    .description('find the directions in snapshots: one JSON result a line for each problem line')
    .argument('<file>', 'problem lines; - is standard input')
    .addHelpText('after', EXAMPLES)
    .action(async (path: string) => {
      const { check } = await import('../config/check.js');
      const { problemSchema } = await import('../config/problem.js');
      const { createSolver } = await import('../solver.js');
      const { answerLines } = await import('./problem-lines.js');
      // One warning is enough for a file of like problems.
      let hasWarned = false;
      await answerLines(path, (line) => {
        const { positions, dictionary, grid, fieldOfViewDeg, snapshots, id, ...options } = check(
          problemSchema,
          line,
        );
        delete options.oir;
        const solver = createSolver({ positions, dictionary, grid, fieldOfViewDeg });
        const warnings = hasWarned ? [] : solver.warnings();
        hasWarned ||= warnings.length > 0;
        warn(warnings);
        const startMs = performance.now();
        const solution = solver.solve(snapshots as MatrixInput, options);
        return { id, ...solution, elapsedSeconds: (performance.now() - startMs) / 1000 };
      });
    });
}
