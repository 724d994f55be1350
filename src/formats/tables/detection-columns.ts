// The columns of a table of detections, under the product's names and those of boards and scripts.
import { DEGREES_PER_RADIAN } from '../../array/angles.js';
import { InputError } from '../../input-error.js';
import { oneOf, show } from '../../text/phrases.js';
import { type Columns, keyOf, type Quantity, type Units } from './columns.js';

export interface TableOptions {
  /** Times are the frame numbers times this period. */
  frameSeconds?: number;
  /** Each as `NAME=[-]COLUMN[:UNIT]`. */
  columns?: string[];
  /** The tracker knows the radar and unfolds range rates, so they need not agree with the ranges. */
  unfolds?: boolean;
}

const SECONDS: Units = {
  ...{ s: 1, sec: 1, secs: 1, seconds: 1 },
  ...{ ms: 1e-3, msec: 1e-3, millis: 1e-3, milliseconds: 1e-3 },
  ...{ us: 1e-6, usec: 1e-6, micros: 1e-6, microseconds: 1e-6 },
  ...{ ns: 1e-9, nsec: 1e-9, nanoseconds: 1e-9, min: 60 },
};
const METRES: Units = { m: 1, cm: 0.01, mm: 1e-3, km: 1e3, ft: 0.3048 };
const SPEEDS: Units = { mps: 1, ms: 1, cmps: 0.01, mmps: 1e-3, kmh: 1 / 3.6, kph: 1 / 3.6, mph: 0.44704 };
const DEGREES: Units = { deg: 1, degrees: 1, rad: DEGREES_PER_RADIAN, radians: DEGREES_PER_RADIAN };

const along = (axis: string): Quantity => ({
  aliases: [axis, `pos ${axis}`, `${axis} pos`, `position ${axis}`, `point ${axis}`],
  units: METRES,
});

const QUANTITIES = {
  sequence: {
    aliases: ['', 'number', 'num', 'no', 'id', 'index', 'idx', 'count'].map((end) => `frame${end}`),
  },
  time: { aliases: ['time', 'timestamp', 't', 'stamp'], units: SECONDS, ownUnit: 's' },
  // `speed` is left out, because it often has no sign.
  rangeRateMps: {
    aliases: ['range rate', 'radial velocity', 'doppler velocity', 'doppler', 'vr', 'velocity', 'vel', 'v'],
    units: SPEEDS,
  },
  xM: along('x'),
  yM: along('y'),
  zM: along('z'),
  rangeM: { aliases: ['range', 'distance', 'r'], units: METRES },
  azimuthDeg: { aliases: ['azimuth', 'azim', 'az', 'angle'], units: DEGREES },
  sine: {},
  elevationDeg: { aliases: ['elevation', 'elev', 'el'], units: DEGREES },
  snrDb: { aliases: ['snr'], units: { db: 1 } },
  rangeSigmaM: { units: METRES },
  sineSigma: {},
  elevationSigmaDeg: { units: DEGREES },
  rangeRateSigmaMps: { units: SPEEDS },
} satisfies Record<string, Quantity>;
export type Name = keyof typeof QUANTITIES;

/** A table with both kinds of place is read by x and y. */
export const isCloud = (has: (name: Name) => boolean): boolean =>
  // Detections that were saved with a mount have the site's xM and yM beside their radar's own range and sine.
  (has('xM') && has('yM') && !(has('rangeM') && has('sine'))) ||
  !(has('rangeM') || has('azimuthDeg') || has('sine'));

export function detectionColumns({ frameSeconds, columns = [] }: TableOptions): Columns<Name> {
  function faultOf(found: Name[]): string | undefined {
    const has = (name: Name): boolean => found.includes(name);
    const place: Name[] = isCloud(has) ? ['xM', 'yM'] : ['rangeM', has('sine') ? 'sine' : 'azimuthDeg'];
    const hasClock = has('sequence') || (frameSeconds === undefined && has('time'));
    const clock = hasClock ? [] : [frameSeconds === undefined ? 'time' : 'frame'];
    const missing = [...clock, ...[...place, 'rangeRateMps' as const].filter((name) => !has(name))];
    if (missing.length > 0)
      return `no column is named ${missing.join(' or ')}: name time, xM, yM and rangeRateMps, or time, rangeM, azimuthDeg and rangeRateMps, or say which it is with --columns ${missing[0]}=COLUMN`;
    if (frameSeconds === undefined && !has('time'))
      return 'no column is named time, but one numbers the frames: give their period with --frame-seconds';
    return undefined;
  }
  return { quantities: QUANTITIES, chosen: chosenIn(columns), faultOf };
}

function chosenIn(pairs: string[]): Partial<Record<Name, string>> {
  const names = Object.keys(QUANTITIES) as Name[];
  const chosen: Partial<Record<Name, string>> = {};
  for (const pair of pairs) {
    const [, given = '', column] = /^([^=]*)=(.+)$/s.exec(pair) ?? [];
    const name = names.find((each) =>
      [each, ...((QUANTITIES[each] as Quantity).aliases ?? [])].map(keyOf).includes(keyOf(given)),
    );
    if (!name)
      throw new InputError(`--columns has ${show(pair)}: give NAME=COLUMN, where NAME is ${oneOf(names)}`);
    if (name in chosen) throw new InputError(`--columns gives ${name} twice: keep one`);
    chosen[name] = column;
  }
  return chosen;
}
