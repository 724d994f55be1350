import { expect, test } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { createObjectScorer } from '../../src/experiments/score-objects.js';
import { resultsOf } from '../support/cli.js';
import { chirpRadar } from '../support/echoes.js';

const person = (id, xM, more = {}) => ({ id, xM, yM: 4, lengthM: 0.3, widthM: 0.5, ...more });
const track = (id, xM, more = {}) => ({ id, xM, yM: 4, status: 'confirmed', ...more });

function scoreOf(frames, radar = chirpRadar) {
  const scorer = createObjectScorer();
  const take = scorer.begin(parseRadar(radar));
  for (const [truth, tracks] of frames) take({ tracks }, truth);
  return scorer.score();
}

test('an object has one track, and a second or a stray is another, coasting or not', () => {
  const tracks = [
    track(1, 0.1),
    track(2, 0.3),
    track(3, 3.8, { status: 'coasting' }),
    track(4, 3, { status: 'tentative' }),
  ];
  expect(scoreOf([[[person(1, 0), person(2, 3)], tracks]])).toEqual({
    frames: 1,
    trackedRate: 0.5,
    otherTracksPerFrame: 2,
    idSwitches: 0,
    positionErrorM: expect.closeTo(0.1, 9),
  });
});

test("a track at a car's bumper is on the car", () => {
  const car = person(1, 0, { lengthM: 4.5, widthM: 1.8 });
  expect(scoreOf([[[car], [track(1, 0, { yM: 1.8 })]]]).trackedRate).toBe(1);
});

test('a close pass is no switch, but tracks that leave with the wrong people are two', () => {
  const frameOf = (xM, trackXM) => [
    [person(1, xM), person(2, -xM)],
    [track(7, trackXM), track(8, -trackXM)],
  ];
  expect(scoreOf([frameOf(-1, -1), frameOf(-0.1, 0.1), frameOf(1, 1)]).idSwitches).toBe(0);
  expect(scoreOf([frameOf(-1, -1), frameOf(-0.1, -0.1), frameOf(1, -1)]).idSwitches).toBe(2);
});

test('a line above the people sees their distance from its axis, and a plane their place', () => {
  const truth = [person(1, 0, { zM: -3 })];
  const planar = { ...chirpRadar, txPositions: [0, 0], txHeights: [0, 2] };
  expect(scoreOf([[truth, [track(1, 0, { yM: 5 })]]]).positionErrorM).toBe(0);
  expect(scoreOf([[truth, [track(1, 0)]]], planar).positionErrorM).toBe(0);
});

test.each([
  ['room', 0.1],
  ['road', 0.5],
])('evaluate scores the %s as objects', async (preset, mostOtherTracks) => {
  const [score] = await resultsOf('evaluate', '--preset', preset, '--duration', '2', '--json');
  expect(score.trackedRate).toBeGreaterThan(0.5);
  expect(score.otherTracksPerFrame).toBeLessThan(mostOtherTracks);
});
