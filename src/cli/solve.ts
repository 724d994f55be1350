import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../input-error.js';
import { between, forceOption, methodOption, numberParser, wholeNumberParser } from './options.js';
import type { SolveFlags } from './solve-report.js';
import type { Terminal } from './terminal.js';

const EXAMPLES = `
A problem is one line of JSON. snapshots is channels × snapshots, and positions are in wavelengths:
  {"positions": [0, 0.5, 3.5], "snapshots": {"re": [[1], [0], [0]], "im": [[0], [1], [-1]]}, "targets": 1}
It may also give heights, noisePower, grid and branches. Without targets, their number is estimated. Flags win over a line.

Examples:
  mbmp-radar solve problems.jsonl > results.jsonl
  mbmp-radar solve snapshots.mat --spacing 0.5 --plot
  mbmp-radar solve snapshots.csv --positions array.txt --unit mm --carrier-hz 77e9`;

function numbers(text: string): number[] {
  const values = text.match(/[^\s,;[\]]+/g)?.map(Number) ?? [NaN];
  if (values.every(Number.isFinite)) return values;
  throw new InvalidArgumentError('Give numbers, joined by commas.');
}

export function addSolve(program: Command, terminal: Terminal): void {
  program
    .command('solve')
    .description('find the directions in snapshots: a table in a terminal, or else one JSON result a line')
    .argument('[file]', 'problem lines (- is standard input), or snapshots as .npy, .mat or CSV')
    .option('--positions <file>', "each channel's position: a list, .npy or .mat")
    .option(
      '--heights <file>',
      "each channel's height, for a planar array (default: any beside the positions)",
    )
    .addOption(
      new Option('--spacing <distance>', 'of evenly spaced channels')
        .argParser(numberParser('a number other than 0', Boolean))
        .conflicts('positions'),
    )
    .addOption(
      new Option('--unit <unit>', 'of the positions, heights or spacing (default: wavelengths)').choices([
        'wavelengths',
        'm',
        'mm',
      ]),
    )
    .option(
      '--carrier-hz <hertz>',
      'needed with m or mm',
      numberParser('hertz: for 77 GHz, write 77e9', (hertz) => hertz >= 1e6 && hertz <= 1e13),
    )
    .option('--variable <name>', 'the snapshots in a .mat file (default: its only complex array)')
    .addOption(
      new Option('--channels-in <axis>', 'default: whichever fits the positions, or else rows').choices([
        'rows',
        'columns',
      ]),
    )
    .option('--conjugate', 'for a front end whose phases have the other sign')
    .option('--targets <n>', 'exactly this many (default: estimated)', wholeNumberParser(256))
    .option('--noise-power <variance>', 'of one entry (default: estimated)', between(0, 1e300))
    .option('--false-alarm-rate <chance>', 'without --targets (default: 1e-4)', between(1e-15, 0.1))
    .option(
      '--grid <points>',
      'answer on this many even points in sine, on each axis',
      wholeNumberParser(65_536),
    )
    .option('--branches <counts>', "the paper's fixed tree, such as 2,2,1", numbers)
    .option('--field-of-view-deg <low,high>', 'the azimuths to search', numbers)
    .option('--elevation-field-of-view-deg <low,high>', 'the elevations to search, with heights', numbers)
    .addOption(methodOption())
    .option('--json', 'print JSON in a terminal too')
    .option('--plot [file]', 'draw the spectrum and the answers: as text, or into an SVG file')
    .addOption(forceOption())
    .addHelpText('after', EXAMPLES)
    .usage('[options] <file>')
    .action(async (path: string | undefined, flags: SolveFlags) => {
      // In `solve --plot FILE`, the option has taken the argument.
      if (path === undefined && typeof flags.plot === 'string') [path, flags.plot] = [flags.plot, true];
      if (path === undefined) throw new InputError("missing required argument 'file'");
      await (await import('./solve-report.js')).solve(terminal, path, flags);
    });
}
