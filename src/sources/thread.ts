import { Worker, type WorkerOptions } from 'node:worker_threads';
import type { Subscriber } from 'rxjs';
import { InputError } from '../input-error.js';
import { builtFile } from '../numerics/kernels.js';

/** Runs a built file on a thread for as long as `owner` is subscribed. A thread that fails or ends is the owner's error. */
export function startThread(
  owner: Subscriber<never>,
  name: string,
  file: string,
  options: WorkerOptions,
): Worker {
  const worker = new Worker(builtFile(file), options);
  // An error keeps its name between threads, but not its class.
  worker.on('error', (error) =>
    owner.error(error.name === InputError.name ? new InputError(error.message) : error),
  );
  worker.on('exit', (code) => owner.error(new Error(`the ${name}'s thread stopped with code ${code}`)));
  owner.add(() => void worker.terminate());
  return worker;
}
