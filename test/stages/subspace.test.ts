import { expect, test } from 'vitest';
import { energyOf } from '../../src/numerics/matrix.js';
import { demix } from '../../src/stages/demix.js';
import { subspace } from '../../src/stages/subspace.js';
import { window } from '../../src/stages/window.js';
import { chirpRadar, makePulses, through } from '../support/echoes.js';

const radar = { ...chirpRadar, waveform: { ...chirpRadar.waveform, samples: 64 } };
const gate = (pulses, shape, options) =>
  through(pulses, demix(radar), window(radar, shape), subspace(options));

test('noise alone passes at the gate rate, and its power is what the tapers leave', () => {
  const windows = gate(
    makePulses(radar, [], 1024, { noise: 3 }),
    { snapshots: 2, dopplerBins: 16 },
    { gateRate: 0.01 },
  );
  const passed = windows.flatMap(({ gated }) => gated);
  expect(passed.length / (windows.length * 64 * 16)).toBeGreaterThan(0.007);
  expect(passed.length / (windows.length * 64 * 16)).toBeLessThan(0.014);
  const meanNoise = passed.reduce((sum, { noisePower }) => sum + noisePower, 0) / passed.length;
  expect(meanNoise / (9 * (1.5 / 64) * (1.5 / 16))).toBeCloseTo(1, 1);
});

test('two targets that turn at different rates span a subspace of rank two', () => {
  const targets = [
    { rangeM: 2, sine: 0.3 },
    { rangeM: 2, sine: -0.4, rangeRateMps: 1.5 },
  ];
  const [cells] = gate(makePulses(radar, targets, 6, { noise: 0.3 }), { snapshots: 6, dopplerBins: 1 });
  const [strongest] = cells.gated;
  expect(strongest.subspace).toMatchObject({ rows: 8, columns: 2 });
  expect(energyOf(strongest.subspace) / energyOf(cells.snapshotsOf(strongest.cell))).toBeCloseTo(1, 2);
});
