// The server's end of an outside front end's WebSocket.
import type { WebSocket } from 'ws';
import { z } from 'zod';
import { check } from '../../config/check.js';
import { InputError } from '../../input-error.js';
import { decode, encode } from '../../protocol/codec.js';

/** Senders cut a message as they please: the largest may come in fragments, or in reads, of 128 bytes. */
export const FEED_LIMITS = { maxPayload: 64 * 2 ** 20, maxFragments: 2 ** 19, maxBufferedChunks: 2 ** 19 };
/** A message needs nine, and any others are ignored. */
const MAX_VALUES = 2 ** 18;
/** Past this much that the pipeline has yet to take, the socket is not read, and TCP holds the sender back. */
const MAX_QUEUED_BYTES = 64 * 2 ** 20;
/** A message counts as at least this, which bounds their number too. */
const LEAST_MESSAGE_BYTES = 2 ** 12;
const SILENCE_MS = 14_000;
const [INVALID_DATA, POLICY_VIOLATION, GOING_AWAY] = [1007, 1008, 1001];

const messageSchema = z.object({
  type: z.literal('pulses'),
  sequence: z
    .int()
    .min(0)
    .max(2 ** 40, 'count pulses from 0, up to 2^40'),
  datatype: z.string().max(16).default('cf32_le'),
  samples: z.instanceof(Uint8Array, { error: 'give bytes' }),
});

export type PulsesMessage = z.output<typeof messageSchema>;

export interface FeedTarget {
  /** Throws an `InputError` to refuse the message. `isFirst` marks a new connection. */
  take(message: PulsesMessage, cost: number, isFirst: boolean): void;
  /** The cost of what has been taken and is still waiting. */
  queuedBytes(): number;
}

/** There is one sender at a time, and the newest wins: one that has vanished must not keep its successor out. */
export class FeedSocket {
  #socket?: WebSocket;

  constructor(private readonly target: FeedTarget) {}

  add(socket: WebSocket): void {
    this.close(POLICY_VIOLATION, 'another sender has connected');
    this.#socket = socket;
    let [isFirst, isHeard] = [true, true];
    const watch = setInterval(() => {
      if (!isHeard && !socket.isPaused) return socket.terminate();
      isHeard = false;
      socket.ping();
    }, SILENCE_MS).unref();
    const readWhenRoom = (): void => {
      if (this.target.queuedBytes() < MAX_QUEUED_BYTES || this.#socket !== socket) socket.resume();
      else setTimeout(readWhenRoom, 1);
    };
    socket.on('close', () => clearInterval(watch)).on('pong', () => (isHeard = true));
    socket.on('message', (data: Buffer, isBinary) => {
      if (this.#socket !== socket) return;
      isHeard = true;
      try {
        this.target.take(
          check(messageSchema, unpack(data, isBinary), 'message'),
          Math.max(LEAST_MESSAGE_BYTES, data.length),
          isFirst,
        );
        isFirst = false;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        socket.send(encode({ type: 'reply', error: error.message }, 'msgpack'));
        // A close reason holds 123 bytes.
        return this.close(INVALID_DATA, error.message.replace(/[^ -~]/g, '?').slice(0, 123));
      }
      if (socket.isPaused || this.target.queuedBytes() < MAX_QUEUED_BYTES) return;
      socket.pause();
      readWhenRoom();
    });
  }

  close(code = GOING_AWAY, reason = 'the server is stopping'): void {
    const socket = this.#socket;
    this.#socket = undefined;
    socket?.close(code, reason);
    setTimeout(() => socket?.terminate(), 500).unref();
  }
}

function unpack(data: Buffer, isBinary: boolean): unknown {
  if (isBinary && hasMoreValues(data, MAX_VALUES))
    throw new InputError(`a message has at most ${MAX_VALUES} values: send samples as bytes`);
  try {
    if (isBinary) return decode(data);
  } catch {
    // The same advice serves both faults.
  }
  throw new InputError('send a MessagePack map, as a binary message');
}

/** For the type bytes from 0xc0 to 0xdf: the bytes that always follow, and the width of a length that comes first. */
const FIXED_BYTES = [
  0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 2, 3, 5, 9, 17, 0, 0, 0, 2, 4, 2, 4,
];
const LENGTH_BYTES = [
  0, 0, 0, 0, 1, 2, 4, 1, 2, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 0, 0, 0, 0,
];
const [SHORT_TEXT, TYPED] = [0xa0, 0xc0];

/**
 * Counts a MessagePack message's values without decoding it, since one byte can become an object of fifty. Keys, lists
 * and maps count too. Their contents simply follow them, so no nesting need be kept.
 */
export function hasMoreValues(message: Buffer, most: number): boolean {
  for (let at = 0, count = 0; at < message.length;) {
    if (++count > most) return true;
    const type = message[at++];
    if (type >= SHORT_TEXT && type < TYPED) at += type - SHORT_TEXT;
    else if (type >= TYPED && type - TYPED < FIXED_BYTES.length) {
      const width = LENGTH_BYTES[type - TYPED];
      const length = width > 0 && at + width <= message.length ? message.readUIntBE(at, width) : 0;
      at += width + length + FIXED_BYTES[type - TYPED];
    }
  }
  return false;
}
