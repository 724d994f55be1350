// The simulator's thread. It knows no clock: it keeps the queue full, and the reader sets the pace.
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import type { SceneEdits } from '../../simulator/edits.js';
import { createSimulator } from '../../simulator/simulator.js';
import { queueWriter } from './pulse-queue.js';
import type { SimulatorWorkerData } from './simulator-live.js';

const WARM_UP_SECONDS = 0.1;

const { config, memory, firstIndex, warmUpSeconds = Infinity } = workerData as SimulatorWorkerData;
const simulator = createSimulator(config);
const queue = queueWriter(memory);
const port = parentPort as MessagePort;

/** Fills every free slot, from the pulse `index` on, and returns the next pulse's index. */
function fillQueue(index: number): number {
  for (let slot = queue.claim(); slot; slot = queue.claim()) {
    for (let news = receiveMessageOnPort(port); news; news = receiveMessageOnPort(port)) {
      simulator.edit(news.message as SceneEdits);
    }
    index = Math.max(index, queue.wantedFrom());
    slot.set(simulator.pulse(index).samples);
    queue.commit(index++);
  }
  return index;
}

function run(): never {
  // Gives the compiler time to optimise before any pulse is due.
  const warmMs = performance.now() + 1000 * Math.min(warmUpSeconds, WARM_UP_SECONDS);
  while (performance.now() < warmMs) simulator.pulse(0);
  let index = fillQueue(firstIndex);
  port.postMessage('ready');
  for (;;) {
    queue.waitForRoom();
    index = fillQueue(index);
  }
}

run();
