import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startCommand } from '../support/cli.js';
import { temporaryFolder } from '../support/files.js';
import { record, scenePulses } from './scene.js';

const pulses = await scenePulses(0.1);
const replay = (...words) => startCommand(['replay', record(pulses), ...words]).ended;

test('draws the first frame played, or the one asked for, beside other files', async () => {
  const [plot, table] = ['frame.svg', 'all.csv'].map((name) => join(temporaryFolder(), name));
  expect(await replay('--plot', plot, '--start', '0.03')).toMatchObject({
    code: 0,
    stdout: '',
    stderr: `Drew frame 1 in ${plot}.\n`,
  });
  expect(readFileSync(plot, 'utf8')).toMatch(/scene.sigmf-meta: frame 1, at 0.048 s.*detections: 1</s);
  expect((await replay('--plot', plot)).stderr).toContain('exists');
  const { stderr } = await replay('--plot', plot, '--plot-frame', '2', '--force', '--detections', table);
  expect(stderr).toMatch(/Wrote 3 frames.*\nDrew frame 2/);
});

test.each([
  [['--plot-frame', '3'], 'they run from 0 to 2'],
  [['--duration', '0.01'], 'none was played'],
  [['--serve'], 'cannot be used with'],
  [['--plot', 'frame.png'], 'end its name in .svg'],
  [['--plot', '-', '--tracks', '-'], 'already being read or written'],
])('refuses %j, and leaves no file', async (words, message) => {
  const plot = join(temporaryFolder(), 'frame.svg');
  const { code, stderr } = await replay('--plot', plot, ...words);
  expect(stderr).toContain(message);
  expect([code > 0, existsSync(plot)]).toEqual([true, false]);
});
