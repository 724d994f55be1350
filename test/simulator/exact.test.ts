import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { createSimulator } from '../../simulator/simulator.js';
import { presets } from '../../src/config/presets.js';
import { parseConfig } from '../../src/config/schema.js';
import { needPython, projectPath, sharedFile } from '../support/environment.js';

const LIGHT = 299_792_458;
const pulseOf = (radar, targets, index) =>
  createSimulator(parseConfig({ radar, simulator: { targets, noise: false } })).pulse(index).samples;

const arrayOf = (scaleMm) => ({
  positionUnit: 'mm',
  txPositions: [-0.9, 0.2, 0.7].map((share) => share * scaleMm),
  txHeights: [0.3, -0.5, 0.1].map((share) => share * scaleMm),
  rxPositions: [-0.6, -0.1, 0.4, 0.8, 1].map((share) => share * scaleMm),
  rxHeights: [0, 0.6, -0.7, 0.2, -0.1].map((share) => share * scaleMm),
});
const chirpRadar = (samples) => ({
  ...arrayOf(200),
  carrierHz: 77e9,
  pulseRateHz: 5000,
  pulsesPerBurst: 4,
  burstRateHz: 20,
  waveform: { kind: 'fmcw-tdm', samples, sampleRateHz: 5e6, slopeHzPerSecond: 30e12 },
});
const codedRadar = (chipRateHz) => ({
  ...arrayOf(1800),
  carrierHz: 10e9,
  pulseRateHz: 2000,
  waveform: { kind: 'zadoff-chu', chips: 64, chipRateHz },
});
const targetsWithin = (rangeM) =>
  [0.1, 0.3, 0.5, 0.7, 0.85].map((share, at) => ({
    xM: share * rangeM * Math.sin(0.6 * at - 1.3),
    yM: share * rangeM * Math.cos(0.6 * at - 1.3),
    zM: share * rangeM * (0.4 - 0.2 * at),
    vxMps: 3 - 2 * at,
    vyMps: 2.5 * at - 6,
    vzMps: at - 1,
    snrDb: -3 * at,
  }));

function relativeError(actual, expected) {
  expect(actual.length).toBe(expected.length);
  return Math.hypot(...expected.map((value, at) => value - actual[at])) / Math.hypot(...expected);
}

/** Sums `terms(transmitter, sample, pathAt, rangeAt)`, each a phase in cycles and a size, over targets and pairs. */
function fromPaths(radar, targets, length, terms) {
  const receivers = radar.rxPositions.length;
  const samples = new Array(2 * length * receivers).fill(0);
  for (const { xM, yM, zM, vxMps, vyMps, vzMps, snrDb } of targets) {
    const from = (xMm, zMm, time) =>
      Math.hypot(xM + vxMps * time - xMm / 1000, yM + vyMps * time, zM + vzMps * time - zMm / 1000);
    for (let at = 0; at < length * receivers; at++) {
      radar.txPositions.forEach((x, tx) => {
        const rx = at % receivers;
        const pathAt = (time) =>
          from(x, radar.txHeights[tx], time) + from(radar.rxPositions[rx], radar.rxHeights[rx], time);
        for (const [cycles, size] of terms(tx, Math.floor(at / receivers), pathAt)) {
          samples[2 * at] += size * 10 ** (snrDb / 20) * Math.cos(2 * Math.PI * cycles);
          samples[2 * at + 1] += size * 10 ** (snrDb / 20) * Math.sin(2 * Math.PI * cycles);
        }
      });
    }
  }
  return samples;
}

describe('exact echoes', () => {
  it("of chirps follow each pair's own path, at its own time slot", () => {
    const [radar, targets] = [chirpRadar(75), targetsWithin(23)];
    const expected = fromPaths(radar, targets, 225, (tx, sample, pathAt) => {
      const seconds = (sample % 75) / 5e6;
      const pathM = pathAt(1 / 20 + (2 + tx / 3) / 5000 + seconds);
      return Math.floor(sample / 75) === tx ? [[((77e9 + 30e12 * seconds) * pathM) / LIGHT, 1]] : [];
    });
    expect(relativeError(pulseOf(radar, targets, 6), expected)).toBeLessThan(1e-3);
    expect(relativeError(pulseOf({ ...radar, propagation: 'plane' }, targets, 6), expected)).toBeGreaterThan(
      1,
    );
  });

  it('of codes give each pair its own delay, where the array is not far smaller than a chip', () => {
    const [radar, targets] = [codedRadar(50e6), targetsWithin(60)];
    // By Gauss's sum, the code's spectrum is √N exp(jπ (k² / N - 1/4)).
    const expected = fromPaths(radar, targets, 64, (tx, sample, pathAt) => {
      const late = sample - tx * 21 - (pathAt(7 / 2000) * 50e6) / LIGHT;
      const carrier = (-pathAt(7 / 2000 + sample / 50e6) * 10e9) / LIGHT;
      return Array.from({ length: 64 }, (_, bin) => [
        ((bin - 32) ** 2 / 2 + (bin - 32) * late) / 64 - 1 / 8 + carrier,
        1 / 8,
      ]);
    });
    expect(relativeError(pulseOf(radar, targets, 7), expected)).toBeLessThan(1e-3);
  });

  it('of chirps leave nothing behind for the next pulse, and add clutter once', () => {
    const simulator = {
      targets: targetsWithin(23),
      noise: false,
      impairments: { clutter: { count: 5, snrDb: 0 } },
    };
    const [walked, jumped] = [0, 1].map(() =>
      createSimulator(parseConfig({ radar: chirpRadar(8), simulator })),
    );
    walked.pulse(0);
    expect(walked.pulse(1).samples).toEqual(jumped.pulse(1).samples);
  });

  it('become plane waves far away', () => {
    const radar = { ...codedRadar(1e4), pulseRateHz: 100 };
    const [exact, plane] = ['exact', 'plane'].map((propagation) =>
      pulseOf({ ...radar, propagation }, targetsWithin(3e5), 3),
    );
    expect(relativeError(exact, [...plane])).toBeLessThan(0.02);
  });

  it.for([
    ['chirps', chirpRadar(256), 23],
    ['short chirps', chirpRadar(16), 23],
    ['codes', codedRadar(5e6), 600],
  ])('of %s equal those of the reference implementation', ([, radar, rangeM], context) => {
    const reference = sharedFile(context, 'echoes.py', 'reference');
    const targets = targetsWithin(rangeM);
    const printed = execFileSync(
      needPython(context, 'numpy'),
      [projectPath('test/simulator/reference.py'), reference],
      { input: JSON.stringify({ radar, targets, index: 6 }), encoding: 'utf8' },
    );
    expect(relativeError(pulseOf(radar, targets, 6), JSON.parse(printed))).toBeLessThan(1e-4);
  });

  it("are the default, but not in the presets of the paper's set-up", () => {
    for (const [name, settings] of Object.entries(presets)) {
      const { radar } = createSimulator(parseConfig(settings));
      expect(radar.propagation).toBe(['paper', 'crowded'].includes(name) ? 'plane' : 'exact');
    }
  });
});

describe('targets with height', () => {
  const truthOf = (target, time) =>
    createSimulator(parseConfig({ simulator: { targets: [target] } })).truthAt(time)[0];

  it('are placed by elevation, and climb', () => {
    const target = { rangeM: 1000, azimuthDeg: 45, elevationDeg: 30, vzMps: 4 };
    expect(truthOf(target, 0)).toMatchObject({
      azimuthDeg: expect.closeTo(45),
      elevationDeg: expect.closeTo(30),
      sine: expect.closeTo(Math.sqrt(3 / 8), 9),
      rangeRateMps: expect.closeTo(2),
    });
    expect(truthOf(target, 10).zM).toBeCloseTo(540);
    expect(truthOf({ xM: 0, yM: 900 }, 0)).not.toHaveProperty('zM');
    expect(() => truthOf({ xM: 0, yM: 900, elevationDeg: 5 }, 0)).toThrow('elevationDeg with rangeM');
  });

  it.each([
    ['planar', 3, 30],
    ['wide', 9, 0],
  ])('keep to the bounds of the %s preset, three of them in one cell', (name, nearestM, highestDeg) => {
    const simulator = createSimulator(parseConfig(presets[name]));
    const seen = Array.from({ length: 100 }, (_, step) => simulator.truthAt(step * 1.7));
    for (const truth of seen) {
      expect(truth).toHaveLength(12);
      for (const { rangeM } of truth) expect(rangeM > nearestM - 0.1 && rangeM < 22.1).toBe(true);
      for (const { rangeM, rangeRateMps } of truth.slice(1, 3)) {
        expect(Math.abs(rangeM - truth[0].rangeM)).toBeLessThan(0.03);
        expect(Math.abs(rangeRateMps - truth[0].rangeRateMps)).toBeLessThan(0.03);
      }
    }
    const highest = Math.max(...seen.flat().map(({ elevationDeg = 0 }) => Math.abs(elevationDeg)));
    expect(highest).toBeCloseTo(highestDeg, -0.7);
  });

  it('meet a planar array that is chosen for its low sidelobes', () => {
    const peakOf = (draws) => {
      const array = { transmitters: 4, receivers: 4, apertureWavelengths: 12, heightWavelengths: 12, draws };
      const { radar } = createSimulator(parseConfig({ simulator: { array } }));
      const gain = (side, x, z) => {
        const phases = radar[`${side}Positions`].map(
          (position, at) => 2 * Math.PI * (position * x + radar[`${side}Heights`][at] * z),
        );
        return Math.hypot(
          ...[Math.cos, Math.sin].map((part) => phases.reduce((sum, one) => sum + part(one), 0)),
        );
      };
      let peak = 0;
      for (let x = -2; x <= 2; x += 1 / 24) {
        for (let z = 0; Math.hypot(x, z) <= 2; z += 1 / 24) {
          if (Math.hypot(x, z) > 1 / 6) peak = Math.max(peak, gain('tx', x, z) * gain('rx', x, z));
        }
      }
      return peak;
    };
    expect(peakOf(64)).toBeLessThan(0.95 * peakOf(1));
  });
});
