// npm run soak [-- MINUTES]: the reference load, with subscribers that come, go, stall and misbehave.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { unpack } from 'msgpackr';
import { WebSocket } from 'ws';
import { createRandom } from '../dist/src/numerics/random.js';
import { mebibytes, milliseconds, quantile, startRadar } from './support.js';

const MAX_BYTES = 300 * 2 ** 20;
const MAX_GROWTH_BYTES = 16 * 2 ** 20;

const minutes = Number(process.argv[2] ?? 20);
if (!(minutes >= 1)) throw new Error('give a number of minutes, at least 1');
const { child, scrape, stream } = await startRadar();
const random = createRandom(1);
const HABITS = [
  (socket) => socket.send('{"type":"subscribe","topics":["frame","map","stats"],"maxRateHz":10}'),
  (socket) =>
    socket.send('{"type":"subscribe","topics":["frame","search"],"focus":{"rangeBin":40,"dopplerBin":4}}'),
  (socket) => socket.pause(),
  (socket) => sleep(1000).then(() => socket.pause()),
  (socket) => socket.send('garbage'),
  () => {},
];

const [sequences, latencies, memory, lasting] = [[], [], [], []];
const steady = new WebSocket(stream).on('message', (data) => {
  const { type, sequence, latencySeconds } = unpack(data);
  if (type !== 'frame') return;
  sequences.push(sequence);
  latencies.push(latencySeconds);
});
const visitors = new Set();
let visits = 0;
for (let second = 1; second <= 60 * minutes; second++) {
  for (let count = 0; count < 2; count++, visits++) {
    const socket = new WebSocket(stream).on('error', () => {}).on('close', () => visitors.delete(socket));
    const habit = HABITS[random.integer(HABITS.length)];
    visitors.add(socket.on('open', () => habit(socket)));
    sleep(random.uniform(100, 60_000), undefined, { ref: false }).then(() => socket.terminate());
  }
  await sleep(1000);
  if (second % 5 !== 0) continue;
  const series = await scrape();
  memory.push(series.process_resident_memory_bytes);
  // V8 resizes the main thread's young generation as it likes, up to 32 MiB. A leak would lie outside it.
  lasting.push(memory.at(-1) - series['nodejs_heap_space_size_total_bytes{space="new"}']);
  if (second % 60 === 0)
    console.error(
      `minute ${second / 60}: ${mebibytes(memory.at(-1))}, ${series.radar_subscribers} subscribers`,
    );
}
for (const socket of [steady, ...visitors]) socket.terminate();
await sleep(1000);
const series = await scrape();
child.kill();
const [code] = await once(child, 'exit');

const quarters = (values) =>
  [0, 1, 2, 3].map((index) =>
    quantile(values.slice((index * values.length) / 4, ((index + 1) * values.length) / 4), 0.5),
  );
const missed = sequences.at(-1) - sequences[0] + 1 - sequences.length;
console.log(
  `${minutes} minutes, ${visits} visits, ${series.radar_subscriber_frames_dropped_total} frames skipped for stalled ones.\n` +
    `The steady subscriber got ${sequences.length} frames and missed ${missed}; ${series.radar_pulses_dropped_total} pulses were dropped.\n` +
    `Latency p50 ${milliseconds(quantile(latencies, 0.5))}, p99 ${milliseconds(quantile(latencies, 0.99))}.\n` +
    `Memory by quarter: ${quarters(memory).map(mebibytes).join(', ')}; at most ${mebibytes(Math.max(...memory))}.\n` +
    `Without the young generation: ${quarters(lasting).map(mebibytes).join(', ')}.`,
);
const faults = Object.entries({
  'frames were lost without a count': !(64 * missed <= series.radar_pulses_dropped_total),
  'memory passed its bound': Math.max(...memory) > MAX_BYTES,
  'memory grew': !(quarters(lasting)[3] - quarters(lasting)[1] <= MAX_GROWTH_BYTES),
  'subscribers were left behind': series.radar_subscribers !== 0,
  'the server did not stop cleanly': code !== 0,
}).filter(([, isFound]) => isFound);
for (const [fault] of faults) console.error(`failed: ${fault}`);
process.exitCode = faults.length > 0 ? 1 : 0;
