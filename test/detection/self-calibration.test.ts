// Errors of known size are put into a perfect simulated array, so that the learned gains have a truth to meet.
import { map, take } from 'rxjs';
import { expect, test } from 'vitest';
import { virtualHeights, virtualPositions } from '../../src/array/geometry.js';
import { packWindow, unpackWindow } from '../../src/cluster/packed-window.js';
import { requestSchema } from '../../src/cluster/wire.js';
import { mergeSettings } from '../../src/config/merge.js';
import { parseConfig } from '../../src/config/schema.js';
import { compare } from '../../src/detection/calibration/learning.js';
import { SelfCalibrator } from '../../src/detection/calibration/self-calibrator.js';
import { createDetector } from '../../src/detection/detector.js';
import { explainCell } from '../../src/detection/views/explain.js';
import { demix, openSimulation, subspace, window } from '../../src/index.js';
import { createRandom } from '../../src/numerics/random.js';
import { Workspace } from '../../src/numerics/workspace.js';

const RADIANS = Math.PI / 180;
const CHIRPS = {
  radar: {
    carrierHz: 77e9,
    pulseRateHz: 4000,
    pulsesPerBurst: 16,
    burstRateHz: 10,
    waveform: { kind: 'fmcw-tdm', samples: 64, sampleRateHz: 1.25e6, slopeHzPerSecond: 7.5e12 },
  },
  simulator: {
    array: { transmitters: 4, receivers: 6, apertureWavelengths: 24 },
    randomTargets: { count: 16, formation: 0, rangeM: [3, 22], speedMps: [0.3, 3.5], snrDb: [0, 10] },
  },
};
const CODE = {
  radar: { waveform: { kind: 'zadoff-chu', chips: 256, chipRateHz: 1.25e6 } },
  window: { snapshots: 3, dopplerBins: 8 },
  simulator: {
    array: { transmitters: 4, receivers: 6 },
    randomTargets: { count: 18, formation: 0, speedMps: [10, 50], snrDb: [-5, 5] },
  },
};
const sceneOf = (simulator = {}, radar = {}, base: object = CHIRPS) =>
  mergeSettings(base, { simulator, radar });
const uniform = (transmitters, receivers) => ({ array: { kind: 'uniform', transmitters, receivers } });

/** Each channel's error, as the sum of its two antennas'. */
function errorsOf({ txPositions, rxPositions }, seed = 1) {
  const { normal } = createRandom(seed);
  const [tx, rx] = [txPositions, rxPositions].map((side) => side.map(() => [normal(), 20 * normal()]));
  const each = (part) => tx.flatMap((one) => rx.map((other) => one[part] + other[part]));
  return { gainDb: each(0), phaseDeg: each(1) };
}

/** The gated windows of a scene whose errors are `shareAt(sequence)` of those above. */
async function watch(scene, count, shareAt: (sequence: number) => number = () => 1, options = {}) {
  const simulation = openSimulation(scene);
  const { radar } = simulation;
  const errors = errorsOf(radar);
  const [windows, lines] = [[], []];
  const spoil = (profile) => {
    const share = shareAt(windows.length);
    errors.phaseDeg.forEach((degrees, channel) => {
      const size = 10 ** ((Math.min(1, share) * errors.gainDb[channel]) / 20);
      const [re, im] = [Math.cos, Math.sin].map((part) => size * part(share * degrees * RADIANS));
      for (let at = channel; at < profile.re.length; at += errors.phaseDeg.length) {
        const turned = profile.re[at] * re - profile.im[at] * im;
        profile.im[at] = profile.re[at] * im + profile.im[at] * re;
        profile.re[at] = turned;
      }
    });
    return profile;
  };
  await simulation
    .pulses({ durationSeconds: 100 })
    .pipe(
      demix(radar),
      map(spoil),
      window(radar, scene.window),
      subspace({ onSelfCalibrated: (line) => lines.push(line), ...options }),
      take(count),
    )
    .forEach((gated) => windows.push(gated));
  return { radar, errors, windows, lines, last: windows.at(-1) };
}

/** How well gains match the errors once these are turned to their best direction, and that direction's phase slopes. */
function matchOf(radar, { gainDb, phaseDeg }, gains = undefined, share = 1) {
  const places = [virtualPositions(radar), virtualHeights(radar)].map((axis) => {
    const mean = axis.reduce((sum, value) => sum + value) / axis.length;
    const spread = Math.hypot(...axis.map((value) => value - mean)) / Math.sqrt(axis.length);
    return axis.map((value) => (spread > 1e-9 ? (value - mean) / spread : 0));
  });
  const leftAt = (slopes) => {
    let [re, im, ours, theirs] = [0, 0, 0, 0];
    phaseDeg.forEach((degrees, at) => {
      const [gainRe, gainIm] = gains?.slice(2 * at) ?? [1, 0];
      const [size, own] = [10 ** ((share * gainDb[at]) / 20), Math.hypot(gainRe, gainIm)];
      const tilt = slopes[0] * places[0][at] + slopes[1] * places[1][at];
      const radians = share * degrees * RADIANS - Math.atan2(gainIm, gainRe) - tilt;
      [re, im] = [re + size * own * Math.cos(radians), im + size * own * Math.sin(radians)];
      [ours, theirs] = [ours + own ** 2, theirs + size ** 2];
    });
    return 1 - (re * re + im * im) / (ours * theirs);
  };
  let slopes = [0, 0];
  for (let step = 0.2; step > 1e-4; step *= 0.9) {
    const moves = [0, 1].flatMap((axis) => [-step, step].map((by) => slopes.with(axis, slopes[axis] + by)));
    slopes = moves.reduce((best, next) => (leftAt(next) < leftAt(best) ? next : best), slopes);
  }
  return { leftDb: 10 * Math.log10(leftAt(slopes)), slopes };
}

const SCENES = {
  'a random line': sceneOf(),
  'a uniform line': sceneOf(uniform(2, 4)),
  'a plane': sceneOf({ array: { apertureWavelengths: 10, heightWavelengths: 10 } }),
  'a lone raised transmitter': sceneOf(
    { randomTargets: { elevationDeg: [-20, 20] } },
    { txPositions: [0, 1, 2], txHeights: [0, 0.5, 0], rxPositions: [0, 0.5, 1, 1.5] },
  ),
  'a wide array in its near field': sceneOf(
    { array: { apertureWavelengths: 250 }, randomTargets: { rangeM: [3, 11], count: 14 } },
    { waveform: { samples: 128, sampleRateHz: 2.5e6, slopeHzPerSecond: 30e12 }, pulsesPerBurst: 32 },
  ),
  'aliased targets': sceneOf({ ...uniform(4, 6), randomTargets: { speedMps: [2, 12] } }),
  'padded chirps': sceneOf({}, { waveform: { samples: 48 } }),
  'a code with fast targets': sceneOf({}, {}, CODE),
};

test.for(Object.keys(SCENES))(
  'the first window gives the gains of %s, and turns no direction',
  async (name) => {
    const { radar, errors, last, lines } = await watch(SCENES[name], 1);
    const [learned, plain] = [matchOf(radar, errors, last.channelGains), matchOf(radar, errors)];
    expect(plain.leftDb).toBeGreaterThan(-15);
    expect(learned.leftDb).toBeLessThan(-32);
    // The errors' own turn of all directions stays, and nothing is added to it.
    learned.slopes.forEach((slope, axis) => expect(Math.abs(slope - plain.slopes[axis])).toBeLessThan(0.05));
    expect(Math.hypot(...last.channelGains) ** 2 / last.channels).toBeCloseTo(1, 3);
    expect(last.health.manifoldErrorDb).toBeLessThan(-27);
    expect(lines).toEqual([expect.stringMatching(/^Self-calibrated from \d+ echoes/)]);
  },
);

test.for(Object.keys(SCENES))('a perfect array is left alone: %s', async (name) => {
  const { last, lines } = await watch(SCENES[name], 2, () => 0);
  expect([last.channelGains, lines]).toEqual([undefined, []]);
  expect(last.health.manifoldErrorDb).toBeLessThan(-30);
});

test('three echoes are left alone however far they move, and still measure the error', async () => {
  const targets = [5, 10, 15].map((yM, at) => ({
    xM: 3 * at - 3,
    yM,
    vxMps: 3,
    turnRateDegPerSecond: 90,
    snrDb: 30,
  }));
  const scene = sceneOf({ targets, randomTargets: { count: 0 } }, { burstRateHz: 2, pulsesPerBurst: 4 });
  const { radar, errors, last } = await watch(scene, 160);
  expect(last.channelGains).toBeUndefined();
  expect(Math.abs(last.health.manifoldErrorDb - matchOf(radar, errors).leftDb)).toBeLessThan(1);
});

test('two echoes measure nothing', async () => {
  const { last } = await watch(sceneOf({ randomTargets: { count: 2 } }), 1);
  expect(last.health).not.toHaveProperty('manifoldErrorDb');
});

test('a pair that looks the same at every range is no error of the array', async () => {
  const targets = [3, 5, 7, 9, 11, 13, 15, 17, 19, 21].flatMap((rangeM) => [
    { rangeM, azimuthDeg: 10, snrDb: 10 },
    { rangeM, azimuthDeg: -25, snrDb: 0 },
  ]);
  const { last } = await watch(sceneOf({ targets, randomTargets: { count: 0 } }), 3, () => 0);
  expect(last.channelGains).toBeUndefined();
});

test('the gains follow errors that drift, and one line says that they are used', async () => {
  const shareAt = (sequence) => 1 - sequence / 25;
  const { radar, errors, windows, lines } = await watch(sceneOf(), 50, shareAt);
  const leftDb = windows.map(
    ({ channelGains }, at) => matchOf(radar, errors, channelGains, shareAt(at)).leftDb,
  );
  expect(Math.max(...leftDb)).toBeLessThan(-22);
  expect(lines).toHaveLength(1);
});

test('settled gains are looked at seldom, but a sudden change is met', async () => {
  const { radar, errors, windows } = await watch(sceneOf(), 40, (sequence) => (sequence < 20 ? 1 : -1));
  expect(new Set(windows.slice(20, 30).map(({ health }) => health.manifoldErrorDb)).size).toBe(1);
  expect(matchOf(radar, errors, windows.at(-1).channelGains, -1).leftDb).toBeLessThan(-30);
});

test('an array of random phases, in which no echo forms a beam, is learned or gets a warning', async () => {
  const scene = sceneOf(
    { ...uniform(12, 16), randomTargets: { speedMps: [0.3, 1.2] } },
    { pulseRateHz: 1600 },
  );
  const { last } = await watch(scene, 1, () => 9);
  // All directions are turned alike, so the wavefronts' curves are a little off.
  expect(last.health.manifoldErrorDb).toBeLessThan(-20);

  const doubts = [];
  const correction = Array.from({ length: 2 * last.channels }, (_, at) => 1 - (at % 2));
  const onDoubt = (line) => doubts.push(line);
  new SelfCalibrator(last.radar, last, { fromScene: false, correction, onDoubt }).observe(last);
  expect(doubts).toEqual([expect.stringContaining('no echo forms a beam')]);
});

test('a dead antenna is no error of gain, and does not spoil the others', async () => {
  const scene = sceneOf({ impairments: { deadReceivers: [2], deadTransmitters: [1] } });
  expect((await watch(scene, 1, () => 0)).last.channelGains).toBeUndefined();
  const { last } = await watch(scene, 1);
  expect(last.channelGains.every(Number.isFinite)).toBe(true);
  expect(last.health.manifoldErrorDb).toBeLessThan(-27);
});

test('without fromScene the error is measured, and nothing is learned', async () => {
  const { radar, errors, last, lines } = await watch(sceneOf(), 1, () => 1, { fromScene: false });
  expect([last.channelGains, lines]).toEqual([undefined, []]);
  expect(Math.abs(last.health.manifoldErrorDb - matchOf(radar, errors).leftDb)).toBeLessThan(1);
});

test('a gain is clear only if it is large, and shared by most echoes', () => {
  const before = new Array(12).fill(0.1);
  const isClear = (ratios) =>
    compare(
      before,
      before.map((share, at) => share / ratios[at % ratios.length]),
    ).isClear;
  expect(isClear([2, 3])).toBe(true);
  expect(isClear([1.1, 1.2])).toBe(false);
  expect(isClear([4, 0.3])).toBe(false);
  expect(isClear([300, 1.4, 1.3, 1.5])).toBe(true);
});

test('the gains uncover a weak neighbour, also for a worker and in the view of a cell', async () => {
  const targets = [
    { rangeM: 12, azimuthDeg: -20, snrDb: 15 },
    { rangeM: 12, azimuthDeg: 20, snrDb: -7 },
  ];
  const { radar, last } = await watch(sceneOf({ targets }), 1);
  const detector = createDetector(radar, parseConfig().detect);
  const hasNeighbour = (gated) =>
    detector.detect(gated).detections.some((each) => Math.hypot(each.rangeM - 12, each.azimuthDeg - 20) < 1);
  const sent = requestSchema.shape.window.parse(packWindow(radar, last));
  expect(hasNeighbour(last)).toBe(true);
  expect(hasNeighbour(unpackWindow(new Workspace(), sent))).toBe(true);
  expect(hasNeighbour({ ...last, channelGains: undefined })).toBe(false);
  expect(() => unpackWindow(new Workspace(), { ...sent, channelGains: [1, 0] })).toThrow(
    'gains do not match',
  );

  // A cell beside the strong echo is not searched, and its beam shows the gains' effect alone.
  const viewOf = (gated) => explainCell(detector, { ...gated, gated: [] }, { rangeBin: 31, dopplerBin: 8 });
  const peakOf = (gated) => Math.max(...viewOf(gated).spectrumDb);
  expect(peakOf(last)).toBeGreaterThan(peakOf({ ...last, channelGains: undefined }) + 0.3);
});
