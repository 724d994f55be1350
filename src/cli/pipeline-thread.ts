// The main thread's end of the pipeline thread, and what passes between the two.
import { Worker } from 'node:worker_threads';
import { Observable } from 'rxjs';
import type { Config } from '../config/schema.js';
import { InputError } from '../input-error.js';
import type { HelloMessage } from '../protocol/messages.js';
import type { Frame } from '../radar/flow.js';
import type { StageSeconds } from '../sinks/metrics.js';

export interface Job {
  config: Config;
  source: { kind: 'simulator' } | { kind: 'recording'; path: string };
  /** How much of the source to play, on its own clock. */
  durationSeconds?: number;
}

export type Report =
  | { kind: 'ready'; hello: HelloMessage; warnings: string[] }
  | { kind: 'frame'; frame: Frame; stageSeconds: StageSeconds }
  /** Counted since the last such report. */
  | { kind: 'pulses'; processed: number; dropped: number };

export type WorkerMessage = Report | { kind: 'end' };

export interface WorkerData {
  job: Job;
  /** One shared count of the messages posted and not yet handled. */
  inFlight: Int32Array;
}

/**
 * Runs a job on a thread of its own, from subscription to teardown. The source's clock starts once the thread
 * is ready and `start` has resolved. A thread that stops before its source has ended is an error.
 */
export function pipelineThread(job: Job, start: Promise<void>): Observable<Report> {
  return new Observable((subscriber) => {
    const inFlight = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    const workerData: WorkerData = { job, inFlight };
    const worker = new Worker(new URL('./pipeline-worker.js', import.meta.url), { workerData });
    worker.on('message', (message: WorkerMessage) => {
      if (message.kind === 'end') subscriber.complete();
      else subscriber.next(message);
      Atomics.sub(inFlight, 0, 1);
      Atomics.notify(inFlight, 0);
    });
    // An error keeps its name between threads, but not its class.
    worker.on('error', (error) =>
      subscriber.error(error.name === InputError.name ? new InputError(error.message) : error),
    );
    worker.on('exit', (code) =>
      subscriber.error(new Error(`the pipeline's thread stopped with code ${code}`)),
    );
    void start.then(() => worker.postMessage('start'));
    return () => void worker.terminate();
  });
}
