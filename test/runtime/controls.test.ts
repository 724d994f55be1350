import { expect, test } from 'vitest';
import { NO_EDITS } from '../../simulator/edits.js';
import { parseConfig } from '../../src/config/schema.js';
import { applyControl, scenariosOf } from '../../src/runtime/playback/controls.js';

test('a scenario brings its own window, detect and track settings, and leaves the search as it was set', () => {
  const config = parseConfig({
    window: { snapshots: 4 },
    detect: { maxCells: 9 },
    track: { confirmHits: 7 },
  });
  const first = { scenario: 'custom', config, edits: NO_EDITS, paused: false, addedSoFar: 0 };
  const apply = (setup, control) => applyControl(setup, first, control, { timeSeconds: 0, truth: [] });
  expect(scenariosOf(first)).toEqual(expect.arrayContaining(['room', 'road']));

  const room = apply(apply(first, { method: 'beamforming', branches: [2, 1] }), { scenario: 'room' });
  expect(room.config.window.snapshots).toBeUndefined();
  expect(room.config.detect).toMatchObject({ maxCells: 512, method: 'beamforming', branches: [2, 1] });
  expect(room.config.track).toMatchObject({ confirmHits: 3, objects: 'people' });
  expect(apply(room, { scenario: 'road' }).config.track.objects).toBe('vehicles');

  const back = apply(room, { scenario: 'custom' }).config;
  expect([back.window, back.detect.maxCells, back.track]).toEqual([config.window, 9, config.track]);
});
