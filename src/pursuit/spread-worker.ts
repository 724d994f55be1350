import { workerData } from 'node:worker_threads';
import { type Share, takeRoots } from './spread.js';
import { Walker } from './walker.js';

const share = workerData as Share;
takeRoots(new Walker(share.atoms, share.snapshots, share.branches.length), share);
