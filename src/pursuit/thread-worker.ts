import { type MessagePort, workerData } from 'node:worker_threads';
import type { Report, Share } from './threads.js';

const { share, port } = workerData as { share: Share; port: MessagePort };
let report: Report;
try {
  // Imported here, so that a failure to load is reported too.
  const { searchShare } = await import('./threads.js');
  report = { subtrees: searchShare(share) };
} catch (error) {
  report = { error };
}
port.postMessage(report);
Atomics.add(share.reported, 0, 1);
Atomics.notify(share.reported, 0);
