import type { Command } from 'commander';
import type { InspectFlags } from './inspect-report.js';
import { addImportOptions } from './options.js';
import type { Terminal } from './terminal.js';

const EXAMPLES = `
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
    .addHelpText('after', EXAMPLES)
    .action(async (path: string, flags: InspectFlags) =>
      (await import('./inspect-report.js')).inspect(terminal, path, flags),
    );
}
