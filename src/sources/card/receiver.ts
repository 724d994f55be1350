import { Observable } from 'rxjs';
import type { PacketCounts } from '../../flow.js';
import { startThread } from '../thread.js';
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
    const options = { workerData, execArgv: [] };
    const worker = startThread(subscriber, 'receiver', 'src/sources/card/receiver-worker.js', options);
    worker.on('message', (event: ReceiverEvent) => subscriber.next(event));
  });
}
