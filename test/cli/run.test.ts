import { spawnSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { startServer } from '../../src/sinks/websocket/server.js';
import { startCommand } from '../support/cli.js';
import { temporaryFiles } from '../support/files.js';
import { needProgram } from '../support/environment.js';
import { eventually, scrape, subscribe } from '../support/subscriber.js';
import { expectTarget, SCENE, serveScene, startRun } from './scene.js';

test('streams tracks with their latency, counts them, and closes cleanly on Ctrl-C', async () => {
  const run = startRun();
  const origin = await run.origin();
  const { messages, frames, closeCode } = await subscribe(origin);
  await eventually(() => expect(frames().length).toBeGreaterThan(10));
  expect(messages[0]).toMatchObject({ type: 'hello', version: 1, radar: SCENE.radar });
  expectTarget(frames().at(-1));
  for (const [index, frame] of frames().entries()) {
    expect(frame.sequence).toBe(frames()[0].sequence + index);
    expect(frame.latencySeconds).toBeGreaterThan(0);
    expect(frame).not.toHaveProperty('dueSeconds');
  }

  const metrics = await scrape(origin);
  expect(metrics.radar_subscribers).toBe(1);
  expect(metrics.radar_pulses_total).toBeGreaterThanOrEqual(64 * 10);
  expect(metrics.radar_frame_latency_seconds_count).toBe(metrics.radar_frames_total);
  for (const stage of ['demix', 'window', 'subspace', 'detect', 'track']) {
    expect(metrics[`radar_stage_duration_seconds_sum{stage="${stage}"}`]).toBeGreaterThan(0);
  }

  run.child.kill('SIGINT');
  expect(await closeCode).toBe(1001);
  expect(await run.ended).toMatchObject({ code: 0, stdout: '' });
});

test('--duration covers exactly that much radar time, and the warm-up is not counted', async () => {
  const { code, stderr } = await serveScene(['--duration', '0.25']).ended;
  expect(stderr).toContain('7 frames: 500 pulses processed, 0 dropped');
  expect(code).toBe(0);
});

test('promtool accepts the metrics', async (context) => {
  const promtool = needProgram(context, ['promtool']);
  const origin = await serveScene().origin();
  await eventually(async () => expect((await scrape(origin)).radar_frames_total).toBeGreaterThan(0));
  const input = await (await fetch(`${origin}/metrics`)).text();
  expect(spawnSync(promtool, ['check', 'metrics'], { input, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stderr: '',
  });
});

test('a port in use gets one line', async () => {
  const other = await startServer({ port: 0 });
  onTestFinished(() => other.close());
  const { port } = new URL(other.origin);
  const { code, stderr } = await startCommand(['run', '--port', port]).ended;
  expect(stderr).toBe(`error: port ${port} on 127.0.0.1 is already in use: choose another with --port\n`);
  expect(code).toBe(1);
});

test.each([
  ['exits', 'process.exit(0)', "the pipeline's thread stopped"],
  ['throws', 'throw new Error("broken")', 'broken'],
])('when the pipeline thread %s, the command fails', async (_, fault, cause) => {
  const preload = temporaryFiles({
    'fault.cjs': `if (require('node:worker_threads').threadId === 1) setTimeout(() => { ${fault} }, 100);`,
  });
  const { code, stderr } = await startRun([], ['--require', preload]).ended;
  expect(stderr.trimEnd().split('\n').at(-1)).toContain(`error: ${cause}`);
  expect(code).toBe(1);
});
