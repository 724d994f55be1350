// A radar's side of its gateways: it publishes what it serves, and hears what their viewers ask.
import { randomUUID } from 'node:crypto';
import type { NatsConnection } from '@nats-io/transport-node';
import { BehaviorSubject, filter, interval, Subscription } from 'rxjs';
import { demandSchema, parseRequest } from '../config/requests.js';
import { type Control, type Demand, mergeDemands } from '../protocol/requests.js';
import type { Report } from '../sinks/sink.js';
import { ensureHistory } from './history.js';
import { type NatsLink, reasonOf, valueIn } from './link.js';
import { askSubject, radarSubject, REPEAT_MS } from './wire.js';

const MAX_GATEWAYS = 4096;
/** A gateway that has not repeated its demand for this long is gone. */
const FORGET_MS = 5 * REPEAT_MS;

/** A radar publishes without a history too. */
const keepHistory = (link: NatsLink, connection: NatsConnection): Promise<unknown> =>
  ensureHistory(connection).catch((error: Error) =>
    link.warn(`JetStream will keep no frames: ${reasonOf(error, 'it')}`),
  );

export class Publisher {
  /** What all gateways want between them. */
  readonly demand$ = new BehaviorSubject<Demand>(mergeDemands([]));
  readonly #demands = new Map<string, { demand: Demand; heardMs: number }>();
  readonly #subscriptions = new Subscription();
  /** The latest hello and state. */
  readonly #repeated = new Map<string, object>();
  #run = '';

  private constructor(
    private readonly link: NatsLink,
    private readonly name: string,
    private readonly onUnpublished: () => void,
  ) {
    this.#subscriptions.add(
      link.up$
        .pipe(filter(Boolean))
        .subscribe((connection) => void keepHistory(link, connection).then(() => this.#repeat())),
    );
    // Denials of the last frames come while the link closes, so this outlasts `close`.
    link.denied$.subscribe((subject) => subject === radarSubject(name, 'frame') && onUnpublished());
    this.#subscriptions.add(interval(REPEAT_MS).subscribe(() => this.#repeat()));
    this.#subscriptions.add(
      link.listen(askSubject(name, 'demand')).subscribe((message) => {
        const demand = demandSchema.safeParse(valueIn(message)).data;
        if (!demand || (this.#demands.size === MAX_GATEWAYS && !this.#demands.has(demand.gateway))) return;
        this.#demands.set(demand.gateway, { demand, heardMs: performance.now() });
        this.#recount(demand.isNew);
      }),
    );
  }

  /** Resolves once frames will be kept, if the server can keep them. */
  static async open(link: NatsLink, name: string, onUnpublished: () => void): Promise<Publisher> {
    if (link.up$.value) await keepHistory(link, link.up$.value);
    return new Publisher(link, name, onUnpublished);
  }

  publish(report: Report): void {
    if (report.kind !== 'message' && report.kind !== 'pulses') return;
    const { type, ...rest } =
      report.kind === 'pulses'
        ? {
            type: 'pulses',
            processed: report.processed,
            dropped: report.dropped,
            ...(report.packets && { packets: report.packets }),
          }
        : { ...report.message, stageSeconds: report.stageSeconds };
    if (type === 'hello') this.#run = randomUUID();
    const publication = { type, ...rest, run: this.#run };
    if (type === 'hello' || type === 'state') this.#repeated.set(type, publication);
    if (!this.link.publish(radarSubject(this.name, type), publication) && type === 'frame')
      this.onUnpublished();
  }

  /** Lets gateways' viewers control the simulator too. */
  takeControls(control: (changes: Control) => Promise<void>): void {
    const answer = async (given: unknown): Promise<object> => {
      const request = parseRequest(given);
      if (request.type === 'control') await control(request);
      return {};
    };
    this.#subscriptions.add(
      this.link.listen(askSubject(this.name, 'control')).subscribe((message) => {
        void answer(valueIn(message))
          .catch((error: Error) => ({ error: error.message }))
          .then((reply) => message.reply && this.link.publish(message.reply, reply));
      }),
    );
  }

  close(): void {
    this.#subscriptions.unsubscribe();
  }

  #repeat(): void {
    for (const [type, publication] of this.#repeated)
      this.link.publish(radarSubject(this.name, type), publication);
    for (const [gateway, { heardMs }] of this.#demands)
      if (performance.now() - heardMs > FORGET_MS) this.#demands.delete(gateway);
    this.#recount(false);
  }

  #recount(isNew: boolean): void {
    const demand = mergeDemands([...this.#demands.values()].map((each) => each.demand));
    if (isNew || JSON.stringify(demand) !== JSON.stringify(this.demand$.value)) this.demand$.next(demand);
  }
}
