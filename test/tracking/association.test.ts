import { expect, test } from 'vitest';
import { createAssociator } from '../../src/tracking/points/parts.js';
import { scalesWithoutRadar } from '../../src/tracking/follow.js';
import { createFilterBank } from '../../src/tracking/points/filter-bank.js';
import { createInitiator } from '../../src/tracking/points/initiation.js';
import { measure } from '../../src/tracking/points/measurement.js';

const detection = (sine: number, rangeRateMps: number) => ({
  rangeM: 5,
  azimuthDeg: NaN,
  sine,
  rangeRateMps,
  snrDb: 30,
  rangeSigmaM: 0.01,
  sineSigma: 0.01,
  rangeRateSigmaMps: 0.01,
});
const scales = scalesWithoutRadar({ confirmHits: 3, coastSeconds: 1, maxTracks: 99 });

function tracksOn(measurements, bank) {
  const initiate = createInitiator((first) => bank.run.begin(first.index), scales);
  return initiate([], measurements, measurements, 0);
}

test('a crowd at one range costs each track one pairing', () => {
  const bank = createFilterBank(scales);
  const crowd = Array.from({ length: 25 }, (_, at) => detection((at % 5) / 10, 1 + Math.floor(at / 5) / 10));
  const measurements = measure(crowd, bank.run, scales);
  const tracks = tracksOn(measurements, bank);
  bank.keep(tracks);
  expect(bank.run.associate(crowd.length, 1000)).toBe(crowd.length);
  measure(crowd, bank.run, scales);
  const { hits } = createAssociator(bank, 1000)(tracks, measurements);
  expect(hits.map(({ measurement }) => measurement)).toEqual(measurements);
});

test('a confirmed track looks beyond its inner gate before a tentative one chooses', () => {
  const bank = createFilterBank(scales);
  const tracks = tracksOn(measure([detection(0, 1), detection(0, 1.1)], bank.run, scales), bank);
  tracks[0].isConfirmed = true;
  const { hits } = createAssociator(bank, 1000)(tracks, measure([detection(0, 1.1)], bank.run, scales));
  expect(hits.map(({ track }) => track.id)).toEqual([1]);
});

test('a track in a dense cloud is paired with 32 detections, among them its likeliest', () => {
  const bank = createFilterBank(scales);
  const tracks = tracksOn(measure([detection(0, 1)], bank.run, scales), bank);
  const cloud = Array.from({ length: 200 }, (_, at) => detection((at - 150) / 1e5, 1));
  measure(cloud, bank.run, scales);
  bank.keep(tracks);
  expect(bank.run.associate(cloud.length, 1000)).toBe(32);
  const measurements = measure(cloud, bank.run, scales);
  expect(createAssociator(bank, 1000)(tracks, measurements).hits[0].measurement).toBe(measurements[150]);
});
