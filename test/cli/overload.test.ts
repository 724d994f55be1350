import { once } from 'node:events';
import { expect, test } from 'vitest';
import { temporaryFiles } from '../support/files.js';
import { eventually, scrape, subscribe } from '../support/subscriber.js';
import { SCENE, serveScene, slowing, startRun } from './scene.js';

test('at five times its rate it sheds whole windows, counts every pulse, keeps its track and recovers', async () => {
  const scene = { ...SCENE, simulator: { ...SCENE.simulator, maxLagSeconds: 0.25 } };
  const run = startRun(['--duration', '4.8'], ['--require', slowing(30, 90, 160)], scene);
  const { frames, closeCode } = await subscribe(await run.origin());
  await closeCode;
  const [processed, dropped] = /(\d+) pulses processed, (\d+) dropped/
    .exec((await run.ended).stderr)
    .slice(1)
    .map(Number);
  expect(processed + dropped).toBe(9600);
  expect(dropped % 64).toBe(0);
  const within = (first, end) => frames().filter(({ sequence }) => sequence >= first && sequence < end);
  expect(within(30, 90).length).toBeLessThan(20);
  expect(within(30, 90).length).toBeGreaterThan(2);
  expect(within(120, 150).length, 'it has recovered').toBeGreaterThan(20);
  expect(
    new Set(
      within(25, 150).flatMap(({ tracks }) =>
        tracks.filter(({ status }) => status !== 'tentative').map(({ id }) => id),
      ),
    ).size,
  ).toBe(1);
});

test("when the simulator's thread dies, the command fails", async () => {
  const preload = temporaryFiles({
    'fault.cjs': `const threads = require('node:worker_threads');
      const { Worker } = threads;
      if (threads.threadId === 1) threads.Worker = class extends Worker {
        constructor(...given) { super(...given); this.once('message', () => this.terminate()); }
      };
      require('node:module').syncBuiltinESMExports();`,
  });
  const { code, stderr } = await startRun([], ['--require', preload]).ended;
  expect(stderr).toContain("error: the simulator's thread stopped");
  expect(code).toBe(1);
});

test('a hundred stalled subscribers, a flood and garbage cost a reader no frame', async () => {
  const origin = await serveScene().origin();
  const reader = await subscribe(origin);
  // They ask for their streams only once all are in, since serving the first would hold up the rest on a busy machine.
  const crowd = await Promise.all(Array.from({ length: 102 }, () => subscribe(origin, '?topics=state')));
  await Promise.all(
    crowd.map(async ({ socket, messages }, at) => {
      socket.send('{"type":"subscribe","topics":["frame","map","truth"]}');
      while (!messages.some(({ type }) => type === 'map')) await once(socket, 'message');
      if (at >= 2) socket.pause();
    }),
  );
  const [flooding, garbling] = crowd;
  for (let count = 0; count < 1000; count++) flooding.socket.send('{"type":"subscribe","topics":[]}');
  garbling.socket.send(Buffer.from([0xdd, 0xff, 0xff, 0xff, 0xff, 1]));
  expect([await flooding.closeCode, await garbling.closeCode]).toEqual([1008, 1007]);
  for (let count = 0; count < 30; count++) await once(reader.socket, 'message');
  const sequences = reader.frames().map(({ sequence }) => sequence);
  expect(sequences.at(-1) - sequences[0] + 1).toBe(sequences.length);
  await eventually(async () => expect((await scrape(origin)).radar_subscribers).toBe(101));
});
