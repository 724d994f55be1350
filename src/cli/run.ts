import type { Command } from 'commander';
import { presets } from '../config/presets.js';
import {
  addScenarioOptions,
  configFrom,
  durationOption,
  methodOption,
  addServerOptions,
  type ScenarioFlags,
} from './options.js';

interface RunFlags extends ScenarioFlags {
  duration?: number;
  readOnly?: boolean;
}

const EXAMPLES = `
Examples:
  mbmp-radar run                                 the default scenario, on port 8080
  mbmp-radar run --preset paper                  the set-up of the MBMP paper
  mbmp-radar run --config radar.yaml --seed 7    your own settings
  mbmp-radar run --port 0 --duration 10          ten seconds, on any free port`;

export function addRun(program: Command): void {
  addServerOptions(addScenarioOptions(program.command('run')))
    .description('serve the live pipeline, fed by the simulator')
    .addOption(methodOption())
    .addOption(durationOption('stop after this long (default: at Ctrl-C)'))
    .option('--read-only', 'refuse control messages, so that viewers cannot change the simulator')
    .addHelpText('after', EXAMPLES)
    .action(async (flags: RunFlags) => {
      const config = await configFrom(flags, presets[flags.preset]);
      const { serve } = await import('./serve.js');
      const scenario = flags.config === undefined ? flags.preset : 'custom';
      await serve({ config, source: { kind: 'simulator', scenario }, durationSeconds: flags.duration });
    });
}
