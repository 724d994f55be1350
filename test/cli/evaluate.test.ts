// Quick seeded versions of the pipeline's figures.
import { expect, test } from 'vitest';
import { createScorer } from '../../src/experiments/score.js';
import { parseRadar } from '../../src/config/radar.js';
import { startCommand } from '../support/cli.js';
import { temporaryFiles } from '../support/files.js';
import { SCENE } from './scene.js';

async function evaluate(settings, ...words) {
  const config = temporaryFiles({ 'scene.json': JSON.stringify(settings) });
  const { stdout, stderr } = await startCommand([
    'evaluate',
    '--json',
    '--config',
    config,
    '--duration',
    '0.5',
    ...words,
  ]).ended;
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

const impaired = (impairments) => ({ simulator: { impairments } });
const clutter = {
  simulator: {
    impairments: { clutter: { count: 200, snrDb: -10 } },
    targets: [3, -9].map((vyMps) => ({ xM: 200, yM: 1200, vyMps })),
  },
};

test.each([
  ['the reference load', {}],
  ['5° of phase error', impaired({ phaseErrorDeg: 5 })],
  ['gain and position errors', impaired({ gainErrorDb: 0.5, positionErrorWavelengths: 0.02 })],
  ['dead antennas', impaired({ deadReceivers: [2], deadTransmitters: [5] })],
  ['clipping', impaired({ clipLevel: 1 })],
  ['clutter that is removed', { ...clutter, window: { removeClutter: true } }],
  // So near the edge a formation's members would lie within a beamwidth of each other.
  ['targets near 90°', { simulator: { randomTargets: { azimuthDeg: [75, 90], formation: 0 } } }],
  ['fluctuating targets', { simulator: { randomTargets: { fluctuating: true } } }],
  [
    'a fast target across the beam',
    { simulator: { targets: [{ xM: 100, yM: 1100, vxMps: -50, vyMps: 28 }] } },
  ],
])('%s: targets are found, without ghosts', async (_, settings) => {
  const score = await evaluate(settings, '--duration', '0.25');
  expect(score.detectionRate).toBeGreaterThanOrEqual(0.98);
  expect(score.ghostsPerFrame).toBeLessThanOrEqual(0.2);
  expect(score.falseTracksPerFrame).toBeLessThanOrEqual(0.01);
});

test('clutter shows unless it is removed', async () => {
  expect((await evaluate(clutter, '--duration', '0.04')).ghostsPerFrame).toBeGreaterThan(100);
});

test('crossing targets keep their ids', async () => {
  expect(await evaluate({}, '--preset', 'crossing', '--duration', '6.5')).toMatchObject({
    idSwitches: 0,
    frames: 203,
  });
});

test('the score counts a miss, a ghost, a false track and a switch', () => {
  const scorer = createScorer();
  const take = scorer.begin(parseRadar(SCENE.radar), 64);
  const at = (rangeM) => ({ rangeM, sine: 0, azimuthDeg: 0, rangeRateMps: 0, xM: 0, yM: rangeM, snrDb: 0 });
  const track = (id, rangeM) => ({ ...at(rangeM), id, status: 'confirmed' });
  const truth = [{ ...at(900), id: 1 }];
  take({ detections: [at(903)], tracks: [track(1, 904)] }, truth);
  take({ detections: [at(300)], tracks: [track(2, 900), track(3, 300)] }, truth);
  const score = scorer.score();
  expect(score).toMatchObject({
    detectionRate: 0.5,
    ghostsPerFrame: 0.5,
    falseTracksPerFrame: 0.5,
    idSwitches: 1,
  });
  expect(score.errors.rangeM.rms).toBe(3);
  expect(score.gospaM).toBeCloseTo((4 + score.gospaCutOffM / Math.SQRT2) / 2);
});

test('where two targets meet, the score pairs each with the detection of its own range rate', () => {
  const scorer = createScorer();
  const at = (rangeM, rangeRateMps) => ({ rangeM, sine: 0, rangeRateMps, xM: 0, yM: rangeM, snrDb: 0 });
  scorer.begin(parseRadar(SCENE.radar), 64)({ detections: [at(900, -9), at(901, 9)], tracks: [] }, [
    { ...at(900, 9), id: 1 },
    { ...at(901, -9), id: 2 },
  ]);
  expect(scorer.score()).toMatchObject({ detectionRate: 1, errors: { rangeRateMps: { rms: 0 } } });
});
