import { describe, expect, it } from 'vitest';
import { createObjectEchoes } from '../../simulator/objects/echoes.js';
import { createScene } from '../../simulator/scene.js';
import { createSimulator, resolveRadar } from '../../simulator/simulator.js';
import { mergeSettings } from '../../src/config/merge.js';
import { presets } from '../../src/config/presets.js';
import { parseConfig } from '../../src/config/schema.js';

const CLEAN = { gainErrorDb: 0, phaseErrorDeg: 0, phaseNoiseDeg: 0, converterOffset: 0 };
const configOf = (preset, simulator = {}) => parseConfig(mergeSettings(presets[preset], { simulator }));
const simulatorOf = (preset, simulator = {}) => createSimulator(configOf(preset, simulator));
const times = (start, end, step) =>
  Array.from({ length: (end - start) / step }, (_, at) => start + at * step);
const speedOf = ({ vxMps, vyMps }) => Math.hypot(vxMps, vyMps);
const gapOf = (one, other) => Math.hypot(one.xM - other.xM, one.yM - other.yM);
const gapsOf = (truth) => truth.flatMap((one, at) => truth.slice(at + 1).map((other) => gapOf(one, other)));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const powerOf = (samples) => (2 * sum([...samples].map((value) => value ** 2))) / samples.length;

/** The first body's echoes at a time. */
function echoesOf(config) {
  const scene = createScene(resolveRadar(config), config.simulator);
  const echoes = createObjectEchoes(config.simulator.objects);
  return (time) => {
    const all = [];
    echoes.ofBody(scene.bodiesAt(time)[0], time, (amplitude, motion) => all.push({ amplitude, ...motion }));
    return all;
  };
}
const unwalled = (config) => ({
  ...config,
  simulator: { ...config.simulator, objects: { ...config.simulator.objects, wall: undefined } },
});

describe('walkers', () => {
  it.each([1, 2, 3, 4, 5, 6])('cross, and one stops, within the first ten seconds of seed %i', (seed) => {
    const { truthAt } = simulatorOf('room', { seed });
    const seen = times(0, 10, 0.1).map(truthAt);
    expect(seen[0].map(({ id, kind }) => [id, kind])).toEqual([1, 2, 3].map((id) => [id, 'walker']));
    expect(Math.min(...seen.map(([one, other]) => gapOf(one, other)))).toBeLessThan(1);
    const standing = [0, 1, 2].map((at) => seen.filter((truth) => speedOf(truth[at]) < 0.02).length / 10);
    expect(Math.max(standing[0], standing[1])).toBeLessThan(0.5);
    expect(standing[2]).toBeGreaterThan(2.5);
    expect(speedOf(seen[0][2])).toBeGreaterThan(0.2);
  });

  it.each([0, 30 * 86_400])(
    'keep to the area, apart, and to a human gait, eight of them, from %i s',
    (start) => {
      const { truthAt } = simulatorOf('room', { seed: start, objects: { walkers: 8, xM: [-3, 3] } });
      const seen = times(start, start + 310, 0.125).map(truthAt);
      const all = seen.flat();
      expect(all).toHaveLength(8 * seen.length);
      expect(all.filter(({ xM, yM }) => Math.abs(xM) > 3.1 || Math.abs(yM - 4) > 2.6)).toEqual([]);
      expect(Math.min(...seen.flatMap(gapsOf))).toBeGreaterThan(0.35);
      expect(Math.max(...all.map(speedOf))).toBeLessThan(1.5);
      expect(sum(all.map(speedOf)) / all.length).toBeGreaterThan(0.7);
      const steps = all.slice(8).map((now, at) => [all[at], now]);
      const changes = steps.map(([one, next]) => Math.hypot(next.vxMps - one.vxMps, next.vyMps - one.vyMps));
      expect(Math.max(...changes) / 0.125).toBeLessThan(2.6);
      const misses = steps.map(([one, next]) => next.xM - one.xM - (0.125 * (one.vxMps + next.vxMps)) / 2);
      expect(Math.max(...misses.map(Math.abs))).toBeLessThan(0.01);
    },
  );

  it('have parts whose speeds spread from zero to twice their own', () => {
    const config = unwalled(configOf('room', { objects: { walkers: 1, stopping: 0 } }));
    const [echoesAt, { truthAt }] = [echoesOf(config), createSimulator(config)];
    const shares = times(0.5, 2, 0.02).flatMap((time) => {
      const [own] = truthAt(time);
      return echoesAt(time).map(
        ({ vxMps, vyMps }) => (vxMps * own.vxMps + vyMps * own.vyMps) / speedOf(own) ** 2,
      );
    });
    expect(Math.min(...shares)).toBeCloseTo(0, 1);
    expect(Math.max(...shares)).toBeCloseTo(2, 1);
    expect(sum(shares) / shares.length).toBeCloseTo(1, 2);
  });

  it('only breathe while they stand', () => {
    const echoesAt = echoesOf(configOf('room', { objects: { walkers: 1 } }));
    const fastestMps = Math.max(...times(6, 6.5, 0.1).flatMap(echoesAt).map(speedOf));
    expect(fastestMps).toBeGreaterThan(0.001);
    expect(fastestMps).toBeLessThan(0.01);
  });

  it('have an image in the wall, which is weaker by its loss and its range', () => {
    const [own, image] = echoesOf(configOf('room', { objects: { wall: { xM: -4, lossDb: 20 } } }))(1);
    expect(image).toMatchObject({ xM: -8 - own.xM, yM: own.yM, vxMps: -own.vxMps, vyMps: own.vyMps });
    expect(image.amplitude / own.amplitude).toBeCloseTo(0.1 * (own.rangeM / image.rangeM) ** 2, 9);
  });
});

describe('vehicles', () => {
  it('keep to the right, a length apart, and take a new id for each pass', () => {
    const { truthAt } = simulatorOf('road', { objects: { vehicles: 11 }, randomTargets: { count: 2 } });
    const seen = times(0, 30, 0.25).map(truthAt);
    const last = new Map();
    for (const truth of seen) {
      const cars = truth.filter(({ kind }) => kind === 'vehicle');
      expect([cars.length, new Set(truth.map(({ id }) => id)).size]).toEqual([11, 13]);
      for (const car of cars) {
        expect(Math.sign(car.vyMps)).toBe(Math.sign(car.xM + 5));
        expect(Math.abs(car.yM - 39)).toBeLessThanOrEqual(31);
        const before = last.get(car.id);
        if (before) expect(car.yM - before.yM).toBeCloseTo(0.25 * car.vyMps, 4);
        last.set(car.id, car);
      }
      expect(Math.min(...gapsOf(cars.filter(({ vyMps }) => vyMps > 0)))).toBeGreaterThan(9.9);
    }
    expect(last.size).toBeGreaterThan(40);
  });

  it('have wheels that roll, and echo most from the end that faces the radar', () => {
    const config = configOf('road');
    const [echoesAt, { truthAt }] = [echoesOf(config), createSimulator(config)];
    const [car] = truthAt(0);
    const shares = times(0, 0.2, 0.005).flatMap((time) =>
      echoesAt(time).map(({ vyMps }) => vyMps / car.vyMps),
    );
    expect([Math.min(...shares), Math.max(...shares)]).toEqual([
      expect.closeTo(0.31, 1),
      expect.closeTo(1.69, 1),
    ]);
    const sizeOf = (echoes) => sum(echoes.map(({ amplitude, rangeM }) => amplitude ** 2 * rangeM ** 4));
    const [near, far] = [-1, 1].map((end) => echoesAt(0).filter(({ yM }) => end * (yM - car.yM) > 1.65));
    expect(sizeOf(near)).toBeGreaterThan(1.5 * sizeOf(far));
  });
});

describe('the samples of objects', () => {
  const alone = { noise: false, impairments: CLEAN, objects: { vehicles: 1, furniture: 0, yM: [15, 95] } };

  it("have the truth's power, which falls by 12 dB as the range doubles", () => {
    const simulator = simulatorOf('road', alone);
    const bursts = times(0, 150, 1).map((burst) => ({
      ...simulator.truthAt(burst / 15)[0],
      power: powerOf(simulator.pulse(64 * burst).samples),
    }));
    const ratios = bursts.map(({ power, snrDb }) => power / 10 ** (snrDb / 10));
    expect(Math.abs(10 * Math.log10(sum(ratios) / ratios.length))).toBeLessThan(1.5);
    const sizesDb = bursts
      .filter(({ id }) => id === bursts[75].id)
      .map(({ snrDb, rangeM }) => snrDb + 40 * Math.log10(rangeM / 10) + 10);
    expect(Math.max(...sizesDb) - Math.min(...sizesDb)).toBeLessThan(1e-6);
    // A car has a few square metres to some tens.
    expect(sizesDb[0]).toBeGreaterThan(3);
    expect(sizesDb[0]).toBeLessThan(15);
  });

  it('turn from chirp to chirp at the Doppler of the range rate', () => {
    const simulator = simulatorOf('road', alone);
    const [one, next] = [0, 1].map((index) => simulator.pulse(index).samples.slice());
    let [re, im] = [0, 0];
    for (let at = 0; at < one.length; at += 2) {
      re += next[at] * one[at] + next[at + 1] * one[at + 1];
      im += next[at + 1] * one[at] - next[at] * one[at + 1];
    }
    const rangeRateMps = (Math.atan2(im, re) / (4 * Math.PI)) * (3.884e-3 / 60e-6);
    expect(Math.abs(rangeRateMps - simulator.truthAt(0)[0].rangeRateMps)).toBeLessThan(0.5);
  });

  it('depend on the index alone, and on the seed', () => {
    const [simulator, other] = [simulatorOf('room'), simulatorOf('room', { seed: 2 })];
    const first = simulator.pulse(700).samples.slice();
    simulator.pulse(1e7);
    expect(simulator.pulse(700).samples).toEqual(first);
    expect(gapOf(simulator.truthAt(1)[0], other.truthAt(1)[0])).toBeGreaterThan(0.1);
  });

  it('go with an object that is removed, and leave the furniture, which is no part of the truth', () => {
    const simulator = simulatorOf('room', { noise: false, impairments: CLEAN });
    simulator.edit({ snrOffsetDb: 0, added: [], removed: [1, 2, 3] });
    const first = simulator.pulse(0).samples.slice();
    expect([simulator.truthAt(0), simulator.pulse(999).samples]).toEqual([[], first]);
    expect(powerOf(first)).toBeGreaterThan(0.1);
  });
});

describe('the front end', () => {
  const atRest = (impairments, targets) =>
    createSimulator(
      parseConfig({
        radar: presets.room.radar,
        simulator: { array: presets.room.simulator.array, noise: false, impairments, targets },
      }),
    );

  it('turns each chirp by its own phase, of the given rms, alike in all its samples', () => {
    const targets = [{ xM: 1, yM: 3 }];
    const [clean, noisy] = [atRest({}, targets).pulse(0).samples, atRest({ phaseNoiseDeg: 3 }, targets)];
    const turns = times(0, 500, 1).map((index) => {
      const { samples } = noisy.pulse(index);
      return [0, 1022, 1024].map((at) => {
        const [re, im, ownRe, ownIm] = [samples[at], samples[at + 1], clean[at], clean[at + 1]];
        return (Math.atan2(im * ownRe - re * ownIm, re * ownRe + im * ownIm) * 180) / Math.PI;
      });
    });
    const rms = (of) => Math.sqrt(sum(turns.map((turn) => of(turn) ** 2)) / turns.length);
    expect(rms(([first]) => first)).toBeCloseTo(3, 0.3);
    expect(rms(([first, last]) => first - last)).toBeLessThan(1e-3);
    expect(rms(([first, , next]) => first - next)).toBeCloseTo(3 * Math.SQRT2, 0.1);
  });

  it('adds to each receiver a constant of its own', () => {
    const { samples } = atRest({ converterOffset: 5, phaseNoiseDeg: 3 }, []).pulse(9);
    expect(samples).toEqual(samples.map((_, at) => samples[at % 8]));
    expect(new Set(samples).size).toBe(8);
    expect(powerOf(samples)).toBeCloseTo(25, 3);
  });
});

it.each([
  [{ walkers: 26 }, /walkers.*room for 25/],
  [{ vehicles: 1 }, /vehicles.*room for 0/],
  [{ wall: { xM: 2 } }, /wall.xM.*outside -2.5 to 2.5/],
  [{ yM: [20, 30] }, /objects.yM is 20.000 m away: this radar sees to 10.9/],
  [{ xM: [2, -2] }, /xM.*lower end first/],
])('refuses the objects %j', (objects, cause) => {
  expect(() => simulatorOf('room', { objects })).toThrow(cause);
});
