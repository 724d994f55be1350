import { type MessagePort, parentPort } from 'node:worker_threads';
import { type Batch, runBatch } from './studies.js';

const port = parentPort as MessagePort;
port.on('message', (batch: Batch) => port.postMessage(runBatch(batch)));
