// One request to the workers, and what became of it.
import { randomUUID } from 'node:crypto';
import { createInbox } from '@nats-io/transport-node';
import { firstValueFrom, from, map, merge } from 'rxjs';
import type { Config } from '../config/schema.js';
import type { PackedWindow } from './packed-window.js';
import { packValue } from '../protocol/codec.js';
import type { Radar } from '../waveforms/radar.js';
import { failureOf, type NatsLink, valueIn } from './link.js';
import {
  type Answer,
  answerSchema,
  DETECT_SUBJECT,
  isOtherFormat,
  refusalSchema,
  REQUEST_STAMP,
  VERSION,
} from './wire.js';

/** Well under NATS's limit of 1 MiB, and small enough for the parts to flow one behind the other. */
const PART_BYTES = 2 ** 17;

export interface Task {
  radar: Radar;
  settings: Config['detect'];
  window: PackedWindow;
  /** If its values are in block floating point. */
  steps?: number[];
  /** If its search has a deadline. */
  searchSeconds?: number;
}

export type Failure = 'timeout' | 'no_worker' | 'disconnected' | 'refused';

export class Requester {
  readonly #partsSubject = createInbox();
  /** The values of the requests on their way. */
  readonly #parts = new Map<string, Uint8Array[]>();

  constructor(private readonly link: NatsLink) {
    link.listen(`${this.#partsSubject}.*.*`).subscribe((message) => {
      const [id, part] = message.subject.split('.').slice(-2);
      // An empty reply tells the worker that the request has timed out.
      message.respond(this.#parts.get(id)?.[Number(part)]);
    });
  }

  /** The request goes to the queue group. Unless its values are few, whichever worker gets it fetches them in parts. */
  async ask(task: Task, timeoutMs: number): Promise<Answer | Failure> {
    const connection = this.link.up$.value;
    if (!connection?.info) return 'disconnected';
    const size = Math.min(PART_BYTES, connection.info.max_payload);
    const { values } = task.window;
    const length = values.length <= size / 2 ? 0 : Math.ceil(values.length / size);
    const id = randomUUID();
    const envelope = packValue({
      ...REQUEST_STAMP,
      ...task,
      window: { ...task.window, values: values.subarray(0, length > 0 ? 0 : undefined) },
      partCount: length,
      from: `${this.#partsSubject}.${id}`,
    });
    if (envelope.length > connection.info.max_payload)
      return this.#tell('refused', "a request is larger than NATS's max_payload");
    this.#parts.set(
      id,
      Array.from({ length }, (_, at) => values.subarray(at * size, (at + 1) * size)),
    );
    try {
      const reply = await firstValueFrom(
        merge(
          from(connection.request(DETECT_SUBJECT, envelope, { timeout: timeoutMs })),
          this.link.lost$.pipe(map(() => undefined)),
        ),
      );
      return reply ? this.#read(valueIn(reply)) : 'disconnected';
    } catch (error) {
      const failure = failureOf(error);
      if (failure === 'timeout') return this.#tell('timeout', 'a request to a worker timed out');
      if (failure === 'unheard')
        return this.#tell('no_worker', `no worker of version ${VERSION} is listening`);
      // The link has told of both.
      return failure === 'denied' ? 'refused' : 'disconnected';
    } finally {
      this.#parts.delete(id);
    }
  }

  #read(reply: unknown): Answer | Failure {
    if (isOtherFormat(reply))
      return this.#tell('refused', 'a worker runs another release of mbmp-radar than this one');
    const answer = answerSchema.safeParse(reply).data;
    if (answer) return answer;
    const error = refusalSchema.safeParse(reply).data?.error;
    return this.#tell(
      'refused',
      error
        ? `a worker refused a window (${JSON.stringify(error.slice(0, 300))})`
        : "a worker's reply is corrupt",
    );
  }

  #tell(failure: Failure, cause: string): Failure {
    this.link.warn(`${cause}, so windows may be solved here`);
    return failure;
  }
}
