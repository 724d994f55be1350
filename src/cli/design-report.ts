import { stringify } from 'yaml';
import { designFor, type DesignGoal } from '../experiments/design-goal.js';
import type { ConfidenceInterval } from '../experiments/interval.js';
import type { Layout, Placement } from '../experiments/placement.js';
import { virtualHeights, virtualPositions } from '../array/geometry.js';
import { planePatternAt } from '../array/plane-lobes.js';
import { checkFree, refuseStandardOutput, writeNewFile } from '../sinks/files/new-file.js';
import { drawPlot, type Point } from '../sinks/files/plot.js';
import { log } from './log.js';
import { figure, table, type Terminal, withProgress } from './terminal.js';

export interface DesignFlags extends DesignGoal {
  output: string;
  json?: boolean;
  force?: boolean;
}

const places = (positions: number[], heights?: number[]): string =>
  positions
    .map((x, at) => (heights ? `(${x.toFixed(3)}, ${heights[at].toFixed(3)})` : x.toFixed(3)))
    .join(', ');

export async function design(terminal: Terminal, flags: DesignFlags): Promise<void> {
  const { targets, snapshots, force } = flags;
  refuseStandardOutput(flags.output, 'a configuration and a plot');
  const name = flags.output.replace(/\.(ya?ml|svg)$/i, '');
  const [config, plot] = [/\.yml$/i.test(flags.output) ? flags.output : `${name}.yaml`, `${name}.svg`];
  checkFree([config, plot], force);
  const { layout, placement, atoms, trials, report } = await designFor(flags, {
    withProgress: (label, work) =>
      withProgress(terminal, `design ${label}`, 1, ({ advance }) => work(advance)),
    onRejected: (size) => log(terminal, `${size} errs too often`),
  });
  const { branches } = report;
  const settings = { radar: placement, window: { snapshots }, ...(branches && { detect: { branches } }) };
  writeNewFile(config, `# Positions are in wavelengths.\n${stringify(settings)}`, force);
  writeNewFile(plot, plotPattern(layout, placement, report.peakSidelobeDb), force);
  const rate = ({ value, low, high }: ConfidenceInterval): string =>
    `${figure(value)} (${figure(low)} to ${figure(high)})`;
  const { value: needed, isBound } = report.branchesNeeded;
  const rows = [
    ['transmitters', places(placement.txPositions, placement.txHeights)],
    ['receivers', places(placement.rxPositions, placement.rxHeights)],
    ['peak sidelobe', `${report.peakSidelobeDb.toFixed(1)} dB`],
    [`coherence on ${atoms} points`, figure(report.coherence)],
    [
      'branches that guarantee recovery',
      `${isBound ? 'at most ' : ''}${needed}${needed > atoms - targets ? ': every atom, so no guarantee' : ''}`,
    ],
    ['search', branches ? `[${branches.join()}]` : 'adaptive'],
    [`error rate in ${trials} trials`, rate(report.errorRate)],
    ['that of random arrays', rate(report.randomErrorRate)],
  ];
  terminal.stdout.write(flags.json ? `${JSON.stringify(report)}\n` : table(rows));
  log(terminal, `Wrote ${config} and ${plot}.`);
}

function plotPattern(
  { transmitters, receivers, apertureWavelengths, heightWavelengths = 0 }: Layout,
  placement: Placement,
  peakDb: number,
): string {
  const count = Math.ceil(10 * Math.max(apertureWavelengths, heightWavelengths)) + 400;
  const [positions, heights] = [virtualPositions(placement), virtualHeights(placement)];
  const cut = (across: number, up: number): Point[] =>
    Array.from({ length: count + 1 }, (_, at) => ({
      x: (2 * at) / count,
      y:
        10 *
        Math.log10(
          planePatternAt(positions, heights, [(2 * at * across) / count, (2 * at * up) / count]) + 1e-9,
        ),
    }));
  return drawPlot({
    title: `Beam pattern of the ${transmitters}×${receivers} array`,
    note: heightWavelengths
      ? 'Two cuts through the main lobe, which is at 0. The peak sidelobe is that of the whole plane.'
      : 'The main lobe is at 0, and the pattern is the same on its other side.',
    xLabel: 'difference in sine',
    yLabel: 'power, dB',
    yRange: [-30, 0],
    curves: [
      { name: heightWavelengths ? 'across' : 'pattern', style: 'line', points: cut(1, 0) },
      ...(heightWavelengths ? [{ name: 'up', style: 'line' as const, points: cut(0, 1) }] : []),
      {
        name: `peak sidelobe, ${peakDb.toFixed(1)} dB`,
        style: 'line',
        points: [0, 2].map((x) => ({ x, y: peakDb })),
      },
    ],
  });
}
