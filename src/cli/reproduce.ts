import { join } from 'node:path';
import type { Command } from 'commander';
import { csvLine } from '../formats/tables/cells.js';
import { checkFree, refuseStandardOutput, writeNewFile } from '../sinks/files/new-file.js';
import { drawPlot } from '../sinks/files/plot.js';
import { countParser, forceOption, seedOption } from './options.js';
import { type Terminal, withProgress } from './terminal.js';

interface ReproduceFlags {
  output: string;
  trials: number;
  seed: number;
  force?: boolean;
}

const EXAMPLES = `
Examples:
  mbmp-radar reproduce                                about a minute on two cores
  mbmp-radar reproduce --trials 20000 --output deep   narrower intervals`;

export function addReproduce(program: Command, terminal: Terminal): void {
  program
    .command('reproduce')
    .description("make the paper's six numerical figures, as SVG and CSV")
    .option('--output <folder>', 'where they go', 'figures')
    .option(
      '--trials <n>',
      'for each point; slow methods and the conditions get fewer',
      countParser(1e8),
      1000,
    )
    .addOption(seedOption('fixes the arrays, the targets and the noise').default(1))
    .addOption(forceOption())
    .addHelpText('after', EXAMPLES)
    .action(async ({ output, trials, seed, force }: ReproduceFlags) => {
      refuseStandardOutput(output, 'a folder of figures');
      const { curvesOf, FIGURES, runBatches } = await import('../experiments/figures.js');
      const { planBatches } = await import('../experiments/studies.js');
      const pathsOf = (name: string): string[] => [join(output, `${name}.svg`), join(output, `${name}.csv`)];
      checkFree(Object.keys(FIGURES).flatMap(pathsOf), force);
      const batches = planBatches(trials, seed);
      const results = await withProgress(terminal, 'reproduce', batches.length, ({ advance }) =>
        runBatches(batches, advance),
      );
      for (const [name, layout] of Object.entries(FIGURES)) {
        const curves = [...curvesOf(layout, batches, results)];
        const rows = curves.flatMap(([curve, points]) =>
          points.map(({ x, value, low, high, trials }) => [
            curve,
            x,
            ...[value, low, high].map((each) => +each.toPrecision(4)),
            trials,
          ]),
        );
        const zeros =
          layout.isLogarithmic && !layout.isTime ? ' Triangle: upper limit, where errors cease.' : '';
        const plot = drawPlot({
          ...layout,
          note: `${layout.note} Bars: 95% intervals.${zeros}`,
          yRange: layout.isLogarithmic ? undefined : [0, 1],
          curves: curves.map(([name, points]) => ({
            name,
            style: 'points',
            points: points.map((point) => ({ ...point, y: point.value })),
          })),
        });
        const [svg, csv] = pathsOf(name);
        writeNewFile(svg, plot, force);
        writeNewFile(
          csv,
          [['curve', layout.xLabel, layout.yLabel, 'low', 'high', 'trials'], ...rows].map(csvLine).join(''),
          force,
        );
        terminal.stdout.write(`${svg}\n${csv}\n`);
      }
    });
}
