import type { Command } from 'commander';
import type { TableOptions } from '../formats/tables/detection-columns.js';
import { jsonLines, outputName } from '../sinks/files/new-file.js';
import type { TablePaths } from '../sinks/files/tables.js';
import { log, logTo } from './log.js';
import {
  configFrom,
  configOption,
  forceOption,
  numberParser,
  objectsOption,
  type SharedFlags,
} from './options.js';
import type { Terminal } from './terminal.js';

const EXAMPLES = `
The table is what --detections writes, or a point cloud with the columns time, xM, yM, rangeRateMps and
optionally zM and snrDb. Rows with one time, in seconds, are one frame. The radar looks along +y, and
a range rate is positive away from it. Usual names such as X, Y, Z, Doppler and time_ms are also taken.

Examples:
  mbmp-radar track detections.csv > frames.jsonl
  mbmp-radar track cloud.csv --objects people --tracks tracks.csv
  mbmp-radar track board.csv --frame-seconds 0.05
  mbmp-radar track log.csv --columns time=clock:ms,rangeRateMps=-speed`;

type TrackFlags = SharedFlags & TablePaths & Pick<TableOptions, 'frameSeconds' | 'columns'>;

export function addTrack(program: Command, terminal: Terminal): void {
  program
    .command('track')
    .description('track saved detections or a point cloud, and print one JSON frame a line')
    .argument('<file>', 'CSV or JSON Lines; - is standard input')
    .addOption(objectsOption())
    .addOption(configOption())
    .option(
      '--frame-seconds <seconds>',
      'take times from the frame numbers, with this period',
      numberParser('a number of seconds from 1e-6 to 3600', (seconds) => seconds >= 1e-6 && seconds <= 3600),
    )
    .option(
      '--columns <list>',
      'which column holds what, as NAME=COLUMN,...; -COLUMN reverses the sign, and COLUMN:UNIT gives the unit',
      (list: string, earlier: string[] = []) => [...earlier, ...list.split(',')],
    )
    .option(
      '--tracks <file>',
      'write the tracks instead: as CSV if it ends in .csv, or else as JSON Lines; - is standard output',
    )
    .addOption(forceOption())
    .addHelpText('after', EXAMPLES)
    .action(async (path: string, flags: TrackFlags) => {
      const { trackTable } = await import('../runtime/commands/unpaced.js');
      const { checkOutputs } = await import('../runtime/runner/outputs.js');
      const { ready, write } = jsonLines(terminal.stdout);
      const hooks = { log: logTo(terminal), ready, onFrame: flags.tracks === undefined ? write : () => {} };
      const { frameSeconds, columns } = flags;
      const config = await configFrom(terminal, flags);
      const { frames } = await trackTable(path, config, checkOutputs(flags, path), hooks, {
        frameSeconds,
        columns,
      });
      if (flags.tracks !== undefined) log(terminal, `Wrote ${frames} frames to ${outputName(flags.tracks)}.`);
    });
}
