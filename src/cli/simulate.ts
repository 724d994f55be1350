import type { Command } from 'commander';
import { presets } from '../config/presets.js';
import { log } from './log.js';
import {
  addScenarioOptions,
  configFrom,
  durationOption,
  forceOption,
  type ScenarioFlags,
} from './options.js';
import { type Terminal, withProgress } from './terminal.js';

const EXAMPLES = `
Examples:
  mbmp-radar simulate scene                                    a second of the reference load: 131 MB
  mbmp-radar simulate scene --config radar.yaml --duration 5   your own radar and targets`;

export function addSimulate(program: Command, terminal: Terminal): void {
  addScenarioOptions(program.command('simulate'))
    .description('write a scenario as SigMF, unpaced, with the truth for each window')
    .argument('<name>', 'writes NAME.sigmf-meta, NAME.sigmf-data and NAME.truth.jsonl')
    .addOption(durationOption('radar time to write').default(1))
    .addOption(forceOption())
    .addHelpText('after', EXAMPLES)
    .action(async (name: string, flags: ScenarioFlags & { duration: number; force?: boolean }) => {
      const { recordSimulation } = await import('../runtime/commands/simulate.js');
      const config = await configFrom(terminal, flags, presets[flags.preset]);
      const { pulses, windows, paths } = await withProgress(terminal, 'simulate', 1, ({ advance }) =>
        recordSimulation(name, config, flags, advance),
      );
      log(
        terminal,
        `Wrote ${pulses} pulses to ${paths.data}, and the truth of ${windows} windows to ${paths.truth}.`,
      );
    });
}
