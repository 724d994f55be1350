import { once } from 'node:events';
import { pack } from 'msgpackr';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { encode } from '../../../src/protocol/codec.js';
import { startServer } from '../../../src/sinks/websocket/server.js';
import { exampleFrame, exampleHello } from '../../support/messages.js';
import { eventually, scrape, streamUrl, subscribe } from '../../support/subscriber.js';

vi.mock('../../../src/protocol/codec.js', { spy: true });

async function start(options = {}) {
  const server = await startServer({ port: 0, ...options });
  onTestFinished(() => server.close());
  return server;
}

test('every subscriber gets the hello and then the frames, each encoded once a format', async () => {
  const server = await start();
  vi.mocked(encode).mockClear();
  const early = await subscribe(server.origin);
  server.endpoint.publish(exampleHello());
  const queries = ['', '?format=msgpack', '?format=json', '?format=json'];
  const late = await Promise.all(queries.map((query) => subscribe(server.origin, query)));
  const firstJson = once(late[2].socket, 'message');
  server.endpoint.publish(exampleFrame(0));
  for (const { messages } of [early, ...late]) {
    await eventually(() => expect(messages).toEqual([exampleHello(), exampleFrame(0)]));
  }
  expect((await firstJson)[1], 'JSON is sent as text').toBe(false);
  expect(encode).toHaveBeenCalledTimes(4);
});

test('a new hello reaches subscribers, and replaces the old one for newcomers', async () => {
  const server = await start();
  const [first, second] = [exampleHello(), exampleHello({ carrierHz: 24e9 })];
  server.endpoint.publish(first);
  const early = await subscribe(server.origin);
  server.endpoint.publish(second);
  const late = await subscribe(server.origin);
  await eventually(() => expect([early.messages, late.messages]).toEqual([[first, second], [second]]));
});

test('a stalled subscriber misses frames, which are counted, and the others miss none', async () => {
  const server = await start();
  const [stalled, healthy] = [await subscribe(server.origin), await subscribe(server.origin)];
  stalled.socket.pause();
  const dropped = async () =>
    (await server.endpoint.metrics.registry.getSingleMetric('radar_subscriber_frames_dropped_total').get())
      .values[0].value;
  let sent = 0;
  for (; sent < 1000 && (await dropped()) < 5; sent++) {
    server.endpoint.publish(exampleFrame(sent, 1000));
    await once(healthy.socket, 'message');
  }
  expect(await dropped()).toBe(5);
  expect(healthy.frames()).toHaveLength(sent);

  stalled.socket.resume();
  await eventually(() => expect(stalled.frames()).toHaveLength(sent - 5));
  expect(stalled.frames().at(-1)?.sequence, 'it skips to the newest').toBe(sent - 1);
});

test('a subscriber that stalls before its first pong is behind long before the kernel is full', async () => {
  const server = await start();
  const stalled = new WebSocket(streamUrl(server.origin), { autoPong: false });
  onTestFinished(() => stalled.terminate());
  await once(stalled, 'open');
  // It goes on reading, as the kernel does for one that has stalled.
  const healthy = await subscribe(server.origin);
  for (let sent = 0; sent < 30; sent++) {
    server.endpoint.publish(exampleFrame(sent, 1000));
    await once(healthy.socket, 'message');
  }
  // A large frame counts as 48 KiB, so the ping after 20 is the first past 768 KiB. The newest frame is held.
  expect((await scrape(server.origin)).radar_subscriber_frames_dropped_total).toBe(9);
  expect(healthy.frames()).toHaveLength(30);
});

test('a request may give its numbers as 64-bit integers', async () => {
  const { socket, messages } = await subscribe((await start()).origin);
  socket.send(pack({ type: 'subscribe', id: 7n, topics: ['frame'], maxRateHz: 10n, focus: { trackId: 3n } }));
  await eventually(() => expect(messages).toEqual([{ type: 'reply', id: 7 }]));
});

test.each([
  ['an oversized message', Buffer.alloc(64 * 1024 + 1), true, 1009],
  ['text that is not UTF-8', Buffer.from([0xff, 0xfe]), false, 1007],
])('%s ends that connection only', async (_, data, binary, code) => {
  const server = await start();
  const [rude, polite] = [await subscribe(server.origin), await subscribe(server.origin)];
  rude.socket.send(data, { binary });
  expect(await rude.closeCode).toBe(code);
  server.endpoint.publish(exampleFrame(0));
  await eventually(() => expect(polite.frames()).toHaveLength(1));
  await eventually(async () => expect((await scrape(server.origin)).radar_subscribers).toBe(1));
});

test('a peer that answers no ping is cut off within 30 s', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const server = await start();
  const [silent, alive] = [await subscribe(server.origin), await subscribe(server.origin)];
  silent.socket.pong = () => {};
  for (let round = 0; round < 7; round++) {
    // The answer to a ping of our own shows that the server has read the pong before it.
    for (const { socket } of [alive, alive, silent]) {
      socket.ping();
      await once(socket, 'pong');
    }
    vi.advanceTimersByTime(4000);
  }
  expect(await silent.closeCode).toBe(1006);
  expect(alive.socket.readyState).toBe(WebSocket.OPEN);
});

test('a wrong path, a wrong format and one subscriber too many are refused', async () => {
  const { origin } = await start({ maxSubscribers: 1 });
  await expect(subscribe(origin, 's')).rejects.toThrow('404');
  for (const query of ['?format=xml', '?topics=maps', '?maxRateHz=0']) {
    await expect(subscribe(origin, query)).rejects.toThrow('400');
  }
  await subscribe(origin);
  await expect(subscribe(origin)).rejects.toThrow('503');
});

test.each([
  ['GET', '/', 200, 'text/html'],
  ['GET', '/healthz?from=probe', 503, 'text/plain'],
  ['HEAD', '/metrics', 200, 'version=0.0.4'],
  ['GET', '/stream', 426, 'text/plain'],
  ['GET', '//', 404, 'text/plain'],
  ['POST', '/metrics', 405, 'text/plain'],
])('%s %s answers %d', async (method, path, status, type) => {
  const response = await fetch((await start()).origin + path, { method });
  expect(response.status).toBe(status);
  expect(response.headers.get('content-type')).toContain(type);
});

test('every series exists from the first scrape, and follows the frames', async () => {
  const server = await start();
  const radarSeries = async () =>
    Object.fromEntries(
      Object.entries(await scrape(server.origin)).filter(([name]) => name.startsWith('radar_')),
    );
  const before = await radarSeries();
  const { radar_manifold_error_db: unmeasured, ...counted } = before;
  expect([unmeasured, new Set(Object.values(counted))]).toEqual([NaN, new Set([0])]);

  server.endpoint.publish(exampleFrame(0, 3));
  const health = { manifoldErrorDb: -21, clippedShare: 0.25, interferedShare: 0.5 };
  server.endpoint.publish({ ...exampleFrame(1, 2), latencySeconds: NaN, health });
  server.endpoint.metrics.observeStages({
    demix: 9e-6,
    window: 1e-4,
    subspace: 1e-3,
    detect: 0.9,
    track: NaN,
  });
  const after = await radarSeries();
  expect(Object.keys(after)).toEqual(Object.keys(before));
  expect(after).toMatchObject({
    radar_frames_total: 2,
    radar_tracks: 2,
    radar_manifold_error_db: -21,
    radar_clipped_share: 0.25,
    radar_interfered_share: 0.5,
    radar_search_nodes_sum: 62,
    radar_frame_latency_seconds_count: 1,
    'radar_frame_latency_seconds_bucket{le="0.002"}': 0,
    'radar_frame_latency_seconds_bucket{le="0.003"}': 1,
    'radar_stage_duration_seconds_bucket{le="0.00001",stage="demix"}': 1,
    'radar_stage_duration_seconds_bucket{le="0.7",stage="detect"}': 0,
    'radar_stage_duration_seconds_bucket{le="1",stage="detect"}': 1,
  });
});

test('closing delivers the last frame, says goodbye, outlasts no stalled peer and frees the port', async () => {
  const server = await startServer({ port: 0 });
  const [healthy, stalled] = [await subscribe(server.origin), await subscribe(server.origin)];
  stalled.socket.pause();
  server.endpoint.publish(exampleFrame(0));
  await server.close();
  expect(await healthy.closeCode).toBe(1001);
  expect(healthy.frames()).toHaveLength(1);
  expect((await start({ port: Number(new URL(server.origin).port) })).origin).toBe(server.origin);
});

test('/healthz fails once frames stop, unless they were paused or slowed', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const { origin, endpoint } = await start();
  const statusAfter = async (seconds) => {
    vi.advanceTimersByTime(1000 * seconds);
    return (await fetch(`${origin}/healthz`)).status;
  };
  endpoint.publish(exampleHello());
  endpoint.publish(exampleFrame(0));
  expect([await statusAfter(2), await statusAfter(2)]).toEqual([200, 503]);
  endpoint.publish(exampleFrame(1));
  endpoint.publish({ type: 'state', controllable: true, paused: true });
  expect(await statusAfter(60)).toBe(200);
  endpoint.publish({ type: 'state', controllable: true, paused: false });
  expect([await statusAfter(1), await statusAfter(3)]).toEqual([200, 503]);
  endpoint.publish({ type: 'state', controllable: true, paused: false, playback: { speed: 0.01 } });
  expect([await statusAfter(8), await statusAfter(1)]).toEqual([200, 503]);
});
