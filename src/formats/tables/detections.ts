// Saved detections, and the point clouds that boards compute themselves, as frames of detections.
import { azimuthDegOf, DEGREES_PER_RADIAN, sineOf } from '../../array/angles.js';
import type { DetectedWindow, Detection } from '../../flow.js';
import { readRows, type Row } from './rows.js';

export const MAX_FRAME_ROWS = 10_000;
/** Where a table gives no quality, a single-chip board's is assumed. */
const ASSUMED = {
  snrDb: 20,
  rangeSigmaM: 0.05,
  sineSigma: 0.03,
  elevationSigmaDeg: 4,
  rangeRateSigmaMps: 0.1,
};

const PLACE = ['xM', 'yM', 'zM', 'rangeM', 'azimuthDeg', 'sine', 'elevationDeg'] as const;
const QUALITY = ['snrDb', 'rangeSigmaM', 'sineSigma', 'elevationSigmaDeg', 'rangeRateSigmaMps'] as const;
const NAMES = ['sequence', 'time', 'rangeRateMps', ...PLACE, ...QUALITY] as const;
type Name = (typeof NAMES)[number];
type Place = Pick<Detection, 'rangeM' | 'azimuthDeg' | 'sine' | 'elevationDeg'>;

/** A table with both kinds of place is read by x and y. */
const isCloud = (has: (name: Name) => boolean): boolean =>
  (has('xM') && has('yM')) || !(has('rangeM') || has('azimuthDeg') || has('sine'));

function faultOf(found: Name[]): string | undefined {
  const has = (name: Name): boolean => found.includes(name);
  const place: Name[] = isCloud(has) ? ['xM', 'yM'] : ['rangeM', has('sine') ? 'sine' : 'azimuthDeg'];
  const missing = (['time', ...place, 'rangeRateMps'] as const).filter((name) => !has(name));
  if (missing.length === 0) return undefined;
  return `no column is named ${missing.join(' or ')}: name time, xM, yM and rangeRateMps, or time, rangeM, azimuthDeg and rangeRateMps`;
}

/**
 * Rows with one `time` are one frame, which is given once the next begins. `-` is standard input.
 * An empty file gets a warning and no error, because a run that detects nothing writes one.
 */
export async function* readDetectionTable(
  path: string,
  warn: (text: string) => void = () => {},
): AsyncGenerator<DetectedWindow> {
  let frame: DetectedWindow | undefined;
  for await (const row of readRows(path, { names: NAMES, faultOf }, warn)) {
    const time = row.number('time');
    if (time !== frame?.time) {
      if (frame) yield frame;
      if (frame && time < frame.time)
        throw row.fault('time', `it goes back from ${frame.time} to ${time}: sort the rows by time`);
      const sequence: number = row.optional('sequence', 0) ?? (frame ? frame.sequence + 1 : 0);
      frame = { sequence, time, detections: [], searchNodes: 0, cellsCut: 0 };
    }
    // A time alone stands for a frame in which nothing was seen.
    if (row.isEmpty('rangeRateMps') && PLACE.every((name) => row.isEmpty(name))) continue;
    if (frame.detections.push(detectionOf(row)) > MAX_FRAME_ROWS)
      throw row.fault('time', `more than the limit of ${MAX_FRAME_ROWS} rows have the time ${time}`);
  }
  if (frame) yield frame;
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
