// Fills a server's endpoints from what radars publish, and passes its viewers' requests back.
import { randomUUID } from 'node:crypto';
import type { NatsConnection } from '@nats-io/transport-node';
import { concatMap, filter, interval, Subscription } from 'rxjs';
import { radarNameSchema } from '../config/nats.js';
import { packValue } from '../protocol/codec.js';
import type { HelloMessage, TopicMessage } from '../protocol/messages.js';
import type { Control } from '../protocol/requests.js';
import type { StageTimes } from '../flow.js';
import type { Endpoint } from '../sinks/websocket/endpoint.js';
import type { Endpoints } from '../sinks/websocket/endpoints.js';
import { ensureHistory, readHistory } from './history.js';
import { type NatsLink, reasonOf, valueIn } from './link.js';
import { askSubject, publicationSchema, radarSubject, REPEAT_MS } from './wire.js';

/** Live messages wait while the history is read. Past this many bytes, catching up is given up. */
const MAX_WAITING_BYTES = 2 ** 26;
const CONTROL_TIMEOUT_MS = 10_000;
/** An earlier run of the same name is heard again only once the later one has been silent this long. */
const SILENCE_MS = 3 * REPEAT_MS;
const MAX_PAST_RUNS = 64;

interface KnownRadar {
  endpoint: Endpoint;
  /** The present one is last. */
  runs: string[];
  sequence: number;
  state: string;
  heardMs: number;
}

type Raw = { subject: string; data: Uint8Array };

export class Gateway {
  /** Resolves once what JetStream had has been read. */
  readonly caughtUp: Promise<void>;
  readonly #id = randomUUID();
  readonly #radars = new Map<string, KnownRadar>();
  readonly #subscriptions = new Subscription();
  #waiting?: Raw[] = [];
  #waitingBytes = 0;

  /** With no `names`, it serves every radar that it hears. */
  constructor(
    private readonly link: NatsLink,
    private readonly endpoints: Endpoints,
    private readonly names: string[],
    private readonly isReadOnly: boolean,
    private readonly log: (text: string) => void,
  ) {
    for (const name of names) this.#radarNamed(name);
    for (const name of names.length > 0 ? new Set(names) : ['*']) {
      this.#subscriptions.add(
        link.listen(radarSubject(name, '*')).subscribe((message) => this.#takeLive(message)),
      );
    }
    this.#subscriptions.add(
      interval(REPEAT_MS).subscribe(() => this.#radars.forEach((_, name) => this.#sendDemand(name, false))),
    );
    this.caughtUp = new Promise((resolve) => {
      if (!link.up$.value) resolve();
      this.#subscriptions.add(
        link.up$
          .pipe(
            filter(Boolean),
            concatMap((connection) => this.#catchUp(connection)),
          )
          .subscribe(resolve),
      );
    });
  }

  close(): void {
    this.#subscriptions.unsubscribe();
  }

  async #catchUp(connection: NatsConnection): Promise<void> {
    this.#waiting ??= [];
    try {
      if (await ensureHistory(connection))
        await readHistory(connection, (message) => this.#waiting && this.#take(message, true));
    } catch (error) {
      this.log(`warning: cannot catch up: ${reasonOf(error, 'JetStream')}`);
    }
    this.#goLive();
  }

  #goLive(): void {
    const waiting = this.#waiting ?? [];
    [this.#waiting, this.#waitingBytes] = [undefined, 0];
    for (const message of waiting) this.#take(message, false);
  }

  #takeLive(message: Raw): void {
    if (!this.#waiting) return this.#take(message, false);
    this.#waiting.push(message);
    if ((this.#waitingBytes += 1024 + message.data.length) > MAX_WAITING_BYTES) this.#goLive();
  }

  #take(raw: Raw, isStored: boolean): void {
    const name = raw.subject.split('.')[2];
    const given = valueIn(raw);
    const publication = publicationSchema.safeParse(given).data;
    if (this.names.length > 0 && !this.names.includes(name)) return;
    if (!publication)
      return this.endpoints.errors.report('publication', `${raw.subject} holds no radar's message`);
    const radar = publication.type === 'hello' ? this.#radarNamed(name) : this.#radars.get(name);
    if (!radar) return;
    radar.endpoint.isFromHistory = isStored;
    const { run, stageSeconds, ...message } = given as (HelloMessage | TopicMessage) & {
      run: string;
      stageSeconds?: StageTimes;
    };
    const isPresent = run === radar.runs.at(-1);
    if (publication.type === 'hello' && !isPresent) {
      if (radar.runs.includes(run) && (isStored || performance.now() - radar.heardMs < SILENCE_MS)) return;
      Object.assign(radar, {
        runs: [...radar.runs.slice(-MAX_PAST_RUNS), run],
        sequence: -1,
        state: '',
        heardMs: performance.now(),
      });
      return radar.endpoint.publish(message);
    }
    if (!isPresent) return;
    radar.heardMs = performance.now();
    if (publication.type === 'pulses')
      return radar.endpoint.take({
        kind: 'pulses',
        processed: publication.processed,
        dropped: publication.dropped,
        packets: publication.packets,
      });
    if (
      publication.type === 'hello' ||
      (publication.type === 'frame' && publication.sequence <= radar.sequence)
    )
      return;
    if (publication.type === 'frame') radar.sequence = publication.sequence;
    if (publication.type === 'state') {
      if (radar.state === JSON.stringify(message)) return;
      radar.state = JSON.stringify(message);
      if (this.isReadOnly) Object.assign(message, { controllable: false });
    }
    radar.endpoint.take({ kind: 'message', message: message as TopicMessage, stageSeconds });
  }

  #radarNamed(name: string): KnownRadar | undefined {
    const known = this.#radars.get(name);
    const endpoint =
      known || !radarNameSchema.safeParse(name).success ? undefined : this.endpoints.open(name);
    if (!endpoint) return known;
    const radar = { endpoint, runs: [], sequence: -1, state: '', heardMs: 0 };
    this.#radars.set(name, radar);
    endpoint.broadcast.keepsHistory = true;
    endpoint.broadcast.control = (changes) => this.#control(name, changes);
    this.#subscriptions.add(endpoint.broadcast.demand$.subscribe(() => this.#sendDemand(name, true)));
    this.log(`Serving the radar ${name}.`);
    return radar;
  }

  #sendDemand(name: string, isNew: boolean): void {
    const demand = this.#radars.get(name)?.endpoint.broadcast.demand$.value;
    this.link.publish(askSubject(name, 'demand'), { ...demand, gateway: this.#id, isNew });
  }

  async #control(name: string, changes: Control): Promise<void> {
    if (this.isReadOnly) throw new Error('this server is read-only');
    const reply = await this.link.up$.value
      ?.request(askSubject(name, 'control'), packValue(changes), { timeout: CONTROL_TIMEOUT_MS })
      .catch((error: unknown) => {
        throw new Error(reasonOf(error, 'the radar'));
      });
    if (!reply) throw new Error('the radar does not answer: NATS is away');
    const { error } = (valueIn(reply) ?? {}) as { error?: unknown };
    if (typeof error === 'string') throw new Error(error);
  }
}
