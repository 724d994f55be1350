import type { Command } from 'commander';
import { presets } from '../config/presets.js';
import type { ObjectScore } from '../experiments/score-objects.js';
import type { Score } from '../experiments/score.js';
import { InputError } from '../input-error.js';
import { warn } from './log.js';
import {
  addScenarioOptions,
  configFrom,
  countParser,
  durationOption,
  methodOption,
  objectsOption,
  type ScenarioFlags,
} from './options.js';
import { figure, table, type Terminal, withProgress } from './terminal.js';

interface EvaluateFlags extends ScenarioFlags {
  seeds: number;
  duration: number;
  json?: boolean;
}

const EXAMPLES = `
Examples:
  mbmp-radar evaluate --seeds 20                   the reference load, on 20 arrays and scenes
  mbmp-radar evaluate --preset crossing            id switches where targets cross
  mbmp-radar evaluate --preset planar              in three dimensions
  mbmp-radar evaluate --preset room                people, scored as whole objects
  mbmp-radar evaluate --config tuned.yaml --json   your own settings, for a script`;

export function addEvaluate(program: Command, terminal: Terminal): void {
  addScenarioOptions(program.command('evaluate'))
    .description("run a scenario unpaced, and score its detections and tracks against the simulator's truth")
    .option('--seeds <n>', 'how many runs, each with the next seed', countParser(100_000), 1)
    .addOption(methodOption())
    .addOption(objectsOption())
    .addOption(durationOption('radar time in each run').default(10))
    .option('--json', 'print JSON instead of a table')
    .addHelpText('after', EXAMPLES)
    .action(async (flags: EvaluateFlags) => {
      const { evaluate } = await import('../experiments/evaluate.js');
      const config = await configFrom(terminal, flags, presets[flags.preset]);
      const { seeds, duration } = flags;
      const score = await withProgress(terminal, 'evaluate', seeds * duration, ({ advance }) =>
        evaluate(config, seeds, duration, { advance, warn: (warnings) => warn(terminal, warnings) }),
      );
      if (score.frames === 0) throw new InputError(`--duration is ${duration}: that fills no window`);
      if (flags.json) terminal.stdout.write(`${JSON.stringify(score)}\n`);
      else terminal.stdout.write('errors' in score ? tableOf(score) : objectTableOf(score));
    });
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
    ['tracked', percent(score.trackedRate)],
    ['false confirmed tracks a frame', figure(score.falseTracksPerFrame)],
    ['id switches', figure(score.idSwitches)],
    [`GOSPA, cut off at ${figure(score.gospaCutOffM)} m`, `${figure(score.gospaM)} m`],
  ];
  return `${table(totals)}\n${table([['error', 'rms', 'Cramér-Rao', 'ratio', 'reported'], ...errors])}`;
}
