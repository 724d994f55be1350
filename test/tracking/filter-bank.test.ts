import { expect, test } from 'vitest';
import { createFilterBank } from '../../src/tracking/points/filter-bank.js';
import { scalesWithoutRadar } from '../../src/tracking/follow.js';
import { createInitiator } from '../../src/tracking/points/initiation.js';
import { measure } from '../../src/tracking/points/measurement.js';

const scales = scalesWithoutRadar({ confirmHits: 3, coastSeconds: 1, maxTracks: 9 });
const level = {
  rangeM: 5,
  azimuthDeg: NaN,
  sine: 0.2,
  rangeRateMps: 1,
  snrDb: 30,
  rangeSigmaM: 0.01,
  sineSigma: 0.01,
  rangeRateSigmaMps: 0.01,
};

function begin(bank, detection) {
  const measurements = measure([detection], bank.run, scales);
  return createInitiator((first) => bank.run.begin(first.index), scales)(
    [],
    measurements,
    measurements,
    0,
  )[0];
}

function follow(bank, detection) {
  const track = begin(bank, detection);
  for (let step = 1; step < 9; step++) {
    measure([{ ...detection, rangeM: detection.rangeM + (step % 2) / 5 }], bank.run, scales);
    bank.run.predict(0.1);
    bank.run.update(track.estimate, 0, 1);
  }
  return track;
}

test('the estimate of an ended track is used again, with nothing left of its past', () => {
  const [used, fresh] = [createFilterBank(scales), createFilterBank(scales)];
  const ended = follow(used, { ...level, rangeM: 40, rangeRateMps: -9, elevationDeg: 20 });
  used.keep([]);
  const track = follow(used, level);
  expect(track.estimate).toBe(ended.estimate);
  expect(used.report(track)).toEqual(fresh.report(follow(fresh, level)));
});

test('a kept track keeps its estimate', () => {
  const bank = createFilterBank(scales);
  const track = begin(bank, level);
  bank.keep([track]);
  begin(bank, { ...level, rangeM: 40 });
  expect(bank.report(track).rangeM).toBe(5);
});
