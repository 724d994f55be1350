import type { Command } from 'commander';
import { jsonLines, outputName } from '../sinks/files/new-file.js';
import type { TablePaths } from '../sinks/files/tables.js';
import { log, logTo } from './log.js';
import { configFrom, configOption, forceOption, objectsOption, type SharedFlags } from './options.js';
import type { Terminal } from './terminal.js';

const EXAMPLES = `
The table is what --detections writes, or a point cloud with the columns time, xM, yM, rangeRateMps and
optionally zM and snrDb. Rows with one time, in seconds, are one frame. The radar looks along +y.

Examples:
  mbmp-radar track detections.csv > frames.jsonl
  mbmp-radar track cloud.csv --objects people --tracks tracks.csv`;

export function addTrack(program: Command, terminal: Terminal): void {
  program
    .command('track')
    .description('track saved detections or a point cloud, and print one JSON frame a line')
    .argument('<file>', 'CSV or JSON Lines; - is standard input')
    .addOption(objectsOption())
    .addOption(configOption())
    .option(
      '--tracks <file>',
      'write the tracks instead: as CSV if it ends in .csv, or else as JSON Lines; - is standard output',
    )
    .addOption(forceOption())
    .addHelpText('after', EXAMPLES)
    .action(async (path: string, flags: SharedFlags & TablePaths) => {
      const { trackTable } = await import('../runtime/commands/unpaced.js');
      const { checkOutputs } = await import('../runtime/runner/outputs.js');
      const { ready, write } = jsonLines(terminal.stdout);
      const hooks = { log: logTo(terminal), ready, onFrame: flags.tracks === undefined ? write : () => {} };
      const config = await configFrom(terminal, flags);
      const { frames } = await trackTable(path, config, checkOutputs(flags, path), hooks);
      if (flags.tracks !== undefined) log(terminal, `Wrote ${frames} frames to ${outputName(flags.tracks)}.`);
    });
}
