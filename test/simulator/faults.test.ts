import { describe, expect, it } from 'vitest';
import { createSimulator } from '../../simulator/simulator.js';
import { sceneryOf } from '../../simulator/surfaces.js';
import { loadSettings } from '../../src/config/load.js';
import { parseConfig } from '../../src/config/schema.js';
import { projectPath } from '../support/environment.js';

const SAMPLES = 64;
const BIN_M = (299_792_458 * 4e6) / (2 * 40e12 * SAMPLES);
const antennas = { txPositions: [0, 2], rxPositions: [0, 0.5, 1, 1.5], pulseRateHz: 1000 };
const chirps = {
  ...antennas,
  carrierHz: 77e9,
  waveform: { kind: 'fmcw-tdm', samples: SAMPLES, sampleRateHz: 4e6, slopeHzPerSecond: 40e12 },
};
const codes = { ...antennas, waveform: { kind: 'zadoff-chu', chips: SAMPLES, chipRateHz: 5e6 } };

const simulatorOf = (settings, radar = chirps) =>
  createSimulator(parseConfig({ radar, simulator: { noise: false, targets: [], ...settings } }));
const range = (length) => [...Array(length).keys()];
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const db = (power) => 10 * Math.log10(power);
const power = ([re, im]) => re ** 2 + im ** 2;
const over = ([a, b], [c, d]) => [a * c + b * d, b * c - a * d].map((part) => part / power([c, d]));
const degrees = ([re, im]) => (Math.atan2(im, re) * 180) / Math.PI;
const meanPower = (samples) => 2 * mean([...samples].map((value) => value ** 2));
const sampleOf = (samples, at, receiver) => [0, 1].map((part) => samples[2 * (4 * at + receiver) + part]);

/** A chirp's tone at a range bin, or a code's correlation at a lag. */
function binOf(samples, bin, channel = 0, isCoded = false) {
  const terms = range(SAMPLES).map((at) => {
    const radians = isCoded ? (-Math.PI * (at - bin) ** 2) / SAMPLES : (2 * Math.PI * bin * at) / SAMPLES;
    return over(sampleOf(samples, (channel >> 2) * SAMPLES + at, channel % 4), [
      Math.cos(radians),
      Math.sin(radians),
    ]);
  });
  return [0, 1].map((part) => mean(terms.map((term) => term[part])));
}

describe('leakage', () => {
  it.each([
    ['chirps', chirps, 8],
    ['codes', codes, 4],
  ])(
    'is a hill of the given power and slope at both ends of the range axis, under %s',
    (_, radar, channels) => {
      const leakage = { snrDb: 20, widthCells: 1, falloffDbPerOctave: 12 };
      const pulses = range(40).map(
        (seed) => simulatorOf({ seed, impairments: { leakage } }, radar).pulse(0).samples,
      );
      const levelDb = (bin) =>
        db(
          mean(
            pulses.flatMap((samples) =>
              range(channels).map((at) => power(binOf(samples, bin, at, radar === codes))),
            ),
          ),
        );
      // Under codes a receiver hears both transmitters at once.
      expect(Math.abs(db(mean(pulses.map(meanPower))) - 20 - db(8 / channels))).toBeLessThan(0.7);
      for (const bin of [1, 3, 6, -1, -3, -6]) {
        expect(Math.abs(levelDb(bin) - levelDb(0) + 2 * db(1 + bin ** 2))).toBeLessThan(1.5);
      }
    },
  );

  it('is at rest, peaks where it is told to, and follows the array rather than the scene', () => {
    const impairments = { leakage: { rangeM: 3 * BIN_M, widthCells: 0.1 } };
    const [one, other] = [1, 2].map(
      (seed) => simulatorOf({ seed, array: { seed: 5 }, impairments }).pulse(seed).samples,
    );
    expect(one).toEqual(other);
    expect(mean(range(8).map((at) => power(binOf(one, 3, at)))) / meanPower(one)).toBeGreaterThan(0.99);
    expect(() => simulatorOf({ impairments: { leakage: { rangeM: 99 } } })).toThrow('leakage.rangeM is 99');
  });
});

describe('drift', () => {
  const drift = { gainDb: 1, phaseDeg: 10, periodSeconds: 2 };
  const targets = [{ rangeM: 10 * BIN_M, azimuthDeg: 20, snrDb: 0 }];

  it('wanders slowly by the given rms, as transmitters × receivers', () => {
    const [steady, drifting] = [{}, { drift }].map((impairments) => simulatorOf({ targets, impairments }));
    const gainsAt = (index) =>
      range(8).map((at) =>
        over(binOf(drifting.pulse(index).samples, 10, at), binOf(steady.pulse(0).samples, 10, at)),
      );
    const gains = range(100).map((step) => gainsAt(7919 * step));
    expect(Math.sqrt(mean(gains.flat().map((gain) => degrees(gain) ** 2))) / 10).toBeCloseTo(1, 0.7);
    expect(Math.sqrt(mean(gains.flat().map((gain) => db(power(gain)) ** 2)))).toBeCloseTo(1, 0.7);
    for (const at of [1, 2, 3]) {
      const [re, im] = over(over(gains[9][4 + at], gains[9][at]), over(gains[9][4], gains[9][0]));
      expect(Math.hypot(re - 1, im)).toBeLessThan(1e-4);
    }
    expect(Math.abs(degrees(over(gainsAt(1)[0], gains[0][0])))).toBeLessThan(0.2);
  });

  it.each([
    ['chirps', chirps, 3],
    ['codes', codes, 300],
  ])('acts on the scenery as on a target, whatever pulses came before, under %s', (_, radar, yM) => {
    const impairments = { drift: { ...drift, phaseDeg: 20 } };
    const mirror = { from: { xM: -1, yM }, to: { xM: 1, yM }, specularShare: 1 };
    const [wall, point] = [{ surfaces: [mirror] }, { targets: [{ xM: 0, yM, snrDb: 0 }] }].map((scene) =>
      simulatorOf({ ...scene, impairments }, radar),
    );
    for (const index of [15, 47, 78, 5015, 16]) {
      const { samples } = point.pulse(index);
      const error = wall.pulse(index).samples.map((value, at) => value - samples[at]);
      expect(db(meanPower(error) / meanPower(samples))).toBeLessThan(-50);
      expect(wall.pulse(index).samples).toEqual(
        simulatorOf({ surfaces: [mirror], impairments }, radar).pulse(index).samples,
      );
    }
  });
});

describe("another radar's bursts", () => {
  const interference = { snrDb: 20, chirpShare: 0.25, lengthShare: 0.25, azimuthDeg: 30 };

  it('hit the given share of chirps, for the given time, at the given power', () => {
    const simulator = simulatorOf({ impairments: { interference } });
    const bursts = range(800)
      .map((chirp) => {
        const { samples } = simulator.pulse(chirp >> 1);
        const powers = range(SAMPLES).map((at) => power(sampleOf(samples, (chirp % 2) * SAMPLES + at, 0)));
        return { first: powers.findIndex(Boolean), powers: powers.filter(Boolean) };
      })
      .filter(({ first }) => first >= 0);
    expect(bursts.length / 800).toBeCloseTo(0.25, 1);
    expect(bursts.every(({ powers }) => powers.length === 16)).toBe(true);
    expect(mean(bursts.flatMap(({ powers }) => powers))).toBeCloseTo(100, 3);
    expect(new Set(bursts.map(({ first }) => first)).size).toBeGreaterThan(40);
  });

  it.each([
    ['chirps', chirps, -90],
    ['codes', codes, 90],
  ])('sweep the whole band, and come from their azimuth, under %s', (_, radar, stepDeg) => {
    const impairments = { interference: { ...interference, chirpShare: 1, lengthShare: 1 } };
    const { samples } = simulatorOf({ impairments }, radar).pulse(3);
    for (const bin of [0, 13, 31, 50]) expect(power(binOf(samples, bin))).toBeCloseTo(100 / SAMPLES, 3);
    expect(degrees(over(sampleOf(samples, 9, 1), sampleOf(samples, 9, 0)))).toBeCloseTo(stepDeg, 3);
  });
});

describe('a receiver', () => {
  const levelsDb = (impairments, snrDb, bins) => {
    const { samples } = simulatorOf({
      targets: [{ rangeM: 10 * BIN_M, azimuthDeg: 0, snrDb }],
      impairments,
    }).pulse(0);
    return bins.map((bin) => db(power(binOf(samples, bin)) / power(binOf(samples, 10))));
  };

  it("with unbalanced I and Q has the textbook's image rejection", () => {
    const [gain, cos] = [10 ** (0.5 / 20), Math.cos(Math.PI / 60)];
    const [image] = levelsDb({ iqImbalance: { gainDb: 0.5, phaseDeg: 3 } }, 0, [-10]);
    expect(image).toBeCloseTo(db((1 - 2 * gain * cos + gain ** 2) / (1 + 2 * gain * cos + gain ** 2)), 1);
  });

  it.each([20, 30])(
    'has second harmonics as far below an echo of %d dB as that is below the intercept',
    (snrDb) => {
      for (const level of levelsDb({ secondOrderInterceptDb: 60 }, snrDb, [20, -20]))
        expect(level).toBeCloseTo(snrDb - 60, 1);
    },
  );

  it('that clips hard makes a square wave, whose third harmonic is a third of its size', () => {
    const [third, second] = levelsDb({ clipLevel: 1 }, 20, [-30, 20]);
    expect(third).toBeCloseTo(db(1 / 9), 0);
    expect(second).toBeLessThan(-50);
  });
});

describe('a rough wall', () => {
  const wall = {
    from: { xM: -5, yM: 20 * BIN_M },
    to: { xM: 5, yM: 20 * BIN_M },
    snrDb: 10,
    scatterers: 100,
  };
  const pulses = range(60).map((seed) => simulatorOf({ seed, surfaces: [wall] }).pulse(0).samples);

  it('has the given power, spread behind its nearest point by the sixth power of range', () => {
    expect(Math.abs(db(mean(pulses.map(meanPower))) - 10)).toBeLessThan(1);
    const levelDb = (bin) =>
      db(mean(pulses.flatMap((samples) => [0, 7].map((at) => power(binOf(samples, bin, at))))));
    // A range bin holds range / x of the wall's length.
    const expectedDb = (bin) => db(bin ** -5 / Math.sqrt(bin ** 2 - 20 ** 2));
    expect(Math.abs(levelDb(27) - levelDb(23) - (expectedDb(27) - expectedDb(23)))).toBeLessThan(2);
    expect(levelDb(14)).toBeLessThan(levelDb(20) - 20);
  });

  it('lies where it is put, as rough as it is told, and glints only where it faces the radar', () => {
    const placesOf = (surface) => {
      const config = parseConfig({
        radar: chirps,
        simulator: { surfaces: [{ ...wall, specularShare: 0.5, ...surface }] },
      });
      return sceneryOf(createSimulator(config).radar, config.simulator);
    };
    const places = placesOf({ roughnessM: 0.2, scatterers: 1000 });
    expect(Math.sqrt(mean(places.map(({ yM }) => (yM - 20 * BIN_M) ** 2))) / 0.2).toBeCloseTo(1, 1);
    expect(places).toHaveLength(1001);
    expect(placesOf({ from: { ...wall.from, xM: 1 } })).toHaveLength(100);
    expect(placesOf({ zM: [1, 2] }).map(({ zM }) => Math.floor(zM))).toEqual(Array(100).fill(1));
    expect(() => placesOf({ to: wall.from })).toThrow('two places');
  });
});

describe('the hard scenes', () => {
  const configOf = (name) => parseConfig(loadSettings(projectPath(`bench/scenes/${name}.yaml`)));

  it('keep a target 22 dB below another in its cell, among sixteen strong ones', () => {
    const simulator = createSimulator(configOf('uncalibrated-neighbour'));
    for (const seconds of [0, 7, 60]) {
      const [strong, weak, ...others] = simulator.truthAt(seconds);
      expect(weak).toMatchObject({
        rangeM: expect.closeTo(strong.rangeM),
        rangeRateMps: expect.closeTo(strong.rangeRateMps),
        snrDb: strong.snrDb - 22,
      });
      expect(others).toHaveLength(15);
    }
  });

  it('put 300 echoes before the cascade', () => {
    const config = configOf('cascade-room');
    const simulator = createSimulator(config);
    expect(sceneryOf(simulator.radar, config.simulator).length + simulator.truthAt(0).length).toBe(300);
  });
});
