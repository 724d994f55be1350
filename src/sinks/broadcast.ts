import type { WebSocket } from 'ws';
import { encode, type Format } from '../protocol/codec.js';
import type { FrameMessage, HelloMessage, ServerMessage } from '../protocol/messages.js';
import type { Metrics } from './metrics.js';

/** Past this much in our own queue, on top of the kernel's buffers, a subscriber's frames are skipped. */
const MAX_QUEUED_BYTES = 64 * 1024;
/** A peer that has not answered one ping by the next is cut off. */
const PING_INTERVAL_MS = 14_000;
const GOING_AWAY = 1001;

interface Subscriber {
  socket: WebSocket;
  format: Format;
  owesPong: boolean;
}

/** Sends each message to every subscriber, and lets no subscriber hold up another. */
export class Broadcast {
  private readonly subscribers = new Set<Subscriber>();
  private readonly heartbeat = setInterval(() => this.ping(), PING_INTERVAL_MS).unref();
  private sendHello?: (subscriber: Subscriber) => void;

  constructor(private readonly metrics: Metrics) {}

  get size(): number {
    return this.subscribers.size;
  }

  add(socket: WebSocket, format: Format): void {
    const subscriber = { socket, format, owesPong: false };
    this.subscribers.add(subscriber);
    this.metrics.subscribers.inc();
    // ws closes the connection with the right code, but without a listener the error would end the process.
    socket.on('error', () => {});
    socket.on('pong', () => (subscriber.owesPong = false));
    socket.on('close', () => {
      this.subscribers.delete(subscriber);
      this.metrics.subscribers.dec();
    });
    this.sendHello?.(subscriber);
  }

  /** A hello is never skipped: the frames after it mean nothing without it. */
  announce(hello: HelloMessage): void {
    this.sendHello = senderOf(hello);
    this.subscribers.forEach(this.sendHello);
  }

  publish(frame: FrameMessage): void {
    const send = senderOf(frame);
    for (const subscriber of this.subscribers) {
      if (subscriber.socket.bufferedAmount > MAX_QUEUED_BYTES) this.metrics.subscriberFramesDropped.inc();
      else send(subscriber);
    }
  }

  /** Says goodbye to every subscriber, after what is queued for it. */
  close(): void {
    clearInterval(this.heartbeat);
    for (const { socket } of this.subscribers) socket.close(GOING_AWAY, 'the server is stopping');
  }

  /** Cuts off every subscriber, and frees what is queued for it. */
  terminate(): void {
    for (const { socket } of this.subscribers) socket.terminate();
  }

  private ping(): void {
    for (const subscriber of this.subscribers) {
      if (subscriber.owesPong) subscriber.socket.terminate();
      else subscriber.socket.ping();
      subscriber.owesPong = true;
    }
  }
}

/** Encodes the message at most once in each format, however many subscribers it is sent to. */
function senderOf(message: ServerMessage): (subscriber: Subscriber) => void {
  const encoded: Partial<Record<Format, Uint8Array>> = {};
  return ({ socket, format }) => {
    if (socket.readyState !== socket.OPEN) return;
    socket.send((encoded[format] ??= encode(message, format)), { binary: format !== 'json' });
  };
}
