import type { Command } from 'commander';
import { InputError } from '../input-error.js';
import { warn } from './log.js';
import { type Terminal, withLateProgress } from './terminal.js';

const EXAMPLES = `
A problem line is as for solve, without snapshots. It may give oir, for noise.

Examples:
  mbmp-radar certify problems.jsonl --tree
  echo '{"positions": [0, 1, 2.5, 3, 3.5, 4.5, 5, 6.5], "fieldOfViewDeg": [-40, 40], "grid": 13, "targets": 2}' |
    mbmp-radar certify -`;

export function addCertify(program: Command, terminal: Terminal): void {
  program
    .command('certify')
    .description('say how many branches guarantee recovery: one JSON result a line for each problem line')
    .argument('<file>', 'problem lines; - is standard input')
    .option('--tree', 'also design the whole branch vector, level by level')
    .addHelpText('after', EXAMPLES)
    .action(async (path: string, flags: { tree?: boolean }) => {
      const { createGuarantees } = await import('../certifier.js');
      const { paperGridOf } = await import('../experiments/trial.js');
      const { answerLines } = await import('./problem-lines.js');
      const { splitProblem } = await import('../config/search.js');
      await answerLines(terminal, path, (line) => {
        const [array, { id, oir, branches, targets = branches?.length }] = splitProblem(line);
        if (targets === undefined)
          throw new InputError('targets is missing: give how many must be recovered');
        const grid = array.grid ?? (array.positions && paperGridOf(array.positions, array.heights));
        const guarantees = createGuarantees({ ...array, grid });
        const answers = withLateProgress(terminal, 'certify', (show) => {
          const questions = flags.tree ? 3 : 2;
          // The cumulative coherence goes first, since its sums serve the other questions.
          const cumulativeCoherence = guarantees.cumulativeCoherence(targets);
          show?.(1 / questions);
          const branchesNeeded = guarantees.branchesNeeded(targets, { oir });
          show?.(2 / questions);
          const tree = flags.tree && { branches: guarantees.branchVector(targets, { oir }) };
          return { coherence: guarantees.coherence(), cumulativeCoherence, branchesNeeded, ...tree };
        });
        const [figures, { branchesNeeded }] = [Object.entries(answers), answers];
        const bounds = figures.filter(([, { isBound }]) => isBound).map(([name]) => name);
        if (bounds.length > 0)
          warn(terminal, [`too large to search whole, so these are bounds from above: ${bounds.join(', ')}`]);
        return {
          id,
          ...Object.fromEntries(figures.map(([name, { value }]) => [name, value])),
          grid: array.grid === undefined ? grid : undefined,
          bounds: bounds.length > 0 ? bounds : undefined,
          branchesNeededAtLeast: branchesNeeded.isBound ? branchesNeeded.atLeast : undefined,
        };
      });
    });
}
