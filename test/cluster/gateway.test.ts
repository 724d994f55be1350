import { firstValueFrom } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../src/protocol/client-node.js';
import { serveScene } from '../cli/scene.js';
import { onPage, shareBrowser } from '../support/browser.js';
import { startCli, startCommand } from '../support/cli.js';
import { projectPath } from '../support/environment.js';
import { view } from '../support/ros.js';
import { eventually, scrape, subscribe } from '../support/subscriber.js';
import { startNats } from './nats.js';

const openPage = shareBrowser();

const startGateway = (url, port = '0', ...words) =>
  startCommand(['gateway', '--nats', url, '--port', port, ...words]);

function open(origin, options) {
  const client = connect(origin, options);
  onTestFinished(() => client.close());
  return client;
}

test("a gateway serves a radar's own messages, topics, controls and metrics", async (context) => {
  const { url } = await startNats(context);
  const [origin, guarded] = await Promise.all([
    startGateway(url).origin(),
    startGateway(url, '0', '--read-only').origin(),
  ]);
  expect((await scrape(origin)).radar_frames_total).toBe(0);
  const far = await subscribe(origin);
  const near = await subscribe(await serveScene(['--nats', url]).origin());
  await eventually(() => expect(near.frames().length).toBeGreaterThan(5));
  const frame = near.frames()[5];
  await eventually(() => expect(far.frames()).toContainEqual(frame));
  expect(far.messages[0]).toEqual(near.messages[0]);
  const viewer = await view(origin);
  await viewer.choose('/radar/points');
  await eventually(() => expect(viewer.messages.at(-1).width).toBeGreaterThan(0));
  const client = open(origin);
  expect((await firstValueFrom(client.maps$)).powerDb).toHaveLength(64);
  await client.control({ snrOffsetDb: 3 });
  await expect(client.control({ scenario: 'none' })).rejects.toThrow('scenario is "none"');
  await expect(open(guarded).control({ paused: true })).rejects.toThrow('read-only');
  expect(await firstValueFrom(open(guarded).state$)).toMatchObject({
    controllable: false,
    simulator: { snrOffsetDb: 3 },
  });
  const series = await scrape(origin);
  for (const name of [
    'radar_frames_total',
    'radar_pulses_total',
    'radar_stage_duration_seconds_count{stage="demix"}',
  ]) {
    expect(series[name], name).toBeGreaterThan(0);
  }
});

test('a gateway that restarts catches up, and its client misses no frame', async (context) => {
  const { url } = await startNats(context);
  await serveScene(['--nats', url]).origin();
  const first = startCli(['gateway', '--nats', url, '--port', '0']);
  const origin = await first.origin();
  const sequences = [];
  open(origin, { maxRetryMs: 250 }).frames$.subscribe(({ sequence }) => sequences.push(sequence));
  await eventually(() => expect(sequences.length).toBeGreaterThan(3));
  first.child.kill('SIGKILL');
  await first.ended;
  const before = sequences.length;
  await startGateway(url, new URL(origin).port).origin();
  await eventually(() => expect(sequences.length).toBeGreaterThan(before + 40));
  expect(sequences.map((sequence) => sequence - sequences[0])).toEqual([...sequences.keys()]);
});

test('one gateway serves several radars, a live one first, and its page offers them', async (context) => {
  const { url } = await startNats(context);
  await startCommand(['replay', projectPath('test/fixtures/coded-4x4'), '--nats', url, '--name', 'ended'])
    .ended;
  await serveScene(['--nats', url, '--name', 'north']).origin();
  await startCommand(['run', '--nats', url, '--name', 'south', '--preset', 'paper', '--port', '0']).origin();
  const origin = await startGateway(url).origin();
  await eventually(async () =>
    expect(await (await fetch(`${origin}/radars`)).json()).toEqual(['north', 'ended', 'south']),
  );
  expect((await firstValueFrom(open(origin).hello$)).radar.waveform.chips).toBe(128);
  expect((await firstValueFrom(open(origin, { radar: 'south' }).hello$)).radar.pulseRateHz).toBe(150);
  await expect(subscribe(origin, '?radar=east')).rejects.toThrow('404');
  expect(Object.keys(await scrape(origin)).filter((name) => name.startsWith('radar_frames_total'))).toEqual([
    'radar_frames_total{radar="ended"}',
    'radar_frames_total{radar="north"}',
    'radar_frames_total{radar="south"}',
  ]);
  const { page } = await openPage(context, origin);
  await page.selectOption('#radar', 'south');
  await onPage(async () => expect(await page.innerText('#verdict')).toContain('MBMP finds 5 targets'));
});
