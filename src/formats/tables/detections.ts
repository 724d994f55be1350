// Saved detections, and the point clouds that boards compute themselves, as frames of detections.
import { azimuthDegOf, DEGREES_PER_RADIAN, sineOf } from '../../array/angles.js';
import type { DetectedWindow, Detection } from '../../flow.js';
import { counted } from '../../text/phrases.js';
import { BurstJoiner, MAX_FRAME_ROWS } from './bursts.js';
import { keyOf } from './columns.js';
import { detectionColumns, isCloud, type Name, type TableOptions } from './detection-columns.js';
import { type Stated, TableDoubts } from './doubts.js';
import { LARGEST, readRows, type Row } from './rows.js';

/** The Unix times of the years 2001 to 2096, in seconds. */
const UNIX_SECONDS = [1e9, 4e9];
/** Where a table gives no quality, a single-chip board's is assumed. */
const ASSUMED = {
  snrDb: 20,
  rangeSigmaM: 0.05,
  sineSigma: 0.03,
  elevationSigmaDeg: 4,
  rangeRateSigmaMps: 0.1,
};

const PLACE = ['xM', 'yM', 'zM', 'rangeM', 'azimuthDeg', 'sine', 'elevationDeg'] as const;
type Place = Pick<Detection, 'rangeM' | 'azimuthDeg' | 'sine' | 'elevationDeg'>;

/**
 * Rows with one time are one frame, and so is a burst of close times. A frame is given once the next begins. `-` is
 * standard input. An empty file gets a warning and no error, because a run that detects nothing writes one.
 */
export async function* readDetectionTable(
  path: string,
  warn: (text: string) => void = () => {},
  options: TableOptions = {},
): AsyncGenerator<DetectedWindow> {
  const say = (text: string): void => warn(`${path === '-' ? 'standard input' : path}: ${text}`);
  const joiner = new BurstJoiner(() =>
    say('each point has its own time, so each burst of rows is taken as one frame'),
  );
  let doubts: TableDoubts | undefined;
  let part: DetectedWindow | undefined;
  let [lastSequence, behind] = [-1, 0];
  function* finish(frames: DetectedWindow[]): Generator<DetectedWindow> {
    for (const frame of frames) {
      if (Number.isNaN(frame.sequence)) frame.sequence = lastSequence + 1;
      lastSequence = frame.sequence;
      doubts?.take(frame);
      yield frame;
    }
  }

  const clock = options.frameSeconds === undefined ? 'time' : 'sequence';
  for await (const row of readRows(path, detectionColumns(options), warn)) {
    doubts ??= new TableDoubts(statedBy(row, options), say);
    const time = timeOf(row, options);
    if (time !== part?.time) {
      if (part && time < part.time) {
        yield* finish(joiner.take(part));
        throw row.fault(clock, `it goes back from ${part.time} to ${time} s: sort the rows by time`);
      }
      // A frame that the table does not number gets its number once it is whole.
      const sequence = row.optional('sequence', 0) ?? NaN;
      if (part) yield* finish(joiner.take(part, time - part.time, !Object.is(sequence, part.sequence)));
      part = { sequence, time, detections: [], searchNodes: 0, cellsCut: 0 };
    }
    // A time alone stands for a frame in which nothing was seen.
    if (row.isEmpty('rangeRateMps') && PLACE.every((name) => row.isEmpty(name))) continue;
    const detection = detectionOf(row);
    if (isBehind(detection)) {
      if (behind++ === 0) warn(behindWarning(row));
    } else if (part.detections.push(detection) > MAX_FRAME_ROWS)
      throw row.fault(clock, `more than the limit of ${MAX_FRAME_ROWS} rows have the time ${time}`);
  }
  if (part) yield* finish(joiner.take(part));
  doubts?.end();
  if (behind > 1) say(`left out ${counted(behind, 'point')} behind the radar`);
}

function behindWarning(row: Row<Name>): string {
  const cause = 'the point is behind the radar, which looks along +y, so it and any like it are left out';
  if (!isCloud((name) => row.has(name))) return row.fault('azimuthDeg', cause).message;
  const [x, y] = [row.columns.get('xM'), row.columns.get('yM')].map((column) => wordOf(column?.label));
  return row.fault('yM', `${cause}: if x is ahead and y to the left, give --columns xM=-${y},yM=${x}`)
    .message;
}

/** The trackers place a point by its sine, and so would mirror it. Within its error of the array's plane, no harm comes. */
const isBehind = ({ rangeM, azimuthDeg, elevationDeg = 0, rangeSigmaM }: Detection): boolean =>
  Math.abs(azimuthDeg) > 90 &&
  rangeM * Math.cos(azimuthDeg / DEGREES_PER_RADIAN) * Math.cos(elevationDeg / DEGREES_PER_RADIAN) <
    -rangeSigmaM;

function timeOf(row: Row<Name>, { frameSeconds }: TableOptions): number {
  if (frameSeconds !== undefined) return Number((row.number('sequence', 0) * frameSeconds).toPrecision(15));
  const time = row.number('time', -Infinity, Infinity);
  if (Math.abs(time) <= LARGEST) return time;
  const { unit, label } = row.columns.get('time') ?? {};
  const perSecond = [1e3, 1e6, 1e9].find(
    (each) => time / each >= UNIX_SECONDS[0] && time / each < UNIX_SECONDS[1],
  );
  if (perSecond && unit === undefined) return time / perSecond;
  throw row.fault(
    'time',
    `${time} is too many seconds: give the unit, as in --columns time=${wordOf(label)}:ns, or ms or us`,
  );
}

/** A column's name as `--columns` takes it, with nothing that a shell would split. */
const wordOf = (label = ''): string => keyOf(label).slice(0, 60);

function statedBy(row: Row<Name>, { frameSeconds, unfolds = false }: TableOptions): Stated {
  const [time, rate, azimuth] = (['time', 'rangeRateMps', 'azimuthDeg'] as const).map((name) =>
    row.columns.get(name),
  );
  // What `--detections` writes has the product's conventions, and range rates as the radar folded them.
  const isSaved = (['sequence', 'sine', 'sineSigma', 'rangeRateSigmaMps'] as const).every((name) =>
    row.has(name),
  );
  return {
    timeColumn: wordOf(time?.label),
    reversal: `rangeRateMps=${rate?.sign === 1 ? '-' : ''}${wordOf(rate?.label)}`,
    hasTimeUnit: frameSeconds !== undefined || time?.unit !== undefined,
    hasFramePeriod: frameSeconds !== undefined,
    lacksAngleUnit: !isCloud((name) => row.has(name)) && azimuth !== undefined && azimuth.unit === undefined,
    mayFold: unfolds || isSaved,
  };
}

function detectionOf(row: Row<Name>): Detection {
  const place = isCloud((name) => row.has(name)) ? cartesianPlace(row) : polarPlace(row);
  const sigma = (name: keyof typeof ASSUMED): number => row.optional(name, 0) ?? ASSUMED[name];
  return {
    ...place,
    rangeRateMps: row.number('rangeRateMps'),
    snrDb: row.optional('snrDb') ?? ASSUMED.snrDb,
    rangeSigmaM: sigma('rangeSigmaM'),
    sineSigma: sigma('sineSigma'),
    rangeRateSigmaMps: sigma('rangeRateSigmaMps'),
    ...(place.elevationDeg !== undefined && { elevationSigmaDeg: sigma('elevationSigmaDeg') }),
  };
}

function cartesianPlace(row: Row<Name>): Place {
  const [xM, yM, zM] = [row.number('xM'), row.number('yM'), row.optional('zM')];
  const rangeM = Math.hypot(xM, yM, zM ?? 0);
  return {
    rangeM,
    azimuthDeg: Math.atan2(xM, yM) * DEGREES_PER_RADIAN,
    sine: rangeM > 0 ? xM / rangeM : 0,
    ...(zM !== undefined && { elevationDeg: Math.atan2(zM, Math.hypot(xM, yM)) * DEGREES_PER_RADIAN }),
  };
}

function polarPlace(row: Row<Name>): Place {
  const elevationDeg = row.optional('elevationDeg', -90, 90);
  const level = Math.cos((elevationDeg ?? 0) / DEGREES_PER_RADIAN);
  const azimuthDeg = row.has('azimuthDeg')
    ? row.number('azimuthDeg', -180, 180)
    : azimuthDegOf(row.number('sine', -1, 1) / level);
  return {
    rangeM: row.number('rangeM'),
    azimuthDeg,
    sine: row.optional('sine', -1, 1) ?? sineOf(azimuthDeg) * level,
    ...(elevationDeg !== undefined && { elevationDeg }),
  };
}
