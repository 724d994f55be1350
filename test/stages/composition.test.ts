import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  asyncScheduler,
  bufferCount,
  delay,
  from,
  identity,
  lastValueFrom,
  map,
  mergeAll,
  observeOn,
  pipe,
  toArray,
} from 'rxjs';
import { afterAll, describe, expect, test } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import {
  demix,
  detect,
  InputError,
  openRecording,
  openSimulation,
  pipeline,
  subspace,
  track,
  window,
} from '../../src/index.js';
import { chirpRadar as radar, makePulses } from '../support/echoes.js';

const shape = { snapshots: 2, dopplerBins: 4 };
const pulses = makePulses(radar, [{ rangeM: 2, sine: 0.2, rangeRateMps: 1 }], 32, { noise: 0.1 });
const all = (values) => lastValueFrom(values.pipe(toArray()));

const folder = mkdtempSync(join(tmpdir(), 'composition-'));
afterAll(() => rmSync(folder, { recursive: true }));
const meta = join(folder, 'scene.sigmf-meta');
const global = {
  'core:datatype': 'cf32_le',
  'core:num_channels': radar.rxPositions.length,
  'mbmp:radar': radar,
};
writeFileSync(meta, JSON.stringify({ global }));
writeFileSync(
  join(folder, 'scene.sigmf-data'),
  Buffer.concat(pulses.map(({ samples }) => Buffer.from(samples.buffer))),
);

const simulator = { targets: [{ rangeM: 900, azimuthDeg: 30, snrDb: -5 }] };
const smallRadar = {
  txPositions: [0, 2],
  rxPositions: [0, 0.5, 1, 1.5],
  waveform: { kind: 'zadoff-chu', chips: 128, chipRateHz: 5e6 },
};

describe.each([
  ['a recording', openRecording(meta), {}],
  ['the simulator', openSimulation({ radar: smallRadar, simulator }), { durationSeconds: 0.016 }],
])('%s', (_, source, playing) => {
  const framesWith = (between) =>
    all(
      source
        .pulses(playing)
        .pipe(
          between,
          demix(source.radar),
          between,
          window(source.radar, shape),
          between,
          subspace(),
          between,
        )
        .pipe(detect(source.radar), between, track(source.radar), between),
    );

  test.each([
    ['bufferCount', pipe(bufferCount(3), mergeAll())],
    ['observeOn', observeOn(asyncScheduler)],
    ['delay', delay(1)],
    ['toArray', pipe(toArray(), mergeAll())],
  ])('gives the same frames with %s after the source and every stage', async (_, between) => {
    const expected = await framesWith(identity);
    expect(expected.map(({ detections }) => detections.length)).toEqual([1, 1, 1, 1]);
    expect(await framesWith(between)).toEqual(expected);
  });

  test('refills one pulse on request, and the frames are the same', async () => {
    const reused = source.pulses({ ...playing, reuseBuffers: true });
    expect(new Set(await all(reused)).size).toBe(1);
    const stages = pipeline(source.radar, { window: shape });
    expect(await all(reused.pipe(stages))).toEqual(await all(source.pulses(playing).pipe(stages)));
  });

  test('gives a radar that may be changed, and is then checked', () => {
    const { carrierHz } = source.radar;
    source.radar.carrierHz = 77;
    expect(() => pipeline(source.radar)).toThrow('radar.carrierHz is 77');
    source.radar.carrierHz = carrierHz;
  });
});

test('a resolved radar is passed down as it is, and a changed copy is checked', () => {
  const resolved = parseRadar(radar);
  expect(parseRadar(resolved)).toBe(resolved);
  expect(() => parseRadar({ ...resolved, pulseRateHz: -1 })).toThrow('radar.pulseRateHz is -1');
});

const cells = [demix(radar), window(radar, shape)];
test.each([
  ['window takes range profiles from demix, but was given pulses from a source', [window(radar)]],
  [
    'demix takes pulses from a source, but was given range profiles from demix',
    [demix(radar), pipeline(radar)],
  ],
  [
    'subspace takes windows of cells from window, but was given range profiles from demix',
    [demix(radar), subspace()],
  ],
  [
    'detect takes gated windows from subspace, but was given windows of cells from window',
    [...cells, detect(radar)],
  ],
  [
    'track takes detected windows from detect, but was given gated windows from subspace',
    [...cells, subspace(), track(radar)],
  ],
  ['demix takes pulses from a source, but was given a list', [bufferCount(2), demix(radar)]],
])('%s', async (message, stages) => {
  const result = all(from(pulses).pipe(...stages));
  await expect(result).rejects.toThrow(InputError);
  await expect(result).rejects.toThrow(message);
});

test("a pipeline refuses a key that is no section, and takes the configuration's others", () => {
  expect(() => pipeline(radar, { detector: {} })).toThrow('detector is not a setting: did you mean detect?');
  expect(pipeline(radar, { server: { port: 0 }, simulator: {} })).toBeTypeOf('function');
});

describe.each([false, true])("a user's stage, with reuseBuffers %s,", (reuseBuffers) => {
  const still = makePulses(radar, [{ rangeM: 1, sine: 0.5, amplitude: 0.05 }], 64, { noise: 0.1 });
  const conjugate = map((cells) => ({
    ...cells,
    snapshotsOf(cell) {
      const matrix = cells.snapshotsOf(cell);
      return { ...matrix, im: matrix.im.map((value) => -value) };
    },
  }));
  const azimuthsWith = async (before, after, input = still) => {
    const windows = from(input).pipe(demix(radar), window(radar, { dopplerBins: 8, reuseBuffers }));
    const [{ detections }] = await all(windows.pipe(before, subspace(), after, detect(radar)));
    return detections.slice(0, 1).map(({ azimuthDeg }) => Math.round(azimuthDeg));
  };

  test('replaces the cells that are searched, before or after subspace', async () => {
    expect(await azimuthsWith(identity, identity)).toEqual([30]);
    expect(await azimuthsWith(conjugate, identity)).toEqual([-30]);
    expect(await azimuthsWith(identity, conjugate)).toEqual([-30]);
    expect(await azimuthsWith(conjugate, conjugate)).toEqual([30]);
  });

  test('replaces the powers that are gated, even where the channels are whitened', async () => {
    const hiss = makePulses(radar, [], 64, { noise: 1, seed: 2 });
    const unequal = still.map(({ index, samples }) => ({
      index,
      samples: samples.map((value, at) => value + (at % 8 < 2 ? hiss[index].samples[at] : 0)),
    }));
    const blank = map((cells) => ({
      ...cells,
      power: cells.power.map((power, cell) => (cell < 64 ? 0 : power)),
    }));
    expect(await azimuthsWith(identity, identity, unequal)).toEqual([30]);
    expect(await azimuthsWith(blank, identity, unequal)).toEqual([]);
  });
});
