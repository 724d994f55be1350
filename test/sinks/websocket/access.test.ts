import { once } from 'node:events';
import { get } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { serverSchema } from '../../../src/config/server.js';
import { createGatekeeper } from '../../../src/sinks/websocket/access.js';
import { startServer } from '../../../src/sinks/websocket/server.js';
import { serveScene } from '../../cli/scene.js';
import { startCommand } from '../../support/cli.js';
import { temporaryFiles } from '../../support/files.js';
import { streamUrl, subscribe } from '../../support/subscriber.js';

async function start(options = {}) {
  const server = await startServer({ port: 0, ...options });
  onTestFinished(() => server.close());
  return server.origin;
}

async function statusOf(origin, path, headers = {}) {
  const { hostname, port } = new URL(origin);
  const [response] = await once(get({ hostname, port, path, headers }), 'response');
  response.resume();
  return response.statusCode;
}

const upgrade = (origin, query, headers = {}) =>
  new Promise((resolve) => {
    const socket = new WebSocket(streamUrl(origin, query), { headers });
    socket.on('open', () => (socket.close(), resolve(101)));
    socket.on('error', ({ message }) => resolve(Number(/\d{3}$/.exec(message)?.[0])));
  });

test.each([
  ['http://localhost:5173', 101],
  ['http://[::1]:3000', 101],
  ['https://app.example.com', 101],
  ['https://app.example.com:8443', 403],
  ['http://localhost.example.com', 403],
  ['http://127.0.0.1.example.com', 403],
  ['null', 403],
])('a page from %s gets %d', async (origin, status) => {
  expect(await upgrade(await start({ allowedOrigins: ['https://App.example.com/'] }), '', { origin })).toBe(
    status,
  );
});

test('only known names are served, and their own pages may connect', async () => {
  const origin = await start({ allowedHosts: ['radar.example.com'] });
  for (const host of ['other.example.com', '192.0.2.1', 'x@localhost']) {
    expect([await statusOf(origin, '/', { host }), await upgrade(origin, '', { host })]).toEqual([403, 403]);
  }
  expect(await upgrade(origin, '', { host: 'radar.example.com', origin: 'https://radar.example.com' })).toBe(
    101,
  );
});

test('beyond loopback it takes a token or the flag, and then any address is served', () => {
  const gatekeeper = (options) => createGatekeeper(serverSchema.parse({ host: '0.0.0.0', ...options }));
  expect(() => gatekeeper({})).toThrow('--insecure');
  expect(() => gatekeeper({ token: '' })).toThrow('the token must be');
  const ask = (host) =>
    gatekeeper({ insecure: true })({ headers: { host } }, new URLSearchParams(), true)?.status;
  expect([ask('192.0.2.1:8080'), ask('other.example.com')]).toEqual([undefined, 403]);
});

test('the token guards the stream and the metrics, but not the page or the health check', async () => {
  const origin = await start({ token: 'secret' });
  for (const [query, headers, isRight] of [
    ['', {}, false],
    ['?token=secre', {}, false],
    ['', { authorization: 'Bearer secrets' }, false],
    ['?token=secret', {}, true],
    ['', { authorization: 'Bearer secret' }, true],
  ]) {
    expect(await upgrade(origin, query, headers)).toBe(isRight ? 101 : 401);
    expect(await statusOf(origin, `/metrics${query}`, headers)).toBe(isRight ? 200 : 401);
  }
  expect([await statusOf(origin, '/'), await statusOf(origin, '/healthz')]).toEqual([200, 503]);
});

test.each([
  '/../package.json',
  '/%2e%2e/package.json',
  '/main.js/../../src/index.js',
  '//main.js',
  '/..\\main.js',
])('the path %s reaches no file', async (path) => expect(await statusOf(await start(), path)).toBe(404));

test('the token comes from a file, and is never printed', async () => {
  const run = serveScene(['--token-file', temporaryFiles({ token: '\ufeffhush-hush\r\n' })]);
  const { socket } = await subscribe(await run.origin(), '?token=hush-hush');
  expect(socket.readyState).toBe(WebSocket.OPEN);
  run.stop();
  expect((await run.ended).stderr).not.toContain('hush');
  const config = temporaryFiles({ 'number.yaml': 'server: { token: 12345678 }' });
  expect(await startCommand(['run', '--config', config]).ended).toMatchObject({
    code: 2,
    stderr: 'error: server.token: give text\n',
  });
});
