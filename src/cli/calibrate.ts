import type { Command } from 'commander';
import { checkFree, outputName, writeNewFile } from '../sinks/files/new-file.js';
import type { ImportOptions } from '../formats/layout.js';
import { log } from './log.js';
import { addImportOptions, between, forceOption, type SharedFlags } from './options.js';
import { figure, type Terminal, withProgress } from './terminal.js';

interface CalibrateFlags extends SharedFlags, ImportOptions {
  rangeM: number;
  azimuthDeg: number;
  elevationDeg: number;
  output: string;
  force?: boolean;
}

const EXAMPLES = `
Examples:
  mbmp-radar calibrate reflector.sigmf-meta --range-m 5 --azimuth-deg 0
  mbmp-radar calibrate near.sigmf-meta --range-m 2 --azimuth-deg 0 --elevation-deg -8
  mbmp-radar replay capture.sigmf-meta --calibration calibration.yaml`;

export function addCalibrate(program: Command, terminal: Terminal): void {
  const command = program
    .command('calibrate')
    .description("measure each channel's gain and phase, from a recording of one reflector at rest")
    .argument('<recording>', 'as for replay')
    .requiredOption('--range-m <metres>', 'where the reflector is, within two range cells', between(0, 1e9))
    .requiredOption(
      '--azimuth-deg <degrees>',
      'where it is, exactly: every later azimuth is measured from this',
      between(-90, 90),
    )
    .option('--elevation-deg <degrees>', 'how far above the level it is, as exactly', between(-90, 90), 0)
    .option('--output <file>', 'where the calibration goes; - is standard output', 'calibration.yaml')
    .addOption(forceOption());
  addImportOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (path: string, flags: CalibrateFlags) => {
      const { stringify } = await import('yaml');
      const { calibrate } = await import('../runtime/commands/calibrate.js');
      const { openWithFlags } = await import('./recording-flags.js');
      checkFree([flags.output], flags.force);
      const { recording, config } = await openWithFlags(path, flags, terminal);
      const { calibration, rangeM, errorDeg } = await withProgress(
        terminal,
        'calibrate',
        recording.pulseCount,
        ({ advance }) => calibrate(recording, config, flags, advance),
      );
      const text = /\.json$/i.test(flags.output)
        ? `${JSON.stringify({ calibration })}\n`
        : stringify({ calibration });
      writeNewFile(flags.output, text, flags.force);
      const rms = (values: number[]): string => figure(Math.hypot(...values) / Math.sqrt(values.length));
      log(
        terminal,
        `The reflector is at ${figure(rangeM)} m. The channels are off by ${rms(calibration.gainDb)} dB and ${rms(calibration.phaseDeg)}° rms; ${calibration.deadChannels.length} are dead.`,
      );
      log(
        terminal,
        `Wrote ${outputName(flags.output)}. Noise leaves about ${figure(errorDeg)}° in each phase.`,
      );
    });
}
