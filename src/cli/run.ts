import { type Command, Option } from 'commander';
import { type PresetName, presets } from '../config/presets.js';
import {
  configFrom,
  configOption,
  hostOption,
  numberParser,
  portOption,
  type SharedFlags,
  wholeNumberParser,
} from './options.js';

interface RunFlags extends SharedFlags {
  preset: PresetName;
  seed?: number;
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
  program
    .command('run')
    .description('serve the live pipeline, fed by the simulator')
    .addOption(configOption())
    .addOption(
      new Option('--preset <name>', 'scenario to start from')
        .choices(Object.keys(presets))
        .default('default'),
    )
    .option('--seed <n>', 'fixes the array, the targets and the noise', wholeNumberParser(2 ** 32 - 1))
    .addOption(hostOption())
    .addOption(portOption())
    .option(
      '--duration <seconds>',
      'stop after this long (default: at Ctrl-C)',
      numberParser('a number of seconds above 0', (seconds) => seconds > 0),
    )
    .option('--read-only', 'refuse control messages, so that viewers cannot change the simulator')
    .addHelpText('after', EXAMPLES)
    .action(async (flags: RunFlags) => {
      const config = await configFrom(flags, presets[flags.preset]);
      const { serve } = await import('./serve.js');
      const scenario = flags.config === undefined ? flags.preset : 'custom';
      await serve({ config, source: { kind: 'simulator', scenario }, durationSeconds: flags.duration });
    });
}
