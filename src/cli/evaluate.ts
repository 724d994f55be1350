import type { Command } from 'commander';
import { presets } from '../config/presets.js';
import type { Config } from '../config/schema.js';
import type { ObjectScore } from '../experiments/score-objects.js';
import type { Score } from '../experiments/score.js';
import type { Sweep } from '../experiments/sweep.js';
import { InputError } from '../input-error.js';
import { checkFree, refuseStandardOutput, writeNewFile } from '../sinks/files/new-file.js';
import { warn } from './log.js';
import {
  addScenarioOptions,
  configFrom,
  countParser,
  durationOption,
  forceOption,
  methodOption,
  objectsOption,
  refuseIdle,
  type ScenarioFlags,
} from './options.js';
import { parseAntennas, parseNodes, SWEEP_FILES, sweepTable } from './sweep.js';
import { figure, table, type Terminal, withProgress } from './terminal.js';

interface EvaluateFlags extends ScenarioFlags, Sweep {
  seeds: number;
  duration: number;
  json?: boolean;
  output?: string;
  force?: boolean;
}

const EXAMPLES = `
Examples:
  mbmp-radar evaluate --seeds 20                   the reference load, on 20 arrays and scenes
  mbmp-radar evaluate --preset crossing            id switches where targets cross
  mbmp-radar evaluate --preset planar              in three dimensions
  mbmp-radar evaluate --preset room                people, scored as whole objects
  mbmp-radar evaluate --config tuned.yaml --json   your own settings, for a script
  mbmp-radar evaluate --preset crowded --nodes 1,128 --antennas 5x5,6x6 --seeds 20 --duration 0.2
                                                   what a wider search saves in antennas`;

export function addEvaluate(program: Command, terminal: Terminal): void {
  addScenarioOptions(program.command('evaluate'))
    .description("run a scenario unpaced, and score its detections and tracks against the simulator's truth")
    .option('--seeds <n>', 'how many runs, each with the next seed', countParser(100_000), 1)
    .addOption(methodOption())
    .addOption(objectsOption())
    .addOption(durationOption('radar time in each run').default(10))
    .option('--nodes <list>', 'sweep detect.maxNodes over these, such as 1,16,128', parseNodes)
    .option('--antennas <list>', 'sweep transmitters by receivers, such as 4x4,5x5', parseAntennas)
    .option('--output <name>', 'write a sweep as NAME.csv, NAME.svg and NAME-time.svg')
    .addOption(forceOption())
    .option('--json', 'print JSON instead of a table')
    .addHelpText('after', EXAMPLES)
    .action(async (flags: EvaluateFlags) => {
      const { evaluate } = await import('../experiments/evaluate.js');
      const config = await configFrom(terminal, flags, presets[flags.preset]);
      if (flags.output === undefined) refuseIdle(flags, ['force'], '--output');
      if (flags.nodes || flags.antennas) return runSweep(terminal, config, flags);
      refuseIdle(flags, ['output'], '--nodes or --antennas');
      const { seeds, duration } = flags;
      const score = await withProgress(terminal, 'evaluate', seeds * duration, ({ advance }) =>
        evaluate(config, seeds, duration, { advance, warn: (warnings) => warn(terminal, warnings) }),
      );
      if (score.frames === 0) throw new InputError(`--duration is ${duration}: that fills no window`);
      if (flags.json) terminal.stdout.write(`${JSON.stringify(score)}\n`);
      else terminal.stdout.write('errors' in score ? tableOf(score) : objectTableOf(score));
    });
}

async function runSweep(terminal: Terminal, config: Config, flags: EvaluateFlags): Promise<void> {
  const { sweep } = await import('../experiments/sweep.js');
  const { seeds, duration, nodes, antennas, output, force } = flags;
  if (output !== undefined) refuseStandardOutput(output, 'a table and two plots');
  const name = output?.replace(/\.(svg|csv)$/i, '');
  const endings = name === undefined ? [] : Object.keys(SWEEP_FILES);
  checkFree(
    endings.map((ending) => name + ending),
    force,
  );
  const radarSeconds = (nodes?.length ?? 1) * (antennas?.length ?? 1) * seeds * duration;
  const rows = await withProgress(terminal, 'evaluate', radarSeconds, ({ advance }) =>
    sweep(config, flags, seeds, duration, advance),
  );
  terminal.stdout.write(flags.json ? `${JSON.stringify(rows)}\n` : sweepTable(rows));
  for (const ending of endings) writeNewFile(name + ending, SWEEP_FILES[ending](rows), force);
}

const percent = (share: number): string => (Number.isNaN(share) ? '-' : `${(100 * share).toFixed(2)}%`);

const objectTableOf = (score: ObjectScore): string =>
  table([
    ['frames', figure(score.frames)],
    ['objects tracked', percent(score.trackedRate)],
    ['other tracks a frame', figure(score.otherTracksPerFrame)],
    ['id switches', figure(score.idSwitches)],
    ['rms position error, m', figure(score.positionErrorM)],
  ]);

function tableOf(score: Score): string {
  const names = {
    rangeM: 'range, m',
    sine: 'sine',
    rangeRateMps: 'range rate, m/s',
    elevationDeg: 'elevation, °',
  };
  const errors = Object.entries(score.errors).map(([key, { rms, bound, reported }]) => [
    names[key as keyof typeof names],
    ...[rms, bound, rms / bound, reported].map(figure),
  ]);
  const totals = [
    ['frames', figure(score.frames)],
    ['detected', percent(score.detectionRate)],
    ['the weakest target alone', percent(score.weakestDetectionRate)],
    ['ghosts a frame', figure(score.ghostsPerFrame)],
    ['wholly right frames', percent(score.rightFrameRate)],
    ['tracked', percent(score.trackedRate)],
    ['false confirmed tracks a frame', figure(score.falseTracksPerFrame)],
    ['id switches', figure(score.idSwitches)],
    [`GOSPA, cut off at ${figure(score.gospaCutOffM)} m`, `${figure(score.gospaM)} m`],
  ];
  return `${table(totals)}\n${table([['error', 'rms', 'Cramér-Rao', 'ratio', 'reported'], ...errors])}`;
}
