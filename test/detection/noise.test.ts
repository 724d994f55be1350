// What real receivers add to their echoes: coloured and unequal noise, phase noise, offsets, leakage, dead channels.
import { beforeEach, describe, expect, test } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { createDetector } from '../../src/detection/detector.js';
import { packWindow, unpackWindow } from '../../src/cluster/packed-window.js';
import { demix, detect, pipeline, subspace, window } from '../../src/index.js';
import { createRandom } from '../../src/numerics/random.js';
import { Workspace } from '../../src/numerics/workspace.js';
import { map } from 'rxjs';
import { chirpRadar, codedRadar, makePulses, through } from '../support/echoes.js';

const SAMPLES = 64;
const board = { ...chirpRadar, waveform: { ...chirpRadar.waveform, samples: SAMPLES } };
const CELL_M = (299_792_458 * 2.5e6) / (2 * 60e12 * SAMPLES);
const SHAPES = [
  { snapshots: 1, dopplerBins: 64 },
  { snapshots: 8, dopplerBins: 8 },
];
const [long] = SHAPES;
const WINDOWS = 4;
let random;
beforeEach(() => void (random = createRandom(3)));

const at = (cells, sine, amplitude, rangeRateMps = 0) => ({
  rangeM: cells * CELL_M,
  sine,
  amplitude,
  rangeRateMps,
});
const pulsesOf = (targets, radar = board) => makePulses(radar, targets, 64 * WINDOWS, { noise: 1 });
const detectionsOf = (pulses, shape, radar = board, options = {}) =>
  through(pulses, pipeline(radar, { window: shape, detect: options })).flatMap((frame) => frame.detections);
const near = (detections, { rangeM, sine }, reachM = 1.5 * CELL_M) =>
  detections.filter(
    (found) => Math.abs(found.rangeM - rangeM) < reachM && Math.abs(found.sine - sine) < 0.08,
  );

/** Changes each value, given its receiver and whether it is Q. */
function spoil(pulses, change) {
  for (const { samples } of pulses)
    samples.forEach((value, at) => (samples[at] = change(value, (at >> 1) % 4, at & 1)));
  return pulses;
}

/** Turns each chirp by a phase of its own. */
function shake(pulses, radians) {
  for (const { samples } of pulses) {
    for (let chirp = 0; chirp < samples.length; chirp += 8 * SAMPLES) {
      const phase = radians * random.normal();
      const [cosine, sine] = [Math.cos(phase), Math.sin(phase)];
      for (let at = chirp; at < chirp + 8 * SAMPLES; at += 2) {
        const [re, im] = [samples[at], samples[at + 1]];
        samples[at] = re * cosine - im * sine;
        samples[at + 1] = re * sine + im * cosine;
      }
    }
  }
  return pulses;
}

describe.each(SHAPES)('with $dopplerBins Doppler bins', (shape) => {
  test('noise that rises 13 dB toward zero range gives no detection, and hides no faint target beyond it', () => {
    const faint = at(30, 0.3, 0.08, 0.5);
    const pulses = pulsesOf([faint]);
    const slow = new Float64Array(8);
    for (const { samples } of pulses)
      samples.forEach(
        (_, at) => (samples[at] += slow[at % 8] = 0.85 * slow[at % 8] + 0.45 * random.normal()),
      );
    const detections = detectionsOf(pulses, shape);
    expect(near(detections, faint)).toHaveLength(WINDOWS);
    expect(detections).toHaveLength(WINDOWS);
  });

  test('phase noise gives no ghosts, and hides no target that stands clear of its ridge', () => {
    const targets = [at(20.3, 0.2, 30), at(20.3, -0.5, 3, 1), at(40, 0.2, 0.08, -1)];
    const detections = detectionsOf(shake(pulsesOf(targets), 0.05), shape);
    expect(targets.map((target) => near(detections, target).length)).toEqual([WINDOWS, WINDOWS, WINDOWS]);
    expect(detections.length).toBe(3 * WINDOWS);
  });

  test('a receiver with 20 dB more noise hides no faint target', () => {
    const faint = at(30, 0.3, 0.09, 0.5);
    const pulses = spoil(
      pulsesOf([faint]),
      (value, receiver) => value + (receiver === 2 ? 7 * random.normal() : 0),
    );
    const detections = detectionsOf(pulses, shape);
    expect(near(detections, faint)).toHaveLength(WINDOWS);
    expect(detections).toHaveLength(WINDOWS);
  });
});

test('a worker is told the noise of the channels and of the ridges', () => {
  const pulses = shake(pulsesOf([at(20.3, 0.2, 30)]), 0.03).slice(0, 64);
  spoil(pulses, (value, receiver) => value + (receiver === 2 ? 2.1 * random.normal() : 0));
  const radar = parseRadar(board);
  const detector = createDetector(radar, { falseAlarmRate: 1e-6, maxCells: 512, maxNodes: 64 });
  const [[packed, local]] = through(
    pulses,
    demix(board),
    window(board, { ...long, reuseBuffers: true }),
    subspace(),
    map((gated) => [packWindow(radar, gated), detector.detect(gated)]),
  );
  expect(packed.channelNoise.map((noise) => Math.round(Math.log10(noise)))).toEqual([0, 0, 1, 0, 0, 0, 1, 0]);
  expect(packed.ridgePowers[20]).toBeGreaterThan(0);
  expect(detector.detect(unpackWindow(new Workspace(), packed)).detections).toEqual(local.detections);
  expect(() => unpackWindow(new Workspace(), { ...packed, channelNoise: [1] })).toThrow(
    /noise does not match/,
  );
});

describe.each([
  ['chirps', board, at(20, 0.3, 0.15)],
  ['padded chirps', { ...board, waveform: { ...board.waveform, samples: 45 } }, at(20, 0.3, 0.15)],
  [
    'padded chirps and a sparse array',
    {
      ...board,
      txPositions: [0, 4.3, 9.1],
      rxPositions: [0, 0.6, 1.7, 3.1],
      waveform: { ...board.waveform, samples: 45 },
    },
    at(20, 0.3, 0.15),
  ],
  ['a code', codedRadar, { rangeM: 2000, sine: 0.3, amplitude: 0.15 }],
])('with %s', (_, radar, target) => {
  test.each([1, 300])('an offset of %d times the noise is no target, and hides none at rest', (size) => {
    const offsets = Array.from({ length: 8 }, () => size * random.normal());
    const pulses = spoil(
      pulsesOf([target], radar),
      (value, receiver, part) => value + offsets[2 * receiver + part],
    );
    const detections = detectionsOf(pulses, SHAPES[1], radar);
    expect(near(detections, target, target.rangeM / 10)).toHaveLength(WINDOWS);
    expect(detections).toHaveLength(WINDOWS);
  });
});

test.each([0.3, 0.9])('leakage %d cells from zero is no target, at either end of the range axis', (cells) => {
  const target = at(5, 0.3, 1);
  const detections = detectionsOf(pulsesOf([at(cells, 0.1, 30), target]), long);
  expect(near(detections, target)).toHaveLength(WINDOWS);
  expect(detections).toHaveLength(WINDOWS);
});

test("a code's leakage is no target", () => {
  const target = { rangeM: 2000, sine: 0.3 };
  const pulses = makePulses(codedRadar, [{ rangeM: 3, sine: 0.1, amplitude: 10 }, target], 64, { noise: 1 });
  expect(detectionsOf(pulses, SHAPES[1], codedRadar).map(({ rangeM }) => Math.round(rangeM / 100))).toEqual([
    20,
  ]);
});

test('a noisy receiver still tells a strong target from the grating lobe of the others', () => {
  const radar = { ...board, rxPositions: [0, 0.5, 1, 3] };
  const pulses = spoil(
    pulsesOf([at(20, 0.4, 3, 1)], radar),
    (value, receiver) => value + (receiver === 1 ? 3 * random.normal() : 0),
  );
  const detections = near(detectionsOf(pulses, long, radar), at(20, 0.4));
  expect(detections.filter(({ sineSigma }) => sineSigma < 0.02)).toHaveLength(WINDOWS);
});

test('a window of two pulses loses its clutter, and keeps most of a moving target', () => {
  const target = at(20, 0.3, 10, 1);
  const snrDbOf = (removeClutter, ...clutter) => {
    const pulses = makePulses(board, [target, ...clutter], 8, { noise: 1 });
    const frames = through(
      pulses,
      pipeline(board, { window: { snapshots: 2, dopplerBins: 1, removeClutter } }),
    );
    return frames.at(-1).detections.map(({ snrDb }) => snrDb);
  };
  const kept = snrDbOf(true, at(40, 0, 30));
  expect(kept).toHaveLength(1);
  expect(kept[0]).toBeGreaterThan(snrDbOf(false)[0] - 5);
});

describe.each([0, 1, 30])('a dead receiver with %d times the noise', (level) => {
  // The receivers that are left lie whole wavelengths apart.
  const radar = { ...board, rxPositions: [0, 0.5, 1, 3] };
  const recorded = (sine) => {
    const pulses = pulsesOf([at(20, sine, 0.5, 1)], radar).slice(0, 128);
    return spoil(pulses, (value, receiver) =>
      receiver === 1 ? level * Math.SQRT1_2 * random.normal() : value,
    );
  };

  test.each([-0.7, -0.3, 0.4, 0.8])('gives no confident wrong angle for a sine of %d', (sine) => {
    const detections = detectionsOf(recorded(sine), long, radar);
    expect(detections).toHaveLength(2);
    for (const found of detections) expect(Math.abs(found.sine - sine)).toBeLessThan(4 * found.sineSigma);
  });

  test.each([-0.3, 0.4])('gives the angle where the view holds no alias of %d', (sine) => {
    const detections = detectionsOf(recorded(sine), long, radar, { fieldOfViewDeg: [-28, 28] });
    expect(near(detections, at(20, sine)).filter(({ sineSigma }) => sineSigma < 0.02)).toHaveLength(2);
  });
});

test('detect.rangeM limits what is reported', () => {
  const pulses = pulsesOf([at(10, 0, 1), at(20, 0, 1), at(30, 0, 1)]).slice(0, 64);
  const detections = detectionsOf(pulses, long, board, { rangeM: [15 * CELL_M, 25 * CELL_M] });
  expect(detections.map(({ rangeM }) => Math.round(rangeM / CELL_M))).toEqual([20]);
  expect(() => detect(board, { rangeM: [3, 1] })).toThrow(/rangeM.*low below high/);
});
