import { describe, expect, it } from 'vitest';
import { createSimulator, resolveRadar } from '../../simulator/simulator.js';
import { parseConfig } from '../../src/config/schema.js';
import { InputError } from '../../src/input-error.js';

const simulatorOf = (settings) => createSimulator(parseConfig(settings));
const radarOf = (settings) => resolveRadar(parseConfig(settings));

describe('the reference scene', () => {
  const seeds = [1, 2, 3, 4, 5, 6];

  it.each([0, 30 * 86_400])('keeps 12 targets in view, moving smoothly, from %i s', (start) => {
    for (const seed of seeds) {
      const { truthAt } = simulatorOf({ simulator: { seed } });
      const gone = new Set();
      let before = [];
      for (let time = start; time < start + 120; time += 0.25) {
        const truth = truthAt(time);
        const faults = truth.filter((target) => {
          const last = before.find(({ id }) => id === target.id) ?? target;
          const seconds = last === target ? 0 : 0.25;
          const missX = target.xM - last.xM - (seconds * (target.vxMps + last.vxMps)) / 2;
          const missY = target.yM - last.yM - (seconds * (target.vyMps + last.vyMps)) / 2;
          const inView = target.rangeM > 300 && target.rangeM < 3620 && Math.abs(target.azimuthDeg) < 60.1;
          const inBounds = Math.abs(target.rangeRateMps) < 14.9 && target.snrDb >= -35 && target.snrDb <= -15;
          const gentle = Math.hypot(target.vxMps - last.vxMps, target.vyMps - last.vyMps) < 0.25;
          return gone.has(target.id) || !inView || !inBounds || !gentle || Math.hypot(missX, missY) > 1e-3;
        });
        expect([new Set(truth.map(({ id }) => id)).size, faults]).toEqual([12, []]);
        for (const { id } of before) if (!truth.some((target) => target.id === id)) gone.add(id);
        before = truth;
      }
      expect(gone.size).toBeGreaterThanOrEqual(36);
      expect(gone.size).toBeLessThanOrEqual(60);
    }
  });

  it('has three targets in one range-Doppler cell most of the time, at least 0.008 apart in sine', () => {
    const cellOf = ({ rangeM, rangeRateMps }) =>
      `${Math.round(rangeM / 29.979)} ${Math.round(rangeRateMps / 3.747)}`;
    let together = 0;
    for (const seed of seeds) {
      const { truthAt } = simulatorOf({ simulator: { seed } });
      for (let time = 0; time < 500; time++) {
        const [left, middle, right] = truthAt(time);
        expect(Math.min(middle.sine - left.sine, right.sine - middle.sine)).toBeGreaterThan(0.00799);
        together += Number(cellOf(left) === cellOf(middle) && cellOf(middle) === cellOf(right));
      }
    }
    expect(together / (500 * seeds.length)).toBeGreaterThan(0.6);
  });
});

describe('other scenes', () => {
  it('scale to a short-range chirp radar', () => {
    const waveform = { kind: 'fmcw-tdm', samples: 128, sampleRateHz: 2.5e6, slopeHzPerSecond: 60e12 };
    const { truthAt } = simulatorOf({
      radar: { carrierHz: 77e9, pulseRateHz: 5000, waveform },
      simulator: { array: { kind: 'uniform', transmitters: 2, receivers: 4 }, randomTargets: { count: 5 } },
    });
    const truth = Array.from({ length: 300 }, (_, step) => truthAt(step / 10)).flat();
    expect(truth).toHaveLength(1500);
    expect(Math.max(...truth.map(({ rangeM }) => rangeM))).toBeLessThan(6.24);
    const fastest = Math.max(...truth.map(({ rangeRateMps }) => Math.abs(rangeRateMps)));
    expect(fastest).toBeLessThan(4.86);
    expect(fastest).toBeGreaterThan(3);
  });

  it('bring targets to rest where there is no room to move', () => {
    const { truthAt } = simulatorOf({ simulator: { randomTargets: { count: 4, rangeM: [900, 900] } } });
    expect(truthAt(50).map(({ rangeM }) => Math.round(rangeM))).toEqual([900, 900, 900, 900]);
  });

  it('let a listed target appear, turn on a circle and leave', () => {
    const target = { rangeM: 1000, azimuthDeg: 30, vyMps: 10, turnRateDegPerSecond: 9 };
    const { truthAt } = simulatorOf({
      simulator: { targets: [{ ...target, appearSeconds: 2, leaveSeconds: 20 }] },
    });
    expect([truthAt(1.99), truthAt(20)]).toEqual([[], []]);
    const near = (values) =>
      Object.fromEntries(Object.entries(values).map(([key, value]) => [key, expect.closeTo(value, 2)]));
    expect(truthAt(2)).toMatchObject([near({ id: 1, xM: 500, yM: 866.025, sine: 0.5, rangeRateMps: 8.66 })]);
    // A quarter of a circle of radius 200 / π.
    expect(truthAt(12)).toMatchObject([near({ xM: 563.662, yM: 929.687, vxMps: 10, vyMps: 0 })]);
  });

  it('lose a listed target beyond the last range bin or behind the array', () => {
    const targets = [
      { xM: 0, yM: 3800, vyMps: 10 },
      { xM: 500, yM: 60, vyMps: -10 },
    ];
    const { truthAt } = simulatorOf({ simulator: { targets } });
    expect([3, 5, 7].map((time) => truthAt(time).map(({ id }) => id))).toEqual([[1, 2], [2], []]);
  });

  it.each([
    [
      {
        simulator: {
          targets: [
            { xM: 3, yM: 900 },
            { xM: 3, rangeM: 900 },
          ],
        },
      },
      /simulator.targets.1.*xM and yM, or rangeM/,
    ],
    [{ simulator: { targets: [{ xM: 0, yM: 5000 }] } }, /targets.0. is 5000.0 m away.*3837/],
    [{ simulator: { targets: [{ xM: 0, yM: 9, appearSeconds: 2, leaveSeconds: 1 }] } }, /leaveSeconds/],
    [{ simulator: { randomTargets: { rangeM: [100, 9000] } } }, /rangeM reaches 9000/],
    [{ simulator: { randomTargets: { snrDb: [-10, -20] } } }, /snrDb.*lower end first/],
    [{ simulator: { array: { transmitters: 64, receivers: 64 } } }, /4096 virtual channels/],
    [{ radar: { pulseRateHz: 10_000 } }, /pulseRateHz is 10000: at most 4882.81/],
  ])('refuse %j', (settings, message) => {
    expect(() => simulatorOf(settings)).toThrow(InputError);
    expect(() => simulatorOf(settings)).toThrow(message);
  });
});

describe('arrays', () => {
  const virtual = ({ txPositions, rxPositions }) =>
    txPositions.flatMap((tx) => rxPositions.map((rx) => tx + rx));

  it('are filled at half a wavelength when uniform', () => {
    const radar = radarOf({ simulator: { array: { kind: 'uniform', transmitters: 2, receivers: 3 } } });
    expect(virtual(radar)).toEqual([0, 0.5, 1, 1.5, 2, 2.5]);
  });

  it('keep a listed side, in its own unit, and draw the other in wavelengths', () => {
    const radar = radarOf({ radar: { txPositions: [0, 299.792458], positionUnit: 'mm' } });
    expect(radar.txPositions).toEqual([0, expect.closeTo(10, 9)]);
    expect(radar.rxPositions).toHaveLength(8);
    const farthest = Math.max(...radar.rxPositions.map(Math.abs));
    expect(farthest).toBeGreaterThan(30);
    expect(farthest).toBeLessThanOrEqual(62.5);
  });

  it('have lower sidelobes for being chosen among draws', () => {
    const peakSidelobe = (seed, draws) => {
      const positions = virtual(
        radarOf({ simulator: { seed, array: { draws, transmitters: 4, receivers: 4 } } }),
      );
      let peak = 0;
      for (let sine = 0.01; sine < 2; sine += 0.0007) {
        const sum = (part) =>
          positions.reduce((total, position) => total + part(2 * Math.PI * position * sine), 0);
        peak = Math.max(peak, Math.hypot(sum(Math.cos), sum(Math.sin)) / 16);
      }
      return peak;
    };
    const mean = (draws) => [1, 2, 3, 4].reduce((sum, seed) => sum + peakSidelobe(seed, draws), 0) / 4;
    expect(mean(64)).toBeLessThan(0.9 * mean(1));
  });

  it("leave a recording's position unit alone when none is given", () => {
    expect(parseConfig({ radar: { carrierHz: 77e9 } }).radar).toEqual({ carrierHz: 77e9 });
  });
});
