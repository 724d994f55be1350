// The commands that make a recording, or look into one.
import { type Command, Option } from 'commander';
import { InputError } from '../input-error.js';
import { checkFree, outputName, writeNewFile } from '../sinks/files/new-file.js';
import type { ImportOptions } from '../formats/layout.js';
import { log } from './log.js';
import {
  addImportOptions,
  addScenarioOptions,
  between,
  configFrom,
  durationOption,
  forceOption,
  type ScenarioFlags,
  type SharedFlags,
} from './options.js';
import { figure, type Terminal, withProgress } from './terminal.js';
import { presets } from '../config/presets.js';
import type { InspectFlags } from './inspect-report.js';

interface CalibrateFlags extends SharedFlags, ImportOptions {
  fromScene?: boolean;
  rangeM?: number;
  azimuthDeg?: number;
  elevationDeg: number;
  output: string;
  force?: boolean;
}

const CALIBRATE_EXAMPLES = `
Examples:
  mbmp-radar calibrate capture.sigmf-meta --from-scene
  mbmp-radar calibrate reflector.sigmf-meta --range-m 5 --azimuth-deg 0
  mbmp-radar calibrate near.sigmf-meta --range-m 2 --azimuth-deg 0 --elevation-deg -8
  mbmp-radar replay capture.sigmf-meta --calibration calibration.yaml`;

export function addCalibrate(program: Command, terminal: Terminal): void {
  const command = program
    .command('calibrate')
    .description(
      "measure each channel's gain and phase, from a recording of one reflector at rest, or of any rich scene",
    )
    .argument('<recording>', 'as for replay')
    .addOption(
      new Option('--from-scene', 'learn from the echoes of the scene, with no reflector').conflicts([
        'rangeM',
        'azimuthDeg',
        'elevationDeg',
      ]),
    )
    .option('--range-m <metres>', 'where the reflector is, within two range cells', between(0, 1e9))
    .option(
      '--azimuth-deg <degrees>',
      'where it is, exactly: every later azimuth is measured from this',
      between(-90, 90),
    )
    .option('--elevation-deg <degrees>', 'how far above the level it is, as exactly', between(-90, 90), 0)
    .option('--output <file>', 'where the calibration goes; - is standard output', 'calibration.yaml')
    .addOption(forceOption());
  addImportOptions(command)
    .addHelpText('after', CALIBRATE_EXAMPLES)
    .action(async (path: string, flags: CalibrateFlags) => {
      const { fromScene, rangeM, azimuthDeg, elevationDeg } = flags;
      const reflector =
        rangeM === undefined || azimuthDeg === undefined ? undefined : { rangeM, azimuthDeg, elevationDeg };
      if (!reflector && !fromScene)
        throw new InputError(
          'say where the reflector is with --range-m and --azimuth-deg, or give --from-scene',
        );
      const { stringify } = await import('yaml');
      const { calibrate, calibrateFromScene } = await import('../runtime/commands/recordings.js');
      const { openWithFlags } = await import('./recording-flags.js');
      checkFree([flags.output], flags.force);
      const { recording, config } = await openWithFlags(path, flags, terminal);
      const { calibration, found, caveat } = await withProgress(
        terminal,
        'calibrate',
        recording.pulseCount,
        async ({ advance }) => {
          if (!reflector) {
            const { calibration, summary } = await calibrateFromScene(recording, config, advance);
            return {
              calibration,
              found: summary,
              caveat: 'Only a reflector can show a turn of all directions alike.',
            };
          }
          const measured = await calibrate(recording, config, reflector, advance);
          return {
            calibration: measured.calibration,
            found: `The reflector is at ${figure(measured.rangeM)} m.`,
            caveat: `Noise leaves about ${figure(measured.errorDeg)}° in each phase.`,
          };
        },
      );
      const text = /\.json$/i.test(flags.output)
        ? `${JSON.stringify({ calibration })}\n`
        : stringify({ calibration });
      writeNewFile(flags.output, text, flags.force);
      const rms = (values: number[]): string => figure(Math.hypot(...values) / Math.sqrt(values.length));
      log(
        terminal,
        `${found} The channels are off by ${rms(calibration.gainDb)} dB and ${rms(calibration.phaseDeg)}° rms; ${calibration.deadChannels.length} are dead.`,
      );
      log(terminal, `Wrote ${outputName(flags.output)}. ${caveat}`);
    });
}

const SIMULATE_EXAMPLES = `
Examples:
  mbmp-radar simulate scene                                    a second of the reference load: 131 MB
  mbmp-radar simulate scene --config radar.yaml --duration 5   your own radar and targets`;

export function addSimulate(program: Command, terminal: Terminal): void {
  addScenarioOptions(program.command('simulate'))
    .description('write a scenario as SigMF, unpaced, with the truth for each window')
    .argument('<name>', 'writes NAME.sigmf-meta, NAME.sigmf-data and NAME.truth.jsonl')
    .addOption(durationOption('radar time to write').default(1))
    .addOption(forceOption())
    .addHelpText('after', SIMULATE_EXAMPLES)
    .action(async (name: string, flags: ScenarioFlags & { duration: number; force?: boolean }) => {
      const { recordSimulation } = await import('../runtime/commands/recordings.js');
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

const INSPECT_EXAMPLES = `
Examples:
  mbmp-radar inspect capture.sigmf-meta
  mbmp-radar inspect adc_data.bin --cfg profile.cfg --board awr1642
  mbmp-radar inspect profile.cfg --board awr1642
  mbmp-radar inspect radar.yaml --json`;

export function addInspect(program: Command, terminal: Terminal): void {
  const command = program
    .command('inspect')
    .description('say what a file holds, and what a radar like that can see')
    .argument(
      '<file>',
      "a recording or its folder, a configuration, a TI radar's settings, a calibration, or snapshots as .mat, .npy or CSV",
    )
    .option('--json', 'print JSON instead of a table');
  addImportOptions(command)
    .addHelpText('after', INSPECT_EXAMPLES)
    .action(async (path: string, flags: InspectFlags) =>
      (await import('./inspect-report.js')).inspect(terminal, path, flags),
    );
}
