import { map, take } from 'rxjs';
import { expect, test } from 'vitest';
import { DetectorCache } from '../../src/cluster/worker.js';
import { presets } from '../../src/config/presets.js';
import { parseConfig } from '../../src/config/schema.js';
import { createDetector } from '../../src/detection/detector.js';
import { pipeline } from '../../src/pipeline.js';
import { openSimulation } from '../../src/sources/simulator.js';

/** Uses these detectors in turn, each of its own size once it has worked, and gives those that had to be made. */
function made(keys: string[], mebibytesOf: (key: string) => number): string[] {
  const cache = new DetectorCache();
  return keys.filter((key) => {
    let [isMade, bytes] = [false, 0];
    const create = () => ((isMade = true), { heldBytes: () => bytes });
    cache.use(key, create, () => (bytes = 2 ** 20 * mebibytesOf(key)));
    return isMade;
  });
}

test('the detectors used last are kept, up to 256 MiB or 128 of them, and always the latest', () => {
  expect(made([...'abacab'], () => 100)).toEqual([...'abcb']);
  expect(made([...'aZZa'], (key) => (key === 'Z' ? 300 : 1))).toEqual([...'aZa']);
  const many = Array.from({ length: 129 }, (_, at) => `${at}`);
  expect(made([...many, '1', '0'], () => 0)).toEqual([...many, '0']);
});

test("a detector's weight counts its kernels, and a baseline's tables too", async () => {
  const { radar, pulses } = openSimulation(presets.paper);
  const detectors = ['mbmp', 'omp'].map((method) =>
    createDetector(radar, parseConfig({ detect: { method } }).detect),
  );
  const before = detectors[0].heldBytes();
  const detect = map((window) => detectors.map((detector) => detector.detect(window))[0]);
  await pulses()
    .pipe(pipeline(radar, presets.paper, { detect }), take(1))
    .forEach(() => {});
  expect(detectors[0].heldBytes() - before).toBeGreaterThanOrEqual(2 ** 16);
  const unused = createDetector(radar, parseConfig({ detect: { method: 'omp' } }).detect);
  expect(unused.heldBytes()).toBe(before);
  expect(detectors[1].heldBytes()).toBeGreaterThan(before + 2 ** 17);
});
