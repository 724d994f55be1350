import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parseAntennas, parseNodes } from '../../src/cli/sweep.js';
import { mergeSettings } from '../../src/config/merge.js';
import { presets } from '../../src/config/presets.js';
import { parseConfig } from '../../src/config/schema.js';
import { sweep } from '../../src/experiments/sweep.js';
import { openSimulation } from '../../src/sources/simulator.js';
import { startCommand } from '../support/cli.js';
import { temporaryFiles } from '../support/files.js';

const crowded = (settings = {}) => parseConfig(mergeSettings(presets.crowded, settings));

test('on `crowded`, one branch fails in most frames and the default tree succeeds in most', async () => {
  const config = crowded();
  const [one, tree] = await sweep(config, { nodes: [1, config.detect.maxNodes] }, 24, 0.05, () => {});
  expect([one.frames, tree.frames]).toEqual([24, 24]);
  expect(one.right.value).toBeLessThan(0.55);
  expect(tree.right.value).toBeGreaterThan(0.7);
});

test('each seed of `crowded` has five new directions, well beyond a tight formation', () => {
  const [one, other] = [1, 2].map((seed) =>
    openSimulation(crowded({ simulator: { seed } }))
      .truthAt(0)
      .map(({ sine }) => sine),
  );
  expect(new Set([...one, ...other]).size).toBe(10);
  expect(Math.max(...one) - Math.min(...one)).toBeGreaterThan(0.3);
});

test('a sweep gives a table, a CSV file and two plots', async () => {
  const name = join(dirname(temporaryFiles({ 'other.txt': '' })), 'trade');
  const words = 'evaluate --preset crowded --antennas 2x2,8x8 --nodes 4 --seeds 2 --duration 0.1 --output';
  const { stdout } = await startCommand([...words.split(' '), name]).ended;
  expect(stdout).toMatch(/2×2 +4 +4 +0\.0%.*\n8×8 +4 +4 +100\.0%/);
  expect(readFileSync(`${name}.csv`, 'utf8')).toMatch(/frameSeconds\r?\n2,2,4,4,0,.*\r?\n8,8,4,4,1,/);
  for (const ending of ['.svg', '-time.svg'])
    expect(readFileSync(name + ending, 'utf8').match(/<circle cx="[\d.]+" cy="[\d.]+"/g)).toHaveLength(2);
});

test('a sweep that would vary nothing is refused', async () => {
  const run = (config, given) => sweep(config, given, 1, 0.05, () => {});
  await expect(run(crowded({ detect: { branches: [2] } }), { nodes: [1] })).rejects.toThrow(
    'leave out the branches',
  );
  await expect(run(crowded({ radar: { txPositions: [0] } }), { antennas: [[2, 2]] })).rejects.toThrow(
    'txPositions',
  );
  await expect(run(parseConfig(presets.room), { nodes: [1] })).rejects.toThrow('point targets');
  expect(() => parseAntennas('4')).toThrow('such as 4x4');
  expect(() => parseNodes('1,0')).toThrow();
});
