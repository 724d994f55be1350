import { createSocket } from 'node:dgram';
import { firstValueFrom, of } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { monotonicSeconds } from '../../../src/clock.js';
import { frameBytes } from '../../../src/formats/ti/capture-layout.js';
import { encodePacket } from '../../../src/formats/ti/card-protocol.js';
import { readCardStream } from '../../../src/formats/ti/stream.js';
import { cardPulses } from '../../../src/sources/card/pulses.js';
import { receiveFrames } from '../../../src/sources/card/receiver.js';
import { projectPath } from '../../support/environment.js';
import { eventually } from '../../support/subscriber.js';

test('with nobody taking frames, packets are still received, and what the queue cannot hold is counted', async () => {
  const seen = { port: 0, frames: 0, received: 0, dropped: 0 };
  const shape = { frameBytes: 8, pulsesPerFrame: 1, periodSeconds: 1 };
  const queued = new Int32Array(new SharedArrayBuffer(4));
  const receiving = receiveFrames({ address: { host: '127.0.0.1', port: 0 }, shape, queued }).subscribe(
    (event) => {
      if (event.kind === 'listening') seen.port = event.port;
      else if (event.kind === 'frame') seen.frames++;
      else
        [seen.received, seen.dropped] = [
          seen.received + event.packets.received,
          seen.dropped + event.framesDropped,
        ];
    },
  );
  const socket = createSocket('udp4');
  onTestFinished(() => void (receiving.unsubscribe(), socket.close()));
  await eventually(() => expect(seen.port).not.toBe(0));
  for (let at = 0; at < 20; at++)
    socket.send(
      encodePacket({ sequence: at + 1, byteCount: 800 * at, payload: new Uint8Array(800) }),
      seen.port,
      '127.0.0.1',
    );
  await eventually(() => expect(seen).toMatchObject({ received: 20, frames: 1024, dropped: 976 }));

  const again = receiveFrames({ address: { host: '127.0.0.1', port: seen.port }, shape, queued });
  await expect(firstValueFrom(again)).rejects.toThrow(/cannot listen.*another program/);
});

test('frames that have waited too long are shed until the queue is short', () => {
  const stream = readCardStream(projectPath('examples/room.cfg'), { board: 'iwr6843isk' }, {}, false);
  const frames = [50, 150, 50, 10].map((lag, index) => ({
    index,
    bytes: new ArrayBuffer(frameBytes(stream.layout)),
    arrivedSeconds: new Float64Array(64).fill(monotonicSeconds() - lag),
  }));
  const [played, dropped] = [new Set(), [] as number[]];
  cardPulses(of(...frames), stream, false, 100, (count) => dropped.push(count)).subscribe(({ index }) =>
    played.add(index >> 6),
  );
  expect([[...played], dropped]).toEqual([
    [0, 3],
    [64, 64],
  ]);
});
