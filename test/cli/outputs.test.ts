import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkOutputs } from '../../src/runtime/runner/outputs.js';
import { resultsOf, startCli, startCommand } from '../support/cli.js';
import { projectPath } from '../support/environment.js';
import { temporaryFiles, temporaryFolder } from '../support/files.js';

const RECORDING = projectPath('test/fixtures/format-1.1/scene.sigmf-meta');
/** Its tracks are several times what a pipe holds. */
const CLOUD = `time,xM,yM,rangeRateMps\n${Array.from({ length: 3000 }, (_, at) => `${at / 10},1,5,0\n`).join('')}`;

test('- is standard output, and gets what a file would', async () => {
  const tracks = join(temporaryFolder(), 'tracks.jsonl');
  const printed = await resultsOf('replay', RECORDING, '--detections', '-', '--tracks', tracks);
  expect(printed[0]).toMatchObject({ sequence: expect.any(Number), snrDb: expect.any(Number) });
  expect(readFileSync(tracks, 'utf8')).toMatch(/"status"/);
  expect(existsSync('-')).toBe(false);
});

test('a table can pass from standard input to standard output, and a slow reader loses nothing', async () => {
  const { child, ended } = startCli(['track', '-', '--tracks', '-']);
  child.stdin.end(CLOUD);
  child.stdout.once('data', () => {
    child.stdout.pause();
    setTimeout(() => child.stdout.resume(), 300);
  });
  const { code, stdout, stderr } = await ended;
  expect({ code, stderr }).toEqual({ code: 0, stderr: 'Wrote 3000 frames to standard output.\n' });
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).sequence),
  ).toEqual([...Array(3000).keys()]);
});

test('a reader that leaves is no failure', async () => {
  const { child, ended } = startCli(['track', temporaryFiles({ 'a.csv': CLOUD }), '--tracks', '-']);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test('standard output takes one output, and no recording', () => {
  expect(() => checkOutputs({ tracks: '-', mcap: '-' })).toThrow(/standard output is already/);
  expect(() => checkOutputs({ record: '-' })).toThrow(/standard output, which cannot hold/);
});

test.each(['simulate -', 'design --output -', 'reproduce --output -'])('%s is refused', async (command) => {
  const { code, stderr } = await startCommand(command.split(' ')).ended;
  expect({ code, stderr }).toEqual({
    code: 2,
    stderr: expect.stringMatching(/standard output, which cannot hold/),
  });
});
