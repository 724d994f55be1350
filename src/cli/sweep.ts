// What `evaluate` takes and gives when it sweeps.
import { InvalidArgumentError } from 'commander';
import { MAX_ELEMENTS } from '../config/radar.js';
import { MAX_CELL_NODES } from '../config/stages.js';
import type { Antennas, SweepRow } from '../experiments/sweep.js';
import { csvLine } from '../formats/tables/cells.js';
import { drawPlot, type Point } from '../sinks/files/plot.js';
import { countParser } from './options.js';
import { figure, table } from './terminal.js';

const MAX_VALUES = 16;

function listOf<Value>(text: string, parse: (word: string) => Value): Value[] {
  const words = [...new Set(text.split(',').map((word) => word.trim()))];
  if (words.length > MAX_VALUES) throw new InvalidArgumentError(`Give at most ${MAX_VALUES} values.`);
  return words.map(parse);
}

export const parseNodes = (text: string): number[] =>
  listOf(text, (word) => countParser(MAX_CELL_NODES)(word));

export const parseAntennas = (text: string): Antennas[] =>
  listOf(text, (word) => {
    const sides = word.split(/[x×]/i);
    if (sides.length !== 2)
      throw new InvalidArgumentError('Give transmitters by receivers, such as 4x4,5x6.');
    return sides.map((side) => countParser(MAX_ELEMENTS)(side)) as Antennas;
  });

const antennasOf = ({ transmitters, receivers }: SweepRow): string => `${transmitters}×${receivers}`;
const channelsOf = ({ transmitters, receivers }: SweepRow): number => transmitters * receivers;
const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export const sweepTable = (rows: SweepRow[]): string =>
  table([
    ['antennas', 'nodes', 'frames', 'wholly right', '95% interval', 'ms a frame'],
    ...rows.map((row) => [
      antennasOf(row),
      `${row.maxNodes}`,
      `${row.frames}`,
      percent(row.right.value),
      `${percent(row.right.low)} to ${percent(row.right.high)}`,
      figure(1000 * row.frameSeconds),
    ]),
  ]);

const csvOf = (rows: SweepRow[]): string =>
  [
    ['transmitters', 'receivers', 'maxNodes', 'frames', 'rightFrameRate', 'low', 'high', 'frameSeconds'],
    ...rows.map(({ transmitters, receivers, maxNodes, frames, right, frameSeconds }) => [
      ...[transmitters, receivers, maxNodes, frames],
      ...[right.value, right.low, right.high, frameSeconds].map((each) => +each.toPrecision(4)),
    ]),
  ]
    .map(csvLine)
    .join('');

/** A curve for each effort against the channels, or where those do not differ, for each array against the effort. */
function plotOf(rows: SweepRow[], isTime: boolean): string {
  const isByChannels = new Set(rows.map(channelsOf)).size > 1;
  const nameOf = (row: SweepRow): string => (isByChannels ? `maxNodes: ${row.maxNodes}` : antennasOf(row));
  const pointOf = (row: SweepRow): Point => ({
    x: isByChannels ? channelsOf(row) : Math.log10(row.maxNodes),
    ...(isTime ? { y: row.frameSeconds } : { y: row.right.value, low: row.right.low, high: row.right.high }),
  });
  const note = `The whole pipeline, on ${rows[0].right.trials} seeds for each point.`;
  return drawPlot({
    xLabel: isByChannels ? 'virtual channels, MN' : 'log₁₀ of maxNodes',
    ...(isTime
      ? { title: 'The time of a frame', note, yLabel: 'mean seconds', isLogarithmic: true }
      : {
          title: 'Frames with every target and no ghost',
          note: `${note} Bars: 95% intervals.`,
          yLabel: 'share of frames',
          yRange: [0, 1],
        }),
    curves: [...new Set(rows.map(nameOf))].map((name) => ({
      name,
      style: 'points',
      points: rows
        .filter((row) => nameOf(row) === name)
        .map(pointOf)
        .sort((one, other) => one.x - other.x),
    })),
  });
}

/** By the ending of each file's name. */
export const SWEEP_FILES: Record<string, (rows: SweepRow[]) => string> = {
  '.csv': csvOf,
  '.svg': (rows) => plotOf(rows, false),
  '-time.svg': (rows) => plotOf(rows, true),
};
