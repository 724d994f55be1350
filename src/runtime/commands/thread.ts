// A runner on a thread of its own, so that a long search delays no socket and no scrape.
import type { Worker } from 'node:worker_threads';
import { Observable } from 'rxjs';
import { monotonicSeconds } from '../../clock.js';
import type { Control, Demand } from '../../protocol/requests.js';
import type { Report } from '../../sinks/sink.js';
import type { RawFrame } from '../../sources/card/frame-assembler.js';
import type { Delivery } from '../../sources/feed.js';
import { startThread } from '../../sources/thread.js';
import type { Job } from './job.js';

const MAX_WAITING_CONTROLS = 16;

export type Command =
  | { kind: 'start' }
  | { kind: 'demand'; demand: Demand }
  | { kind: 'control'; control: Control }
  /** The thread takes `cost` from the shared count `queued` once it has used the samples. */
  | { kind: 'samples'; samples: Delivery | RawFrame; cost: number; queued: Int32Array };

export type ThreadEvent =
  | Report
  | { kind: 'ready' }
  | { kind: 'end' }
  /** A line for the operator, which viewers are not shown. */
  | { kind: 'log'; line: string }
  /** Controls are answered in the order that they came. */
  | { kind: 'controlled'; error?: string };

export class RunnerThread {
  readonly #waiting: ((error?: string) => void)[] = [];
  #worker?: Worker;

  /** Samples change threads without a copy. */
  readonly send = (command: Command): void =>
    this.#worker?.postMessage(command, command.kind === 'samples' ? [command.samples.bytes] : []);

  readonly control = (control: Control): Promise<void> =>
    new Promise((resolve, reject) => {
      if (!this.#worker) throw new Error('the radar is starting: try again');
      if (this.#waiting.length === MAX_WAITING_CONTROLS)
        throw new Error('too many controls are waiting: try again');
      this.#waiting.push((error) => (error === undefined ? resolve() : reject(new Error(error))));
      this.send({ kind: 'control', control });
    });

  /** The thread lasts from subscription to teardown. */
  run(job: Job, onReady: () => void, log: (line: string) => void): Observable<Report> {
    return new Observable((subscriber) => {
      const inFlight = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
      const workerData = { job, inFlight };
      this.#worker = startThread(subscriber, 'pipeline', 'src/runtime/commands/thread-worker.js', {
        workerData,
      });
      this.#worker.on('message', (event: ThreadEvent) => {
        if (subscriber.closed) return;
        // The crossing between threads is part of a frame's latency.
        if (event.kind === 'message' && event.message.type === 'frame' && event.dueSeconds !== undefined)
          event.message.latencySeconds = monotonicSeconds() - event.dueSeconds;
        if (event.kind === 'ready') onReady();
        else if (event.kind === 'end') subscriber.complete();
        else if (event.kind === 'log') log(event.line);
        else if (event.kind === 'controlled') this.#waiting.shift()?.(event.error);
        else subscriber.next(event);
        Atomics.sub(inFlight, 0, 1);
        Atomics.notify(inFlight, 0);
      });
    });
  }
}
