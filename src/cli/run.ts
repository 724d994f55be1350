import { type Command, Option } from 'commander';
import { presets } from '../config/presets.js';
import { addCardOptions, type CardFlags, cardFrom } from './card-flags.js';
import {
  addOutputOptions,
  addRadarNatsOptions,
  addScenarioOptions,
  addServerOptions,
  configFrom,
  durationOption,
  methodOption,
  objectsOption,
  type ScenarioFlags,
} from './options.js';
import type { Outputs } from '../runtime/runner/outputs.js';
import type { Terminal } from './terminal.js';

interface RunFlags extends ScenarioFlags, CardFlags, Outputs {
  duration?: number;
  readOnly?: boolean;
  feed?: boolean;
}

const EXAMPLES = `
Examples:
  mbmp-radar run                                 the default scenario, on port 8080
  mbmp-radar run --preset paper                  the set-up of the MBMP paper
  mbmp-radar run --config radar.yaml --seed 7    your own settings
  mbmp-radar run --duration 10 --record scene    ten seconds, kept as SigMF
  mbmp-radar run --feed --config radar.yaml      pulses from your own front end
  mbmp-radar run --dca1000 127.0.0.1:4098 --cfg room.cfg --board iwr6843isk`;

export function addRun(program: Command, terminal: Terminal): void {
  const command = addScenarioOptions(program.command('run'))
    .description('serve the live pipeline, on the simulator, a TI radar or your own front end')
    .addOption(
      new Option('--feed', 'take pulses from a WebSocket at /feed, in place of the simulator').conflicts([
        'preset',
        'seed',
      ]),
    )
    .addOption(methodOption())
    .addOption(objectsOption())
    .addOption(durationOption('stop after this long (default: at Ctrl-C)'))
    .option('--read-only', 'refuse control messages, so that viewers cannot change the simulator');
  addRadarNatsOptions(addServerOptions(addOutputOptions(addCardOptions(command))))
    .addHelpText('after', EXAMPLES)
    .action(async (flags: RunFlags) => {
      const given = await configFrom(terminal, flags, presets[flags.preset]);
      const card = await cardFrom(terminal, flags, given);
      const config = card ? await configFrom(terminal, flags, card.stream.settings) : given;
      // The stream's calibration is the user's own, if there is one, with the board's inversions.
      const { withChoice } = await import('../config/calibration.js');
      config.calibration = withChoice(
        card?.stream.settings.calibration ?? config.calibration,
        given.calibration,
      );
      const { checkOutputs } = await import('../runtime/runner/outputs.js');
      const { serveInTerminal } = await import('./serve.js');
      const scenario = flags.config === undefined ? flags.preset : 'custom';
      const source =
        card ?? (flags.feed ? { kind: 'feed' as const } : { kind: 'simulator' as const, scenario });
      await serveInTerminal(terminal, {
        config,
        source,
        durationSeconds: flags.duration,
        isLive: true,
        outputs: checkOutputs(flags),
        warnings: card?.stream.warnings,
      });
    });
}
