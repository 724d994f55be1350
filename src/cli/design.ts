import type { Command } from 'commander';
import { between, countParser, forceOption, seedOption } from './options.js';
import type { DesignFlags } from './design-report.js';
import type { Terminal } from './terminal.js';

const EXAMPLES = `
Examples:
  mbmp-radar design --transmitters 4 --receivers 4 --snr-db 15   place them, and measure the result
  mbmp-radar design --targets 3 --error-rate 0.001               the fewest elements and the cheapest tree
  mbmp-radar design --aperture 20 --height 10                    a planar array, which measures elevation
  mbmp-radar run --config array.yaml                             run what was designed`;

export function addDesign(program: Command, terminal: Terminal): void {
  program
    .command('design')
    .description('place antennas for low sidelobes, and write a configuration and a plot of the pattern')
    .option('--transmitters <n>', 'how many (default: 4, or the fewest for --error-rate)', countParser(32))
    .option('--receivers <n>', 'how many (default: the same rule)', countParser(32))
    .option('--aperture <wavelengths>', 'of the virtual array; each side takes half', between(2, 2000), 250)
    .option('--height <wavelengths>', 'the same upward, for a planar array', between(1, 2000))
    .option('--spacing <wavelengths>', 'the least between two elements of one side', between(0, 1000), 0.5)
    .option('--targets <n>', 'expected in one range-Doppler cell', countParser(16), 5)
    .option('--snapshots <n>', 'in a window', countParser(64), 5)
    .option('--snr-db <dB>', 'of each target, as the paper defines it', between(-20, 200), 20)
    .option(
      '--error-rate <share>',
      'find the fewest elements and the cheapest tree that err less',
      between(1e-4, 0.5),
    )
    .option('--trials <n>', 'for the measured error rates', countParser(1e7), 10_000)
    .addOption(seedOption('fixes the search and the trials').default(1))
    .option('--output <name>', 'writes NAME.yaml and NAME.svg', 'array')
    .option('--json', 'print JSON instead of a table')
    .addOption(forceOption())
    .addHelpText('after', EXAMPLES)
    .action(async (flags: DesignFlags) => (await import('./design-report.js')).design(terminal, flags));
}
