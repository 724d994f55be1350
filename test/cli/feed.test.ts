import { once } from 'node:events';
import { pack } from 'msgpackr';
import { from } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { parseWindow } from '../../src/config/stages.js';
import { monotonicSeconds } from '../../src/clock.js';
import { feedPulses } from '../../src/sources/feed.js';
import { eventually, scrape, subscribe } from '../support/subscriber.js';
import { SCENE, serveScene } from './scene.js';

const PULSE_BYTES = 128 * 4 * 8;
const pulses = (sequence, count) =>
  pack({ type: 'pulses', sequence, samples: Buffer.alloc(count * PULSE_BYTES) });

async function connect(origin, query = '') {
  const socket = new WebSocket(`${origin.replace('http', 'ws')}/feed${query}`);
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  return socket;
}

test('a gap, a repeat and a NaN cost their own windows and are counted; a bad message ends its connection', async () => {
  const origin = await serveScene(['--feed', '--token', 'secret']).origin();
  await expect(connect(origin)).rejects.toThrow('401');
  const { frames } = await subscribe(origin, '?token=secret');
  const sender = await connect(origin, '?token=secret');
  const spoilt = pack({ type: 'pulses', sequence: 192, samples: Buffer.alloc(PULSE_BYTES, 0xff) });
  for (const message of [pulses(0, 70), pulses(73, 119), pulses(100, 1), spoilt, pulses(193, 127)])
    sender.send(message);
  sender.send(pack({ type: 'pulses', sequence: 320, samples: Buffer.alloc(7) }));
  const [code, reason] = await once(sender, 'close');
  expect([code, `${reason}`]).toEqual([
    1007,
    'samples has 7 bytes: send whole pulses, each 4096 bytes of cf32_le',
  ]);
  await eventually(() => expect(frames().map(({ sequence }) => sequence)).toEqual([0, 2, 4]));
  await eventually(async () =>
    expect(await scrape(origin, '?token=secret')).toMatchObject({
      radar_pulses_total: 316,
      radar_pulses_dropped_total: 5,
    }),
  );
});

test('a new sender replaces the old one', async () => {
  const origin = await serveScene(['--feed']).origin();
  const closed = once(await connect(origin), 'close');
  await connect(origin);
  expect((await closed)[0]).toBe(1008);
});

test('pulses that have waited too long are shed by whole windows', () => {
  const deliveries = [0, 9, 9, 9, 0, 0].map((age, at) => ({
    sequence: 32 * at,
    datatype: 'cf32_le',
    bytes: new ArrayBuffer(32 * PULSE_BYTES),
    arrivedSeconds: monotonicSeconds() - age,
    isFirst: at === 0,
  }));
  const windows = new Map();
  let dropped = 0;
  feedPulses(
    from(deliveries),
    SCENE.radar,
    parseWindow(SCENE.radar),
    8,
    (count) => (dropped += count),
  ).subscribe(({ index }) => windows.set(index >> 6, (windows.get(index >> 6) ?? 0) + 1));
  expect([[...windows], dropped]).toEqual([
    [
      [0, 64],
      [2, 64],
    ],
    64,
  ]);
});

test('a sender whose numbers never fit its pulses is warned of, once', async () => {
  const run = serveScene(['--feed']);
  const sender = await connect(await run.origin());
  for (let message = 0; message < 20; message++) sender.send(pulses(16 * message, 32));
  sender.close();
  await once(sender, 'close');
  run.stop();
  expect((await run.ended).stderr.match(/hold 32 pulses .* rises by 16/g)).toHaveLength(1);
});
