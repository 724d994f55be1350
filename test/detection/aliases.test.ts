// Which of the speeds that fold into a cell is reported, and how surely.
import { map } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { parseConfig } from '../../src/config/schema.js';
import { createDetector } from '../../src/detection/detector.js';
import { demix, pipeline, subspace, window } from '../../src/index.js';
import { createRandom } from '../../src/numerics/random.js';
import { unambiguousSpeedMps } from '../../src/waveforms/doppler-axis.js';
import { chirpRadar, makePulses, through } from '../support/echoes.js';

const board = { ...chirpRadar, waveform: { ...chirpRadar.waveform, samples: 64 } };
const CELL_M = (299_792_458 * 2.5e6) / (2 * 60e12 * 64);
const SPEED_MPS = unambiguousSpeedMps(parseRadar(board));

/** One window of a target at `speed` unambiguous speeds, which passes 30 cells in the middle of it. */
function detectionsOf(
  radar,
  speed,
  { loops = 64, snapshots = 1, amplitude = 1, sine = 0.3, detect, ...options },
) {
  const rangeRateMps = speed * SPEED_MPS;
  const target = { rangeM: 30 * CELL_M - (rangeRateMps * loops) / 2 / 5000, sine, rangeRateMps, amplitude };
  const pulses = makePulses(radar, [target], loops, { noise: 1, ...options });
  const settings = { window: { snapshots, dopplerBins: loops / snapshots }, detect };
  return through(pulses, pipeline(radar, settings))[0].detections;
}
const speedsOf = (detections) => detections.map(({ rangeRateMps }) => +(rangeRateMps / SPEED_MPS).toFixed(2));

describe('range walk', () => {
  // Each two unambiguous speeds walk 1.2 cells in 64 loops, and two transmitters cannot tell speeds four apart.
  test.each([
    [-3.6, 64, 1],
    [4.3, 64, 1],
    [-2.4, 64, 1],
    [4.5, 128, 1],
    [-3.6, 64, 4],
  ])(
    'gives one detection at %d times the unambiguous speed, in %d loops and %d snapshots',
    (speed, loops, snapshots) => {
      const detections = detectionsOf(board, speed, { loops, snapshots });
      expect(speedsOf(detections)).toEqual([speed]);
      expect(detections[0].rangeM / CELL_M).toBeCloseTo(30, 1);
      expect(detections[0].rangeRateSigmaMps).toBeLessThan(0.02);
    },
  );

  test.each([1, 2, 3])("tells the speed through 10° of the array's errors (seed %d)", (seed) => {
    const random = createRandom(seed);
    const errors = Array.from({ length: 8 }, () => 0.17 * random.normal());
    const errorOf = (tx, rx) => [1, errors[4 * tx + rx]];
    expect(speedsOf(detectionsOf(board, -3.6, { errorOf }))).toEqual([-3.6]);
  });

  test('keeps at rest two echoes whose sum has the phases of an alias', () => {
    const targets = [-0.18, 0.18].map((sine) => ({ rangeM: 30 * CELL_M, sine, phaseOf: () => -sine * 2.3 }));
    const errorOf = (tx, rx) => [1, 0.3 * Math.sin(7 * (4 * tx + rx))];
    const pulses = makePulses(board, targets, 64, { noise: 1, errorOf });
    const [{ detections }] = through(pulses, pipeline(board, { window: { snapshots: 1, dopplerBins: 64 } }));
    expect(new Set(speedsOf(detections).map(Math.abs))).toEqual(new Set([0]));
  });
});

describe('where nothing tells the aliases apart', () => {
  const single = { ...board, txPositions: [0] };
  const faint = { loops: 16, amplitude: 0.3 };

  test('the slowest is taken, with its own deviation', () => {
    const [detection] = detectionsOf(single, 2.4, faint);
    expect(speedsOf([detection])[0]).toBeCloseTo(0.4, 1);
    expect(detection.rangeRateSigmaMps).toBeLessThan(0.1 * SPEED_MPS);
  });

  test("a speed at the span's edge has the whole span as its deviation", () => {
    expect(detectionsOf(single, 0.99, faint)[0].rangeRateSigmaMps).toBeCloseTo(2 * SPEED_MPS);
  });

  test.each([2.4, 2.15])('detect.rangeRateMps chooses among them, at %d unambiguous speeds', (speed) => {
    const detect = { rangeRateMps: [1.2 * SPEED_MPS, 3 * SPEED_MPS] };
    expect(speedsOf(detectionsOf(single, speed, { ...faint, detect }))).toEqual([expect.closeTo(speed, 1)]);
  });

  test('detect.rangeRateMps still hides what is at rest', () => {
    expect(detectionsOf(single, 0, { ...faint, detect: { rangeRateMps: [1, 100] } })).toEqual([]);
  });

  test('the field of view chooses an alias that turns the elevation', () => {
    // The second transmitter stands half a wavelength over the first, so its alias is an elevation of 90° or more.
    const raised = { ...board, txPositions: [0, 0], txHeights: [0, 0.6], rxHeights: [0, 0, 0, 0] };
    const seen = (detect) => detectionsOf(raised, 1.5, { ...faint, sine: 0, detect });
    expect(Math.abs(seen()[0].elevationDeg)).toBeGreaterThan(45);
    const [detection] = seen({ elevationFieldOfViewDeg: [-20, 20] });
    expect(speedsOf([detection])[0]).toBeCloseTo(1.5, 1);
    expect(Math.abs(detection.elevationDeg)).toBeLessThan(5);
  });
});

describe.each([
  ['BPM', [0, 2], 2],
  ['DDMA with an empty band', [0, 2, 4], 4],
])('under %s', (_, positions, chirps) => {
  const turnsOf = (chirp, transmitter) => (chirp * transmitter) / chirps;
  const txPositions = Array.from({ length: chirps }, (_, at) => positions[at] ?? 2);
  const radar = parseRadar({ ...board, txPositions, pulseRateHz: 5000 });
  const slowTimeCode = positions.flatMap((_, transmitter) =>
    txPositions.map((_, chirp) => {
      const radians = 2 * Math.PI * turnsOf(chirp, transmitter);
      return {
        chirp,
        transmitter,
        re: Math.cos(radians) / Math.sqrt(chirps),
        im: Math.sin(radians) / Math.sqrt(chirps),
      };
    }),
  );

  test('targets are found in their directions and at their speeds, folded or not', () => {
    const targets = [
      [15, -0.5, 0.3],
      [15, 0.35, 0.3],
      [30, 0.1, -1.4],
      [45, 0.6, 0],
    ].map(([cells, sine, speed]) => ({ rangeM: cells * CELL_M, sine, rangeRateMps: speed * SPEED_MPS }));
    const [pulses, ...others] = positions.map((position, transmitter) =>
      makePulses({ ...radar, txPositions: txPositions.map(() => position) }, targets, 16, {
        noise: Number(transmitter === 0),
        errorOf: (chirp) => [1, 2 * Math.PI * turnsOf(chirp, transmitter)],
      }),
    );
    for (const other of others)
      other.forEach(({ samples }, at) =>
        samples.forEach((value, index) => (pulses[at].samples[index] += value)),
      );
    const { detect } = createDetector(radar, { ...parseConfig({}).detect, slowTimeCode });
    const stages = [demix(radar), window(radar, { snapshots: 1, dopplerBins: 16 }), subspace(), map(detect)];
    const [{ detections }] = through(pulses, ...stages);
    expect(detections.toSorted((one, other) => one.sine - other.sine)).toMatchObject(
      targets
        .toSorted((one, other) => one.sine - other.sine)
        .map(({ sine, rangeRateMps }) => ({
          sine: expect.closeTo(sine, 2),
          rangeRateMps: expect.closeTo(rangeRateMps, 1),
        })),
    );
  });
});
