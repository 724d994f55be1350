// The emulated card's data port.
import type { Socket } from 'node:dgram';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { monotonicSeconds } from '../../src/clock.js';
import { encodePacket, PAYLOAD_BYTES } from '../../src/formats/ti/card-protocol.js';
import type { Address } from '../../src/udp.js';

/** A card does not send a frame at once, and nor must this: 50,000 packets a second are 580 Mbit/s. */
const PACKET_SECONDS = 20e-6;
const BATCH_PACKETS = 64;

export interface Playing {
  socket: Socket;
  to: Address;
  periodSeconds: number;
  /** Nothing, at the end. */
  frameAt: (index: number) => Promise<Int16Array | undefined>;
  /** Every packet whose number is a multiple of this is left out. */
  loseEvery?: number;
  totals: { sent: number; leftOut: number };
}

/** Sends frames on the clock, from byte 0, until they end or `signal` aborts. A packet waits until it is full. */
export async function sendFrames(playing: Playing, signal: AbortSignal): Promise<void> {
  const { socket, to, periodSeconds, frameAt, loseEvery = Infinity, totals } = playing;
  let [sequence, byteCount] = [0, 0];
  let rest = Buffer.alloc(0);

  /** Resolves once the packets have left. */
  const sendBatch = (bytes: Buffer): Promise<void> =>
    new Promise((resolve, reject) => {
      let waiting = 1;
      const done = (error?: Error | null): void =>
        error ? reject(error) : --waiting === 0 ? resolve() : undefined;
      for (let at = 0; at < bytes.length; at += PAYLOAD_BYTES) {
        const packet = { sequence: ++sequence, byteCount, payload: bytes.subarray(at, at + PAYLOAD_BYTES) };
        byteCount += packet.payload.length;
        if (sequence % loseEvery === 0) totals.leftOut++;
        else {
          totals.sent++;
          waiting++;
          socket.send(encodePacket(packet), to.port, to.host, done);
        }
      }
      done();
    });
  const until = async (seconds: number): Promise<void> => {
    do
      await (seconds > monotonicSeconds()
        ? sleep(Math.min(100, 1000 * (seconds - monotonicSeconds())))
        : nextTurn());
    while (!signal.aborted && seconds - monotonicSeconds() > 0.001);
  };

  const startSeconds = monotonicSeconds();
  for (let index = 0; !signal.aborted; index++) {
    const frame = await frameAt(index);
    if (!frame) return sendBatch(rest);
    const bytes = Buffer.concat([rest, new Uint8Array(frame.buffer)]);
    const whole = bytes.length - (bytes.length % PAYLOAD_BYTES);
    const dueSeconds = Math.max(monotonicSeconds(), startSeconds + index * periodSeconds);
    for (let at = 0; at < whole; at += BATCH_PACKETS * PAYLOAD_BYTES) {
      await until(dueSeconds + (at / PAYLOAD_BYTES) * PACKET_SECONDS);
      if (signal.aborted) return;
      await sendBatch(bytes.subarray(at, Math.min(whole, at + BATCH_PACKETS * PAYLOAD_BYTES)));
    }
    rest = bytes.subarray(whole);
  }
}
