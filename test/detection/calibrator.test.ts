import { tap } from 'rxjs';
import { expect, test } from 'vitest';
import { directionOf } from '../../src/array/angles.js';
import { parseRadar } from '../../src/config/radar.js';
import { parseConfig } from '../../src/config/schema.js';
import { createCalibrator } from '../../src/detection/calibration/reflector.js';
import { createRandom } from '../../src/numerics/random.js';
import { plainWindows } from '../../src/runtime/commands/recordings.js';
import { through } from '../support/echoes.js';

const [LIGHT, DEG] = [299_792_458, 180 / Math.PI];
// Half a metre wide, with range bins of 9.8 cm.
const wide = {
  carrierHz: 77e9,
  pulseRateHz: 4000,
  positionUnit: 'm',
  txPositions: [-0.24, 0.03, 0.22],
  txHeights: [0.1, -0.2, 0.05],
  rxPositions: [-0.2, -0.07, 0.11, 0.25],
  rxHeights: [-0.15, 0.21, 0, 0.12],
  propagation: 'exact',
  waveform: { kind: 'fmcw-tdm', samples: 64, sampleRateHz: 1.25e6, slopeHzPerSecond: 30e12 },
};
const phaseDeg = [30, -30, 10, -10, 50, -50, 0, 0, 20, -20, 5, -5];
const gainDb = [1, -1, 0, 0, 0, 0, 2, -2, 0, 0, 0.5, -0.5];

/** Beat tones from path lengths in metres, with a phase that wanders from pulse to pulse. */
function pulsesOf(radar, [rangeM, azimuthDeg, elevationDeg], gains = gainDb) {
  const { samples: length, sampleRateHz, slopeHzPerSecond } = radar.waveform;
  const [azimuth, elevation] = [azimuthDeg / DEG, elevationDeg / DEG];
  const [x, y] = [Math.sin(azimuth), Math.cos(azimuth)].map((part) => rangeM * part * Math.cos(elevation));
  const legs = (side) =>
    radar[`${side}Positions`].map((at, n) =>
      Math.hypot(x - at, y, rangeM * Math.sin(elevation) - radar[`${side}Heights`][n]),
    );
  const { normal } = createRandom(1);
  return Array.from({ length: 32 }, (_, index) => {
    const values = legs('tx').flatMap((out, tx) =>
      Array.from({ length }, (_, n) =>
        legs('rx').flatMap((back, rx) => {
          const turns = ((out + back) / LIGHT) * (radar.carrierHz + (slopeHzPerSecond * n) / sampleRateHz);
          const phase = 2 * Math.PI * turns - phaseDeg[4 * tx + rx] / DEG + 0.2 * index;
          return [Math.cos(phase), Math.sin(phase)].map(
            (part) => 10 ** (gains[4 * tx + rx] / 20) * part + 0.02 * normal(),
          );
        }),
      ).flat(),
    );
    return { index, samples: Float32Array.from(values) };
  });
}

function calibrate(settings, pulses, [rangeM, azimuthDeg, elevationDeg]) {
  const radar = parseRadar(settings);
  const calibrator = createCalibrator(radar, rangeM, directionOf(azimuthDeg, elevationDeg));
  const windows = plainWindows(radar, parseConfig({ window: { snapshots: 4, dopplerBins: 2 } }));
  through(pulses, windows, tap(calibrator.add));
  return calibrator.finish();
}

const worst = (found, right) => Math.max(...found.map((value, at) => Math.abs(value - right[at])));

test.each([
  ['near and to the side', wide, [2.03, 40, -20], 2.2],
  ['near and ahead', wide, [1.51, 0, 0], 1.35],
  [
    'through a padded transform',
    { ...wide, waveform: { ...wide.waveform, samples: 48 } },
    [3.3, -25, 15],
    3.1,
  ],
])("a reflector %s gives each channel's own error, from a rough range", (_, radar, place, saidM) => {
  const { calibration, rangeM } = calibrate(radar, pulsesOf(radar, place), place.with(0, saidM));
  expect(rangeM).toBeCloseTo(place[0], 3);
  expect(worst(calibration.phaseDeg, phaseDeg)).toBeLessThan(2);
  expect(worst(calibration.gainDb, gainDb)).toBeLessThan(0.1);
  expect(calibration.deadChannels).toEqual([]);
});

test('plane waves serve a small array, in elevation too', () => {
  const small = { ...wide, propagation: 'plane' };
  for (const key of ['txPositions', 'txHeights', 'rxPositions', 'rxHeights'])
    small[key] = wide[key].map((at) => at / 50);
  const { calibration } = calibrate(small, pulsesOf(small, [5, 20, 30]), [5, 20, 30]);
  expect(worst(calibration.phaseDeg, phaseDeg)).toBeLessThan(2);
});

test('a silent channel is dead', () => {
  const pulses = pulsesOf(wide, [2, 40, 0], gainDb.with(7, -Infinity));
  expect(calibrate(wide, pulses, [2, 40, 0]).calibration.deadChannels).toEqual([7]);
});

test('the skirt of an echo beyond reach is no reflector, and nor is a range that a channel cannot see', () => {
  const pulses = pulsesOf(wide, [2.05, 40, 0]);
  expect(() => calibrate(wide, pulses, [2.36, 40, 0])).toThrow('nothing at rest stands out');
  expect(() => calibrate(wide, pulses, [6.1, 40, 0])).toThrow('this radar sees to');
});

test('a reflector too faint to give each phase within 10° is refused', () => {
  const withGain = (db) => calibrate(wide, pulsesOf(wide, [2, 0, 0], new Array(12).fill(db)), [2, 0, 0]);
  expect(withGain(-45).errorDeg).toBeLessThan(10);
  expect(() => withGain(-52)).toThrow('nothing at rest stands out');
});
