// What a receiver or a mount makes of a strong echo is no target.
import { expect, test } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { demix, pipeline, window } from '../../src/index.js';
import { rangeAxis } from '../../src/waveforms/range-axis.js';
import { chirpRadar, codedRadar, makePulses, through } from '../support/echoes.js';
import { bent, unbalanced } from '../waveforms/spoil.js';

const radar = { ...chirpRadar, waveform: { ...chirpRadar.waveform, samples: 64 } };
const { binM } = rangeAxis(parseRadar(radar));
const shape = { snapshots: 1, dopplerBins: 16 };
const at = (bin, sine, amplitude, rangeRateMps = 0) => ({
  rangeM: bin * binM,
  sine,
  amplitude,
  rangeRateMps,
});
const binsOf = (pulses, options = {}) =>
  through(pulses, pipeline(radar, { window: { ...shape, ...options } }))[0]
    .detections.map(({ rangeM }) => Math.round(rangeM / binM))
    .sort((one, other) => one - other);
const noisy = (targets, count = 16) => makePulses(radar, targets, count, { noise: 1 });

test.each([0, 0.8])('the image and harmonics of an echo at %d m/s are no targets', (speed) => {
  const pulses = noisy([at(7.2, 0.3, 60, speed), at(30, -0.2, 0.5, -2)]);
  unbalanced(radar, bent(radar, pulses, { square: 3e-4, cube: 5e-6 }), { gain: 1.07, radians: 0.06 });
  expect(binsOf(pulses)).toEqual([7, 30]);
});

test('targets in their places that are stronger than they can be are found', () => {
  const targets = [at(7.2, 0.3, 60), at(14.4, -0.4, 2), at(56.8, 0.1, 12), at(50, 0.5, 0.5, 2)];
  expect(binsOf(noisy(targets))).toEqual([7, 14, 50, 57]);
});

const furniture = [at(10, 0.6, 15), at(20.4, -0.1, 15)].map((echo) => ({
  ...echo,
  phaseOf: (pulse) => 0.04 * Math.sqrt(1 - echo.sine ** 2) * Math.sin(1 + 0.7 * pulse),
}));

test('furniture is removed though the mount shakes, and a weak walker in its direction and range is not', () => {
  const pulses = noisy([...furniture, at(10, 0.6, 0.4, 3), at(40, 0, 0.4, 0.8)]);
  expect(binsOf(pulses, { removeClutter: true })).toEqual([10, 40]);
});

test('windows that share snapshots each lose their own shake', () => {
  const profiles = through(noisy(furniture, 24), demix(radar));
  const options = { snapshots: 2, dopplerBins: 8, hop: 8, removeClutter: true };
  const own = profiles.slice(8).map((profile, index) => ({ ...profile, index }));
  const [[, second], [alone]] = [profiles, own].map((some) => through(some, window(radar, options)));
  expect(second.snapshotsOf(10 * 8 + 6)).toEqual(alone.snapshotsOf(10 * 8 + 6));
});

test.each([0, 300])(
  "clutter in most of a code's lags does not move the estimate of an offset of %d",
  (offset) => {
    const cellM = rangeAxis(parseRadar(codedRadar)).binM;
    const clutter = [2.3, 4, 6.5, 9, 11.2, 13].map((cell) => ({
      rangeM: cell * cellM,
      sine: Math.sin(cell),
      amplitude: 5,
    }));
    const [{ samples }] = makePulses(codedRadar, clutter, 1);
    const pulses = Array.from({ length: 100 }, (_, index) => ({
      index,
      samples: samples.map((value) => value + offset),
    }));
    const profiles = through(pulses, demix(codedRadar));
    expect(profiles[99].re).toEqual(profiles[0].re);
  },
);
