import { expect, test } from 'vitest';
import { readDetectionTable } from '../../src/formats/tables/detections.js';
import { InputError } from '../../src/input-error.js';
import { createRandom } from '../../src/numerics/random.js';
import { temporaryFiles } from '../support/files.js';

async function read(header: string, rows: unknown[][], options = {}) {
  const path = temporaryFiles({ 'cloud.csv': [header, ...rows].join('\n') });
  const [frames, warnings] = [[], []];
  for await (const frame of readDetectionTable(path, (text) => warnings.push(text), options))
    frames.push(frame);
  return { frames, warnings };
}

/** Rows of time, x, y and range rate. `pointAt` gives the last three. */
function scene(frames: number, points: number, pointAt, period = 0.05) {
  const random = createRandom(3);
  const spread = (size: number) => random.uniform(-size, size);
  return Array.from({ length: frames * points }, (_, at) => {
    const time = Number((Math.floor(at / points) * period).toFixed(6));
    return [time, ...pointAt(time, spread, at % points)];
  });
}

const HEADER = 'time,xM,yM,rangeRateMps';
const WALKERS = scene(60, 6, (time, spread, point) => {
  const [x, y, rate] = point % 2 ? [-1, 8, -1.2] : [1, 3, 1];
  return [x + spread(0.2), y + rate * time + spread(0.2), rate + spread(0.3)];
});
const changed = (change) => WALKERS.map(([time, x, y, rate], at) => change({ time, x, y, rate, at }));
const stamped = (gap: number, perSecond = 1) =>
  changed(({ time, x, y, rate, at }) => [(time + (at % 6) * gap) * perSecond, x, y, rate]);
const scaled = (...factors: number[]) => WALKERS.map((row) => row.map((value, at) => value * factors[at]));
const NUMBERED = changed(({ x, y, rate, at }) => [Math.floor(at / 6), x, y, rate]);
const rounded = (frames) =>
  JSON.stringify(frames, (_, value) => (typeof value === 'number' ? value.toFixed(6) : value));

test.each([
  ['Timestamp,X,Y,Doppler', WALKERS, {}],
  ['time_ms,x (cm),y [mm],Velocity (km/h)', scaled(1e3, 100, 1e3, 3.6), {}],
  ['t,x,y,v\nµs,m,cm,m/s', scaled(1e6, 1, 100, 1), {}],
  ['Frame #,X,Y,Doppler', NUMBERED, { frameSeconds: 0.05 }],
  [
    'clock,a,b_cm,speed',
    scaled(1e3, 1, 100, -1),
    { columns: ['time=clock:ms', 'x=a', 'yM=b_cm', 'doppler=-speed'] },
  ],
  [HEADER, changed(({ time, x, y, rate }) => [time, y, -x, rate]), { columns: ['xM=-yM', 'yM=xM'] }],
  ['time,x,y,doppler,v', WALKERS.map((row) => [...row, 9]), {}],
  [`${HEADER},frame,z,snr`, WALKERS.map((row) => [...row, 7, 1, 300]), {}],
])('reads %j rightly, with no warning', async (header, rows, options) => {
  const [{ frames, warnings }, plain] = [await read(header, rows, options), await read(HEADER, WALKERS)];
  expect(rounded(frames)).toBe(rounded(plain.frames));
  expect(warnings).toEqual([]);
});

test.each([1e3, 1e6, 1e9])('knows Unix times in parts of %d by their size', async (perSecond) => {
  const { frames } = await read(HEADER, [
    [1.7e9 * perSecond, 0, 2, 0],
    [(1.7e9 + 0.5) * perSecond, 0, 2, 0],
  ]);
  expect(frames.map(({ time }) => time)).toEqual([1.7e9, 1.7e9 + 0.5]);
});

test('reads radians as degrees', async () => {
  const { frames } = await read('t,range,azimuth_rad,v', [[0, 2, Math.PI / 6, 0]]);
  expect(frames[0].detections[0].sine).toBeCloseTo(0.5, 9);
});

test.each([4e-5, 0.003])('points stamped %d s apart are joined into their frames', async (gap) => {
  const { frames, warnings } = await read(HEADER, stamped(gap));
  expect(frames).toEqual((await read(HEADER, WALKERS)).frames);
  expect(warnings).toEqual([expect.stringContaining('each burst of rows is taken as one frame')]);
});

test.each([
  ['opposite sign.*--columns rangeRateMps=-rangeratemps$', scaled(1, 1, 1, -1)],
  ['in milliseconds.*--columns time=time:ms$', scaled(1e3, 1, 1, 1)],
  ['in microseconds', scaled(1e6, 1, 1, 1)],
  ['frame numbers', NUMBERED],
  ['not in m/s', scaled(1, 1, 1, 3.6)],
  ['not in metres', scaled(1, 100, 100, 1)],
  ['50 s apart: if the times are in milliseconds', scaled(1e3, 1, 1, 0)],
  ['each frame is one row', stamped(0.05 / 6)],
  ['each frame is one row', stamped(4e-5, 1e3)],
  ['each frame is one row', stamped(1e-3, 1e3).map(([time, x, y]) => [time, x, y, 0])],
])('warns once: %s', async (pattern, rows) => {
  expect((await read(HEADER, rows)).warnings).toEqual([expect.stringMatching(pattern)]);
});

test('warns of angles that may be radians', async () => {
  const rows = scene(5, 2, (_, spread) => [3, spread(1), 0]);
  expect((await read('t,range,azimuth,v', rows)).warnings).toEqual([expect.stringContaining('radians')]);
  expect((await read('t,range,azimuthDeg,v', rows)).warnings).toEqual([]);
});

test.each(
  Object.entries({
    'a fan': scene(100, 4, (time, spread) => {
      const [radius, angle] = [0.4 + spread(0.2), 15 * time + spread(Math.PI)];
      return [radius * Math.cos(angle), 3 + radius * Math.sin(angle), 15 * radius * Math.cos(angle)];
    }),
    'a lorry': scene(60, 8, (time, spread) => [3, 20 + 10 * time + spread(9), 10 + spread(0.1)]),
    'faint cars with pauses between': scene(120, 1, (time, spread) => [
      3,
      20 + 10 * (time % 2) + spread(2),
      10,
    ]).map(([time, ...point]) => [time + 30 * Math.floor(time / 2), ...point]),
    'a frame each millisecond': scene(400, 1, (time, spread) => [0, 3 + time + spread(0.05), 1], 0.001),
    'a frame each 10 s': scene(6, 1, (time) => [0, 900 + 5 * time, 5], 10),
  }),
)('a table of %s keeps its frames, with no warning', async (_, rows) => {
  const { frames, warnings } = await read(HEADER, rows);
  expect(frames.map(({ time }) => time)).toEqual([...new Set(rows.map(([time]) => time))]);
  expect(warnings).toEqual([]);
});

test('frames that the table numbers are never joined', async () => {
  const rows = [0, 0.001, 0.1, 0.101].map((time, sequence) => [time, 0, 2, 0, sequence]);
  expect((await read(`${HEADER},sequence`, rows)).frames).toHaveLength(4);
});

test('range rates that may be folded are not judged', async () => {
  const folded = scaled(1, 1, 1, -1);
  expect((await read(HEADER, folded, { unfolds: true })).warnings).toEqual([]);
  const saved = folded.map((row, at) => [...row, Math.floor(at / 6), 0, 0.01, 0.1]);
  expect((await read(`${HEADER},sequence,sine,sineSigma,rangeRateSigmaMps`, saved)).warnings).toEqual([]);
});

test.each([
  [
    HEADER,
    [
      [0, 1, -2, 0],
      [0, 1, -0.01, 0],
      [0, 0, -3, 0],
    ],
    /row 2, column yM: .*behind.*xM=-ym,yM=xm$/,
  ],
  [
    't,r,azimuthDeg,v',
    [
      [0, 2, 150, 0],
      [0, 2, 90, 0],
      [0, 2, -120, 0],
    ],
    /row 2, column azimuthDeg: .*behind/,
  ],
])('points behind the radar are left out and counted: %s', async (header, rows, first) => {
  const { frames, warnings } = await read(header, rows);
  expect(frames).toMatchObject([{ detections: [{ sine: expect.closeTo(1, 3) }] }]);
  expect(warnings).toEqual([expect.stringMatching(first), expect.stringContaining('2 points behind')]);
});

test.each([
  ['give their period with --frame-seconds', 'frame,x,y,v', {}],
  ['--columns frame=COLUMN', HEADER, { frameSeconds: 0.1 }],
  ['--columns rangeRateMps=COLUMN', 'time,x,y,speed', {}],
  ['no column is named "clock"', HEADER, { columns: ['time=clock'] }],
  ['the unit "m" for "time": give s,', HEADER, { columns: ['time=time:m'] }],
  ['give NAME=COLUMN', HEADER, { columns: ['colour=time'] }],
  ['gives time twice', HEADER, { columns: ['time=a', 't=b'] }],
  ['column time: it is "s"', `${HEADER}\ns,cm,m,m/s`, {}],
  ['too many seconds', `${HEADER}\n5e13,0,1,0`, {}],
])('says: %s', async (message, header, options) => {
  const error = await read(header, [[0, 1, 2, 0]], options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});
