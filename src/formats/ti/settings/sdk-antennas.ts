// What a `.cfg` file says of the antennas: where they are, which are inverted, and their calibration.
import { DEGREES_PER_RADIAN } from '../../../array/angles.js';
import { invertedOnce, withInversions } from '../../../array/inversions.js';
import type { Calibration } from '../../../config/calibration.js';
import { type AntennaGrid, BOARDS, isSameGrid, type Point } from './boards.js';
import { refuse } from './chip.js';
import type { Commands } from './sdk-commands.js';

/** Each line lists its channels by transmitter, and then by all four receivers, on or off. */
const RECEIVERS = 4;
const COMPENSATION = 'compRangeBiasAndRxChanPhase';
/** A factor below this is one of 60 dB, the most that a calibration holds. */
const LEAST_FACTOR = 1e-3;

const pairsOf = (values: number[]): Point[] =>
  Array.from({ length: values.length >> 1 }, (_, at) => [values[2 * at], values[2 * at + 1]]);

function channelsIn(commands: Commands): Point[] | undefined {
  const [xs, zs] = [commands.last('antGeometry0', RECEIVERS), commands.last('antGeometry1', RECEIVERS)];
  if (xs?.length !== zs?.length) refuse('antGeometry0 and antGeometry1 must list the same channels');
  const cells = commands.last('antGeometryCfg', 2 * RECEIVERS + 2);
  if (!cells) return xs?.map((x, at) => [x, zs![at]]);
  // Rows and columns, then their steps in wavelengths of two pitches.
  const [xStep, zStep] = cells.slice(-2);
  return pairsOf(cells.slice(0, -2)).map(([row, column]) => [0 - 2 * xStep * column, 0 - 2 * zStep * row]);
}

/** The antennas whose sums are the file's channels. */
export function gridIn(commands: Commands, warnings: string[]): AntennaGrid | undefined {
  const channels = channelsIn(commands);
  if (!channels) return undefined;
  const rx = channels.slice(0, RECEIVERS);
  const tx = channels
    .filter((_, at) => at % RECEIVERS === 0)
    .map(([x, z]): Point => [x - rx[0][0], z - rx[0][1]]);
  const isSum = channels.every((point, at) =>
    point.every(
      (value, axis) =>
        Math.abs(value - tx[Math.floor(at / RECEIVERS)][axis] - rx[at % RECEIVERS][axis]) < 1e-6,
    ),
  );
  if (isSum) return { tx, rx };
  warnings.push(
    'the antGeometry lines are not used: their channels are not sums of transmitters and four receivers',
  );
  return undefined;
}

/** The 6843 board that the file's antennas or inversions show, since its platform does not tell them apart. */
export function boardShownBy(commands: Commands, grid?: AntennaGrid): string | undefined {
  const signs =
    commands.last('antPhaseRot', RECEIVERS) ?? pairsOf(compensationIn(commands)).map(([re]) => re);
  return [...BOARDS].find(([name, board]) => {
    if (!name.includes('6843')) return false;
    if (grid) return isSameGrid(grid, board);
    const agreement = board.rxSigns?.reduce((sum, sign, at) => sum + sign * Math.sign(signs[at]), 0);
    return Math.abs(agreement ?? 0) === RECEIVERS;
  })?.[0];
}

const compensationIn = (commands: Commands): number[] => commands.last(COMPENSATION, 1)?.slice(1) ?? [];

export const rangeBiasIn = (commands: Commands): number => commands.last(COMPENSATION, 1)?.[0] ?? 0;

/** For the channels in use: the user's factors, or else the file's, with the inversions. Nothing if they are all 1. */
export function calibrationIn(
  commands: Commands,
  rxSigns: number[] | undefined,
  antennas: { tx: number[]; rx: number[] },
  given: Calibration = {},
  warnings: string[],
): Calibration | undefined {
  const rows = antennas.tx.map((tx) => antennas.rx.map((rx) => RECEIVERS * tx + rx));
  const covering = <Entry>(name: string, entries: Entry[] = []): Entry[] | undefined => {
    if (entries.length > Math.max(...rows.flat())) return entries;
    if (entries.length > 0)
      warnings.push(
        `${name} is not used: its ${entries.length} channels do not reach TX${Math.max(...antennas.tx) + 1}`,
      );
    return undefined;
  };
  const rotations = covering('antPhaseRot', commands.last('antPhaseRot', RECEIVERS));
  const signs = rows.map((row) => row.map((channel, rx) => rxSigns?.[rx] ?? rotations?.[channel] ?? 1));
  if (rotations && rows.some((row, tx) => row.some((channel, rx) => rotations[channel] !== signs[tx][rx])))
    warnings.push("antPhaseRot is not used: the board's own inversions are others");
  if (given.phaseDeg || given.gainDb) return withInversions(given, signs);
  const listed = covering(COMPENSATION, pairsOf(compensationIn(commands)));
  const unsigned = rows.map((row) => row.map((channel): Point => listed?.[channel] ?? [1, 0]));
  // The plain demo has the inversions inside its factors, and People Tracking has them in a line of their own.
  const factors = invertedOnce(unsigned, signs, !!listed && !rotations).flat();
  if (factors.every(([re, im]) => re === 1 && im === 0)) return undefined;
  const sizes = factors.map((pair) => Math.hypot(...pair));
  const silent = sizes.flatMap((size, channel) => (size < LEAST_FACTOR ? [channel] : []));
  if (silent.length === sizes.length)
    refuse(`the factors of ${COMPENSATION} are all 0: write 1 0 for each channel`);
  const deadChannels = [...silent, ...(given.deadChannels ?? [])];
  // A calibration holds the errors of the conjugated samples, so it has the factors' own phases.
  return {
    gainDb: sizes.map((size) => (size < LEAST_FACTOR ? 0 : 0 - 20 * Math.log10(size))),
    phaseDeg: factors.map(([re, im]) => Math.atan2(im + 0, re) * DEGREES_PER_RADIAN),
    ...(deadChannels.length > 0 && { deadChannels }),
  };
}
