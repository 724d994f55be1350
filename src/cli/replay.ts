import type { Command } from 'commander';
import type { Config } from '../config/schema.js';
import { InputError } from '../input-error.js';
import { frameMessage } from '../protocol/messages.js';
import { monotonicSeconds } from '../radar/clock.js';
import { jsonLines } from '../sinks/json-lines.js';
import { log, warn } from './log.js';
import { addServerOptions, configFrom, configOption, type SharedFlags } from './options.js';

interface ReplayFlags extends SharedFlags {
  serve?: boolean;
}

const EXAMPLES = `
Examples:
  mbmp-radar replay capture.sigmf-meta > frames.jsonl        one JSON frame a line
  mbmp-radar replay capture.sigmf-meta --config tuned.yaml   with your own settings
  mbmp-radar replay capture.sigmf-meta --serve               stream it, as run does`;

export function addReplay(program: Command): void {
  addServerOptions(program.command('replay'))
    .description('print the frames of a recording as JSON Lines, as fast as possible')
    .argument('<recording>', 'a SigMF recording')
    .addOption(configOption())
    .option('--serve', 'stream it at its own pace instead, once someone subscribes')
    .addHelpText('after', EXAMPLES)
    .action(async (path: string, flags: ReplayFlags) => {
      if (!flags.serve && (flags.host ?? flags.port) !== undefined) {
        throw new InputError('--host and --port have no effect without --serve: add it, or leave them out');
      }
      const config = await configFrom(flags);
      if (!flags.serve) return printFrames(path, config);
      const { serve } = await import('./serve.js');
      await serve({ config, source: { kind: 'recording', path }, waitsToStart: true });
    });
}

async function printFrames(path: string, config: Config): Promise<void> {
  const { openRecording } = await import('../sources/recording.js');
  const { pipeline, pipelineWarnings } = await import('../pipeline.js');
  const recording = openRecording(path, config.radar);
  warn([...recording.warnings, ...pipelineWarnings(recording.radar, config)]);
  const output = jsonLines(process.stdout);
  let [frames, rejected] = [0, 0];
  await recording
    .pulses({ ready: output.ready })
    .pipe(pipeline(recording.radar, config, { onRejected: () => rejected++ }))
    .forEach((frame) => {
      output.write(frameMessage(frame, monotonicSeconds()));
      frames++;
    });
  if (rejected > 0) {
    log(`warning: ${path} has NaN or infinity in ${rejected} of its pulses, whose windows are left out`);
  } else if (frames === 0) {
    log(
      `warning: the ${recording.pulseCount} pulses of ${path} fill no window: lower window.snapshots or window.dopplerBins`,
    );
  }
}
