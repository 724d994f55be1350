import { Worker } from 'node:worker_threads';
import { Observable } from 'rxjs';
import type { PacketCounts } from '../../flow.js';
import { InputError } from '../../input-error.js';
import { builtFile } from '../../numerics/kernels.js';
import type { FrameShape, RawFrame } from './frame-assembler.js';
import type { Address } from '../../udp.js';

export interface ReceiverData {
  address: Address;
  /** The only host to take packets from, where it is known. */
  sender?: string;
  shape: FrameShape;
  /** One shared count of the frames that wait. Whoever has finished with a frame lowers it. */
  queued: Int32Array;
}

export type ReceiverEvent =
  | { kind: 'listening'; port: number; bufferBytes: number }
  | { kind: 'frame'; frame: RawFrame }
  /** Since the last such event. They come many times a second, whether packets do or not. */
  | { kind: 'counts'; packets: PacketCounts; framesDropped: number };

/** Receives on a thread of its own, from subscription to teardown. */
export function receiveFrames(workerData: ReceiverData): Observable<ReceiverEvent> {
  return new Observable((subscriber) => {
    const worker = new Worker(builtFile('src/sources/card/receiver-worker.js'), { workerData, execArgv: [] });
    worker.on('message', (event: ReceiverEvent) => subscriber.next(event));
    // An error keeps its name between threads, but not its class.
    worker.on('error', (error) =>
      subscriber.error(error.name === InputError.name ? new InputError(error.message) : error),
    );
    worker.on('exit', (code) => subscriber.error(new Error(`the receiver's thread ended with code ${code}`)));
    return () => void worker.terminate();
  });
}
