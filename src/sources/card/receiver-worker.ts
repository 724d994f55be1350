// The thread that takes the card's packets. It waits for nothing: a frame that finds the queue full is dropped.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { monotonicSeconds } from '../../clock.js';
import { frameAssembler } from './frame-assembler.js';
import { PacketOrder, REORDER_SECONDS } from './packet-order.js';
import type { ReceiverData, ReceiverEvent } from './receiver.js';
import { bindSocket } from '../../udp.js';

const MAX_QUEUE_BYTES = 64 * 2 ** 20;
const MAX_QUEUE_FRAMES = 1024;
/** The system may grant less, and some refuse outright what is too much. */
const WANTED_BUFFER_BYTES = 32 * 2 ** 20;
const LEAST_BUFFER_BYTES = 2 ** 18;

const { address, sender, shape, queued } = workerData as ReceiverData;
const post = (event: ReceiverEvent, transfer: ArrayBuffer[] = []): void =>
  (parentPort as MessagePort).postMessage(event, transfer);
const capacity = Math.max(2, Math.min(MAX_QUEUE_FRAMES, Math.floor(MAX_QUEUE_BYTES / shape.frameBytes)));
let [framesDropped, strangers] = [0, 0];

const order = new PacketOrder(
  frameAssembler(
    shape,
    (frame) => {
      if (Atomics.load(queued, 0) >= capacity) return void framesDropped++;
      Atomics.add(queued, 0, 1);
      post({ kind: 'frame', frame }, [frame.bytes]);
    },
    (frames) => (framesDropped += frames),
  ),
);

const socket = await bindSocket(address);
for (let bytes = WANTED_BUFFER_BYTES; ; bytes /= 2) {
  try {
    socket.setRecvBufferSize(bytes);
    break;
  } catch (error) {
    if (bytes <= LEAST_BUFFER_BYTES) throw error;
  }
}
socket.on('message', (datagram, { address: from }) => {
  if (sender !== undefined && from !== sender) strangers++;
  else order.add(datagram, from, monotonicSeconds());
});
setInterval(() => {
  order.expire(monotonicSeconds());
  const packets = order.takeCounts();
  packets.foreign += strangers;
  post({ kind: 'counts', packets, framesDropped });
  framesDropped = strangers = 0;
}, 500 * REORDER_SECONDS);
post({ kind: 'listening', port: socket.address().port, bufferBytes: socket.getRecvBufferSize() });
