// The simulator's thread. It knows no clock: it keeps the queue full, and the reader sets the pace.
import { parentPort, workerData } from 'node:worker_threads';
import { createSimulator } from '../../simulator/simulator.js';
import { queueWriter } from './pulse-queue.js';
import type { SimulatorWorkerData } from './simulator-live.js';

const WARM_UP_MS = 100;

const { config, memory } = workerData as SimulatorWorkerData;
const simulator = createSimulator(config);
const queue = queueWriter(memory);
let index = 0;

function fillQueue(): void {
  for (let slot = queue.claim(); slot; slot = queue.claim()) {
    index = Math.max(index, queue.wantedFrom());
    slot.set(simulator.pulse(index).samples);
    queue.commit(index++);
  }
}

// Gives the compiler time to optimise before any pulse is due.
const warmMs = performance.now() + WARM_UP_MS;
while (performance.now() < warmMs) simulator.pulse(0);
fillQueue();
parentPort?.postMessage('ready');
for (;;) {
  queue.waitForRoom();
  fillQueue();
}
