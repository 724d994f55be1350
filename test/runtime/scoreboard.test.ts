import { expect, test } from 'vitest';
import { NO_EDITS } from '../../simulator/edits.js';
import { parseRadar } from '../../src/config/radar.js';
import { parseConfig } from '../../src/config/schema.js';
import { Scoreboard } from '../../src/runtime/playback/scoreboard.js';
import { SCENE } from '../cli/scene.js';

const radar = parseRadar(SCENE.radar);
const setupOf = (snrOffsetDb, scenario = 'custom', settings = SCENE) => ({
  scenario,
  config: parseConfig(settings),
  edits: { ...NO_EDITS, snrOffsetDb },
  addedSoFar: 0,
});
const at = (rangeM, sine = 0) => ({ id: rangeM, rangeM, sine, rangeRateMps: 0, xM: 0, yM: rangeM, snrDb: 0 });
const TRUTH = [at(400), at(900)];

/** Gives 16 frames a second, and counts the messages that fell due. */
const play = (board, seconds, found) =>
  Array.from({ length: 16 * seconds }, (_, frame) =>
    board.take({ time: frame / 16, detections: [], tracks: [], ...found }, TRUTH),
  ).filter(Boolean).length;

test('scores each setting apart once it has settled, and keeps the last two that lasted', () => {
  const board = new Scoreboard(setupOf(0), radar);
  // 3 m too far, and 4 m to the side.
  expect(play(board, 2, { detections: [at(403, 0.01), at(1500), at(1700)] })).toBe(7);
  const first = board.message.current;
  expect(first).toMatchObject({ frames: 28, detectionRate: 0.5, ghostsPerFrame: 2 });
  expect(first.positionErrorM).toBeCloseTo(5, 1);

  board.follow(setupOf(0), radar);
  expect(board.message).toMatchObject({ current: first, earlier: [] });
  board.follow(setupOf(-1), radar);
  play(board, 1, {});
  board.follow(setupOf(-2), radar);
  play(board, 2, {});
  expect(board.message).toMatchObject({
    current: { detectionRate: 0, positionErrorM: undefined },
    earlier: [first],
  });

  board.follow(setupOf(-2), { ...radar, txPositions: [0, 3] });
  play(board, 2, {});
  board.follow(setupOf(-3), radar);
  expect(board.message.earlier.map(({ settings }) => [settings.array, settings.snrOffsetDb])).toEqual([
    [2, -2],
    [1, -2],
  ]);
  board.follow(setupOf(-3, 'other'), radar);
  expect(board.message.earlier).toEqual([]);
});

test('scores objects by their tracks', () => {
  const board = new Scoreboard(setupOf(0, 'room', { simulator: { objects: { walkers: 2 } } }), radar);
  play(board, 2, { tracks: [400.25, 600].map((yM, id) => ({ id, status: 'confirmed', xM: 0, yM })) });
  expect(board.message).toMatchObject({
    of: 'objects',
    current: { frames: 8, detectionRate: 0.5, ghostsPerFrame: 1, positionErrorM: 0.25 },
  });
});
