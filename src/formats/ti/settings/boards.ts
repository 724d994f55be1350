// TI's evaluation boards. Positions fall with the antenna's number, as the chips' phases do.

/** x and z, in pitches. */
export type Point = [number, number];

/** Antennas by number. A channel lies at the sum of its two. */
export interface AntennaGrid {
  tx: Point[];
  rx: Point[];
}

export interface Board extends AntennaGrid {
  lanes: 2 | 4;
  pitchMm: number;
  /** -1 for a receiver that is fed from the other side. */
  rxSigns?: (1 | -1)[];
}

const at = (xs: number[], zs: number[] = []): Point[] => xs.map((x, index) => [x, zs[index] ?? 0]);

const PAIR: Board = { lanes: 2, pitchMm: 1.9, tx: at([0, -4]), rx: at([0, -1, -2, -3]) };
const TRIO: Board = { ...PAIR, tx: at([0, -2, -4], [0, 1, 0]) };
const FOUR_LANES: Board = { ...TRIO, lanes: 4 };

export const BOARDS = new Map<string, Board>([
  ['awr1243', FOUR_LANES],
  ['awr1443', FOUR_LANES],
  ['iwr1443', FOUR_LANES],
  ['awr2243', FOUR_LANES],
  ['awr1642', PAIR],
  ['iwr1642', PAIR],
  ['awr1843', TRIO],
  ['iwr1843', TRIO],
  ['awr1843aop', { ...PAIR, tx: at([0, 0, 0], [0, -1, -2]), rx: at([-3, -2, -1, 0]) }],
  ['awr2944', { ...PAIR, tx: at([0, -2, -4, -8], [0, 1.6, 0, 0]) }],
  ['iwr6843isk', { ...TRIO, pitchMm: 2.5 }],
  [
    'iwr6843ods',
    {
      lanes: 2,
      pitchMm: 2.426,
      tx: at([0, -2, -2], [0, 0, -2]),
      rx: at([0, 0, -1, -1], [0, -1, -1, 0]),
      rxSigns: [1, -1, -1, 1],
    },
  ],
  [
    'iwr6843aop',
    {
      lanes: 2,
      pitchMm: 2.5,
      tx: at([0, -2, 0], [0, -2, -2]),
      rx: at([-1, -1, 0, 0], [-1, 0, -1, 0]),
      rxSigns: [1, -1, 1, -1],
    },
  ],
]);

/** A board's name as it is printed or sold, such as `IWR6843ISK-ODS` or `AWR1843BOOST`. */
export function boardNamed(given: string): string | undefined {
  const name = given.toLowerCase().replace(/[\s_-]|boost|evm|isk(?=\W*ods)/g, '');
  // The automotive and industrial chips share their boards.
  return BOARDS.has(name) ? name : [...BOARDS.keys()].find((key) => key.slice(1) === name.slice(1));
}

const CHIPS: [RegExp, string][] = [
  [/(68|64)(xx|43).?aop/i, 'iwr6843aop'],
  [/68(xx|43).*ods/i, 'iwr6843ods'],
  [/18(xx|43).?aop/i, 'awr1843aop'],
  [/12(xx|43)/i, 'awr1243'],
  [/14(xx|43)/i, 'iwr1443'],
  [/16(xx|42)/i, 'iwr1642'],
  [/18(xx|43)/i, 'iwr1843'],
  [/22(xx|43)/i, 'awr2243'],
  [/29(xx|4)/i, 'awr2944'],
  [/68(xx|43)/i, 'iwr6843isk'],
];

/** The usual board of a chip that Studio names, or of a platform in a `.cfg` file's comments. */
export const boardOfChip = (chip = ''): string | undefined => CHIPS.find(([name]) => name.test(chip))?.[1];

/** Whether two grids give the same channels, wherever their origins are. */
export const isSameGrid = (one: AntennaGrid, other: AntennaGrid): boolean =>
  (['tx', 'rx'] as const).every((side) =>
    one[side].every((point, index) =>
      point.every(
        (value, axis) =>
          Math.abs(value - one[side][0][axis] - (other[side][index]?.[axis] - other[side][0][axis])) < 1e-6,
      ),
    ),
  );
