import { defer, Observable, retry, timeout, timer } from 'rxjs';
import { decode } from './codec.js';
import type { ServerMessage } from './messages.js';
import type { Request } from './requests.js';

/** What the client needs of a WebSocket. The browser's and that of `ws` both fit. */
export type SocketClass = new (
  url: string,
) => Pick<WebSocket, 'binaryType' | 'onopen' | 'onmessage' | 'onerror' | 'onclose' | 'send' | 'close'>;

export type Link = { state: 'connecting' | 'open' } | { state: 'down'; reason: string; retryInMs: number };

export type LinkEvent =
  | { kind: 'link'; link: Link; send?: (request: Request) => void }
  | { kind: 'message'; message: ServerMessage };

export interface LinkOptions {
  /** The wait before the first new attempt. It doubles with each failure, less a random part of up to half. */
  retryMs?: number;
  maxRetryMs?: number;
  /** A link that stays silent this long, though asked, counts as down. */
  timeoutMs?: number;
}

export const DEFAULT_TIMEOUT_MS = 15_000;

/** One connection after another, for as long as it is subscribed to. `url` is asked for at each attempt. */
export function persistentLink(
  Socket: SocketClass,
  url: () => string,
  { retryMs = 250, maxRetryMs = 5000, timeoutMs = DEFAULT_TIMEOUT_MS }: LinkOptions,
): Observable<LinkEvent> {
  return new Observable((subscriber) => {
    let failures = 0;
    const delay = (error: Error): Observable<unknown> => {
      // The random part keeps a crowd of viewers from coming back all at once.
      const retryInMs = Math.min(maxRetryMs, retryMs * 2 ** failures++) * (1 - Math.random() / 2);
      subscriber.next({ kind: 'link', link: { state: 'down', reason: error.message, retryInMs } });
      return timer(retryInMs);
    };
    const silent = (): never => {
      throw new Error(`nothing heard for ${timeoutMs / 1000} s`);
    };
    return defer(() => connection(Socket, url()))
      .pipe(timeout({ each: timeoutMs, with: silent }), retry({ delay }))
      .subscribe((event) => {
        if (event.kind === 'message') failures = 0;
        subscriber.next(event);
      });
  });
}

function connection(Socket: SocketClass, url: string): Observable<LinkEvent> {
  return new Observable((subscriber) => {
    subscriber.next({ kind: 'link', link: { state: 'connecting' } });
    const socket = new Socket(url);
    let fault: string | undefined;
    socket.binaryType = 'arraybuffer';
    socket.onopen = () =>
      subscriber.next({
        kind: 'link',
        link: { state: 'open' },
        send: (request) => socket.send(JSON.stringify(request)),
      });
    socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
      let message;
      try {
        message = decode(data);
      } catch {
        return subscriber.error(new Error('the server sent something that is not a radar message'));
      }
      subscriber.next({ kind: 'message', message });
    };
    // Only Node says what went wrong. A close always follows.
    socket.onerror = (event) => (fault = (event as Partial<ErrorEvent>).message);
    socket.onclose = ({ reason }) => subscriber.error(new Error(fault || reason || 'the connection closed'));
    return () => socket.close();
  });
}
