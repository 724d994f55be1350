// A connection to NATS that keeps coming back, and that never queues while it is away.
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Msg,
  type NatsConnection,
  PermissionViolationError,
  RequestError,
  type SubscriptionOptions,
  TimeoutError,
} from '@nats-io/transport-node';
import { BehaviorSubject, EMPTY, Observable, Subject, switchMap } from 'rxjs';
import type { NatsConfig } from '../config/nats.js';
import { packValue, unpackValue } from '../protocol/codec.js';
import { type Attempt, dial, type NatsServer, peersOf, serversOf } from './dial.js';

const RETRY_MS = 250;
const FLUSH_MS = 2000;
/** Of different ones, between one connection and the next. */
const MAX_WARNINGS = 64;

export class NatsLink {
  /** The connection, whenever it is up. */
  readonly up$ = new BehaviorSubject<NatsConnection | undefined>(undefined);
  /** Emits each time that the server is lost. */
  readonly lost$ = new Subject<void>();
  /** The subject of each message that the server's permissions turned back. */
  readonly denied$ = new Subject<string>();
  readonly #warned = new Set<string>();
  #peers: NatsServer[] = [];
  #isClosed = false;

  private constructor(
    private readonly servers: NatsServer[],
    private readonly log: (text: string) => void,
    private readonly onWarning: (text: string) => void,
  ) {}

  /**
   * A server that refuses us is an error. One that is not there yet is waited for, in the background. `log` hears of
   * its comings and goings, and `warn` of other failures.
   */
  static async open(
    config: NatsConfig,
    log: (text: string) => void,
    warn = (text: string): void => log(`warning: ${text}`),
  ): Promise<NatsLink> {
    const servers = serversOf(config);
    const { reached, refusals } = await dial(servers);
    if (!reached && refusals.length > 0) throw new Error(refusals[0]);
    if (!reached)
      log(`warning: NATS at ${servers.map(({ address }) => address).join()} cannot be reached: trying again`);
    const link = new NatsLink(servers, log, warn);
    void link.#keep({ reached, refusals });
    return link;
  }

  /** Says a failure once for each connection, however often it is repeated. */
  warn(text: string): void {
    const general = text.replace(/_INBOX\.[\w.*-]+/g, '_INBOX.>');
    if (this.#warned.has(general) || this.#warned.size === MAX_WARNINGS) return;
    this.#warned.add(general);
    this.onWarning(general);
  }

  /** Returns false if it was not sent: the server is away, or the message is too large for it. */
  publish(subject: string, value: unknown): boolean {
    const connection = this.up$.value;
    if (!connection?.info) return false;
    const [bytes, limit] = [packValue(value), connection.info.max_payload];
    if (bytes.length <= limit) connection.publish(subject, bytes);
    else this.warn(`a message on ${subject} is larger than NATS's max_payload of ${limit} bytes`);
    return bytes.length <= limit;
  }

  listen(subject: string, options: Pick<SubscriptionOptions, 'queue'> = {}): Observable<Msg> {
    const messagesOn = (connection: NatsConnection): Observable<Msg> =>
      new Observable((subscriber) => {
        const callback = (error: Error | null, message: Msg): void =>
          error ? this.#hear(error) : subscriber.next(message);
        const subscription = connection.subscribe(subject, { ...options, callback });
        return () => subscription.unsubscribe();
      });
    return this.up$.pipe(switchMap((connection) => (connection?.info ? messagesOn(connection) : EMPTY)));
  }

  /** Resolves once the server has had all that was sent, or is lost, or has been silent for `FLUSH_MS`. */
  async flush(): Promise<void> {
    const connection = this.up$.value;
    if (!connection) return;
    const flushed = connection
      .flush()
      .catch((error: Error) => this.warn(`the last messages may not have reached NATS: ${error.message}`));
    // The client never settles a flush whose server has gone.
    const patience = new AbortController();
    await Promise.race([
      flushed,
      connection.closed(),
      sleep(FLUSH_MS, undefined, { signal: patience.signal }),
    ]);
    patience.abort();
  }

  /** Sends what is queued, if the server takes it soon. */
  async close(): Promise<void> {
    this.#isClosed = true;
    const connection = this.up$.value;
    await this.flush();
    this.up$.next(undefined);
    await connection?.close();
  }

  #hear(error: Error): void {
    if (!(error instanceof PermissionViolationError)) return this.warn(`NATS: ${error.message}`);
    const verb = error.operation === 'publish' ? 'publish on' : 'subscribe to';
    this.warn(`NATS's permissions do not let this user ${verb} ${error.subject}`);
    if (error.operation === 'publish') this.denied$.next(error.subject);
  }

  async #keep(first: Attempt): Promise<void> {
    for (let attempt = first; ; attempt = await dial([...this.servers, ...this.#peers])) {
      const { reached, refusals } = attempt;
      if (this.#isClosed) return reached?.connection.close();
      if (reached) this.#warned.clear();
      for (const refusal of refusals) this.warn(reached ? refusal : `${refusal}; trying again`);
      if (reached && attempt !== first) this.log(`Connected to NATS at ${reached.server.address}.`);
      // A connection that has lasted is replaced at once, since another server may be there.
      await Promise.all([reached && this.#use(reached.connection, reached.server), sleep(RETRY_MS)]);
      if (this.#isClosed) return;
    }
  }

  /** Resolves when the connection has ended. */
  async #use(connection: NatsConnection, server: NatsServer): Promise<void> {
    this.#peers = peersOf(server, connection);
    const statuses = connection.status();
    this.up$.next(connection);
    for await (const status of statuses) {
      if (status.type === 'error') this.#hear(status.error);
      if (status.type === 'update') this.#peers = peersOf(server, connection);
    }
    if (this.#isClosed) return;
    this.log(`warning: NATS at ${server.address} is lost: trying again`);
    this.up$.next(undefined);
    this.lost$.next();
  }
}

/** Why a request got no reply. */
export function failureOf(error: unknown): 'timeout' | 'unheard' | 'denied' | 'other' {
  if (error instanceof TimeoutError) return 'timeout';
  if (!(error instanceof RequestError)) return 'other';
  if (error.cause instanceof PermissionViolationError) return 'denied';
  return error.isNoResponders() ? 'unheard' : 'other';
}

/** The same in words. `whom` was asked. */
export function reasonOf(error: unknown, whom: string): string {
  const failure = failureOf(error);
  if (failure === 'timeout') return `${whom} did not answer in time`;
  return failure === 'unheard' ? `${whom} does not answer` : (error as Error).message;
}

/** Nothing, if the bytes are not MessagePack. */
export function valueIn({ data }: { data: Uint8Array }): unknown {
  try {
    return unpackValue(data);
  } catch {
    return undefined;
  }
}
