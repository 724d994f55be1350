// Which board a capture is from, and where the antennas that it used are.
import type { Calibration } from '../../../config/calibration.js';
import { oneOf, show } from '../../../text/phrases.js';
import { mergeRadar, type Overrides } from '../../layout.js';
import { type Board, boardNamed, boardOfChip, BOARDS, isSameGrid, type Point } from './boards.js';
import { type ChipSettings, LOW_POWER_CHIP, refuse } from './chip.js';
import { boardShownBy, gridIn } from './sdk-antennas.js';
import type { Commands } from './sdk-commands.js';
import { type Radar, wavelengthM } from '../../../waveforms/radar.js';

const NAMES = oneOf([...BOARDS.keys(), 'mmwcas']);

export function checkBoardName(given: string): string {
  if (/wrl\d/i.test(given)) refuse(LOW_POWER_CHIP);
  return boardNamed(given) ?? refuse(`the board is ${show(given)}: give ${NAMES}`);
}

/** The board that the user names, or else the one that the file shows, with the file's own antennas. */
export function chooseBoard(
  given: string | undefined,
  chip: ChipSettings,
  commands: Commands,
  startGhz: number,
  warnings: string[],
): (Board & { name: string }) | undefined {
  const grid = gridIn(commands, warnings);
  if (given) {
    const board = BOARDS.get(given)!;
    if (grid && !isSameGrid(grid, board))
      warnings.push(
        `the antGeometry lines are not those of an ${given}, and are not used: leave out --board to use them`,
      );
    const other = !grid && board.rxSigns && boardShownBy(commands);
    if (other && BOARDS.get(other) !== board)
      warnings.push(
        `its inversions are an ${other}'s, so an ${given}'s angles will be wrong: correct --board, or give --calibration`,
      );
    return { ...board, name: given };
  }
  const isLowBand = startGhz < 70;
  const shown = isLowBand ? boardShownBy(commands, grid) : undefined;
  // Scripts and comments are copied from chip to chip, but only one family has the low band.
  const usual = boardOfChip(chip.name);
  const named = isLowBand && usual && !usual.includes('6843') ? 'iwr6843isk' : usual;
  const name = shown ?? named ?? (grid && (isLowBand ? 'iwr6843isk' : 'iwr1843'));
  if (!name) return undefined;
  const board = BOARDS.get(name)!;
  if (grid && !isSameGrid(grid, board)) {
    warnings.push(
      `the antennas are where the antGeometry lines say, at an ${name}'s pitch of ${board.pitchMm} mm`,
    );
    return { ...board, ...grid, rxSigns: undefined, name };
  }
  const reason =
    shown || !chip.name
      ? 'its antenna lines fit'
      : `the platform is ${chip.name}${named === usual ? '' : ` but it sends at ${Math.round(startGhz)} GHz`}`;
  warnings.push(`${reason}, so the board is taken for an ${name}: set another with --board`);
  return { ...board, name };
}

/** The slots of the loop to keep: all, unless the calibration is of the level transmitters alone. */
export function slotsFor(
  senders: number[],
  receivers: number,
  board: Board | undefined,
  { gainDb, phaseDeg }: Calibration = {},
): number[] {
  const slots = [...senders.keys()];
  const level = slots.filter((slot) => board?.tx[senders[slot]]?.[1] === 0);
  return (phaseDeg ?? gainDb)?.length === level.length * receivers && level.length > 0 ? level : slots;
}

/** The radar with the board's antennas. A side whose positions the user gives gets nothing from the board, not even heights. */
export function placedRadar(
  stored: Overrides,
  board: Board | undefined,
  antennas: { tx: number[]; rx: number[] },
  overrides: Overrides,
): Radar {
  // The board's millimetres go into the user's unit, since one unit serves all lists.
  const { positionUnit = 'wavelengths', carrierHz = stored.carrierHz! } = overrides;
  const waveform = { ...stored.waveform, ...overrides.waveform } as Radar['waveform'];
  const unitMm =
    { wavelengths: 1e3 * wavelengthM({ carrierHz, waveform }), m: 1e3, mm: 1 }[positionUnit] || 1;
  const positions: Overrides = { positionUnit };
  for (const side of ['tx', 'rx'] as const) {
    if (overrides[`${side}Positions`]) continue;
    if (!board)
      refuse(`it does not name the board: add --board with ${NAMES}, or give the positions in --config`);
    const points = antennas[side].map(
      (index): Point =>
        board[side][index] ?? refuse(`it uses ${side.toUpperCase()}${index + 1}, which this board lacks`),
    );
    const along = (axis: number): number[] => points.map((point) => (point[axis] * board.pitchMm) / unitMm);
    positions[`${side}Positions`] = along(0);
    if (points.some(([, z]) => z !== points[0][1])) positions[`${side}Heights`] = along(1);
  }
  const radar = mergeRadar({ ...stored, ...positions }, overrides);
  const { tx, rx } = antennas;
  if (radar.txPositions.length === tx.length && radar.rxPositions.length === rx.length) return radar;
  return refuse(
    `it has ${tx.length} chirps a loop and ${rx.length} receivers, but radar.txPositions has ${radar.txPositions.length} and radar.rxPositions ${radar.rxPositions.length}`,
  );
}
