// The server's plain HTTP side.
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Metrics } from './metrics.js';

interface Reply {
  status?: number;
  headers?: OutgoingHttpHeaders;
  body: string;
}

const COMMON_HEADERS = {
  'Content-Type': 'text/plain; charset=utf-8',
  'Cache-Control': 'no-store',
  'Content-Security-Policy': "default-src 'none'",
  'X-Content-Type-Options': 'nosniff',
};

const HOME_PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>mbmp-radar</title>
<h1>mbmp-radar</h1>
<ul>
  <li><code>/stream</code>: detections and tracks over a WebSocket, as MessagePack
  <li><code>/stream?format=json</code>: the same as JSON
  <li><a href="metrics">/metrics</a>: for Prometheus
  <li><a href="healthz">/healthz</a>: for health checks
</ul>
</html>
`;

/** A request's path and query. Unlike `new URL`, this takes any text. */
export function targetOf({ url = '' }: IncomingMessage): { path: string; query: URLSearchParams } {
  const [path] = url.split('?', 1);
  return { path, query: new URLSearchParams(url.slice(path.length)) };
}

export async function servePage(
  request: IncomingMessage,
  response: ServerResponse,
  metrics: Metrics,
): Promise<void> {
  const reply = await replyTo(request, metrics).catch((): Reply => ({ status: 500, body: 'server error\n' }));
  response.writeHead(reply.status ?? 200, { ...COMMON_HEADERS, ...reply.headers }).end(reply.body);
}

async function replyTo(request: IncomingMessage, { registry }: Metrics): Promise<Reply> {
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    return { status: 405, headers: { Allow: 'GET, HEAD' }, body: 'only GET and HEAD are served\n' };
  }
  switch (targetOf(request).path) {
    case '/':
      return { headers: { 'Content-Type': 'text/html; charset=utf-8' }, body: HOME_PAGE };
    case '/metrics':
      return { headers: { 'Content-Type': registry.contentType }, body: await registry.metrics() };
    case '/healthz':
      return { body: 'ok\n' };
    case '/stream':
      return { status: 426, headers: { Upgrade: 'websocket' }, body: 'open /stream as a WebSocket\n' };
    default:
      return { status: 404, body: 'not found: try /, /stream, /metrics or /healthz\n' };
  }
}
