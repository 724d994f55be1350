import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { resultsOf, startCli, startCommand } from '../support/cli.js';
import { projectPath } from '../support/environment.js';
import { temporaryFiles, temporaryFolder } from '../support/files.js';
import { pointsOf, readIndexed, view } from '../support/ros.js';
import { eventually } from '../support/subscriber.js';

const RECORDING = projectPath('test/fixtures/coded-4x4.sigmf-meta');

test('replay writes the frames that it would print, and replaces a file only when forced', async () => {
  const path = temporaryFiles({ 'out.mcap': 'mine' });
  const [frames, refused] = await Promise.all([
    resultsOf('replay', RECORDING),
    startCommand(['replay', RECORDING, '--mcap', path]).ended,
  ]);
  expect([refused.code, refused.stderr, readFileSync(path, 'utf8')]).toEqual([
    2,
    expect.stringMatching(/--force/),
    'mine',
  ]);
  await resultsOf('replay', RECORDING, '--mcap', path, '--force');
  const { messages } = await readIndexed(path, { topics: ['/radar/points'] });
  expect(frames[0].detections).not.toEqual([]);
  expect(messages.map((cloud) => [Number(cloud.logTime) / 1e9, pointsOf(cloud).map(({ y }) => y)])).toEqual(
    frames.map(({ time, detections }) => [
      expect.closeTo(time, 8),
      detections.map(({ rangeM, sine }) => expect.closeTo(-rangeM * sine, 2)),
    ]),
  );
});

test('a viewer starts a served recording, and Ctrl-C finishes its file', async () => {
  const path = join(temporaryFolder(), 'out.mcap');
  const cli = startCli(['replay', RECORDING, '--serve', '--loop', '--port', '0', '--mcap', path]);
  const { messages, choose } = await view(await cli.origin());
  await choose('/radar/points');
  await eventually(() => expect(messages.length).toBeGreaterThan(12));
  cli.child.kill('SIGINT');
  const { code, stderr } = await cli.ended;
  const written = (await readIndexed(path, { topics: ['/radar/points'] })).messages;
  expect([code, stderr]).toEqual([0, expect.stringContaining(`after ${written.length} frames`)]);
  expect(written.slice(0, 12).map(pointsOf)).toEqual(messages.slice(0, 12).map(pointsOf));
});

test("ROS's libraries are not loaded until they are needed", async () => {
  const hook = temporaryFiles({
    'hook.cjs': `process.on('exit', () => console.error(Object.keys(require.cache).join()));`,
  });
  const loaded = async (...words) =>
    (await startCli(['replay', RECORDING, ...words], ['--require', hook]).ended).stderr;
  const serving = startCli(['replay', RECORDING, '--serve', '--port', '0'], ['--require', hook]);
  const [, withFile] = await Promise.all([serving.origin(), loaded('--mcap', `${hook}.mcap`)]);
  serving.child.kill('SIGINT');
  expect(withFile).toContain('@foxglove');
  expect((await serving.ended).stderr).not.toContain('@foxglove');
});
