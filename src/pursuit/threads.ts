// Line 5 of Algorithm 1 at the root of a wide tree, shared among threads. The answer is that of one thread.
import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { Atoms } from '../array/atoms.js';
import { builtFile } from '../numerics/kernels.js';
import type { ComplexMatrix } from '../numerics/matrix.js';
import { Workspace } from '../numerics/workspace.js';
import { NodeScorer } from './node-scorer.js';
import {
  BOTH_REFINEMENTS,
  type Chooser,
  type Fork,
  type Leaf,
  nodesOf,
  scoringFor,
  searchTree,
} from './tree.js';

/** With fewer atoms × columns × nodes, a search ends about as soon as a thread has started. */
const LEAST_THREADED_WORK = 1e8;
/** Each thread has its own tables. */
const MAX_THREADS = 8;
const MAX_COPIED_VALUES = 2 ** 22;
/** A thread that is this late, beyond ten times the caller's own work, has died without a word. */
const SILENCE_MS = 60_000;

export interface Share {
  atoms: Atoms;
  snapshots: ComplexMatrix;
  branches: number[];
  roots: number[];
  /** Shared counters: the roots that have been taken, and the threads that have reported. */
  taken: Int32Array;
  reported: Int32Array;
}

/** The best leaf below one root. */
interface Subtree extends Leaf {
  root: number;
  nodes: number;
}

export type Report = { subtrees: Subtree[] } | { error: unknown };

export function threadsFor(atoms: Atoms, snapshots: ComplexMatrix, branches: number[]): number {
  const isWide = nodesOf(branches) * atoms.count * snapshots.columns >= LEAST_THREADED_WORK;
  if (!isWide || atoms.count * atoms.channels > MAX_COPIED_VALUES) return 1;
  return Math.min(availableParallelism(), MAX_THREADS, branches[0]);
}

/** The best leaf of the whole tree, and the nodes that were scored for it. It throws if any thread fails. */
export function searchOnThreads(
  workspace: Workspace,
  atoms: Atoms,
  snapshots: ComplexMatrix,
  branches: number[],
  threads: number,
): { support: number[]; nodes: number } {
  const scorer = new NodeScorer(workspace, atoms, snapshots, branches.length);
  const roots = scorer
    .choose([], branches[0], scoringFor(branches.length, BOTH_REFINEMENTS))
    .map(({ atom }) => atom);
  const [taken, reported] = [0, 1].map(() => new Int32Array(new SharedArrayBuffer(4)));
  const share: Share = { atoms, snapshots, branches, roots, taken, reported };
  const workers: ReturnType<typeof startWorker>[] = [];
  try {
    while (workers.length < threads - 1) workers.push(startWorker(share));
    const startMs = performance.now();
    const subtrees = takeRoots(scorer, share);
    awaitReports(reported, workers.length, SILENCE_MS + 10 * (performance.now() - startMs));
    for (const { port } of workers) {
      const report = receiveMessageOnPort(port)?.message as Report;
      if ('error' in report)
        throw new Error(`a search thread failed: ${String(report.error)}`, { cause: report.error });
      subtrees.push(...report.subtrees);
    }
    subtrees.sort((one, other) => one.residual - other.residual || one.root - other.root);
    return {
      support: subtrees[0]?.support ?? [],
      nodes: subtrees.reduce((sum, { nodes }) => sum + nodes, 1),
    };
  } finally {
    for (const { worker, port } of workers) {
      port.close();
      void worker.terminate();
    }
  }
}

function startWorker(share: Share): { worker: Worker; port: MessagePort } {
  const { port1, port2 } = new MessageChannel();
  const options = { workerData: { share, port: port2 }, transferList: [port2], execArgv: [] };
  const worker = new Worker(builtFile('src/pursuit/thread-worker.js'), options);
  // The caller is blocked, so the cause of a silent death is only known after the search has thrown.
  worker.on('error', (error) => process.emitWarning(error));
  return { worker, port: port1 };
}

function awaitReports(reported: Int32Array, wanted: number, timeoutMs: number): void {
  for (let count; (count = Atomics.load(reported, 0)) < wanted;) {
    if (Atomics.wait(reported, 0, count, timeoutMs) === 'timed-out') {
      throw new Error(`a search thread gave no answer in ${Math.round(timeoutMs / 1000)} s`);
    }
  }
}

/** A worker's part of the search. */
export const searchShare = (share: Share): Subtree[] =>
  takeRoots(new NodeScorer(new Workspace(), share.atoms, share.snapshots, share.branches.length), share);

/** Searches roots until none is left to take. */
function takeRoots(scorer: NodeScorer, { branches, roots, taken }: Share): Subtree[] {
  const subtrees: Subtree[] = [];
  for (let root; (root = Atomics.add(taken, 0, 1)) < roots.length;) {
    const fork = { support: [roots[root]], earlierSiblings: roots.slice(0, root) };
    subtrees.push({ ...searchSubtree(scorer, branches, fork), root });
  }
  return subtrees;
}

/** The best leaf below the fork, or of the whole tree, and the nodes that this thread scored for it. */
export function searchSubtree(scorer: NodeScorer, branches: number[], fork?: Fork): Leaf & { nodes: number } {
  let nodes = 0;
  const choose: Chooser = (path, wanted, scoring, excluded) => (
    nodes++,
    scorer.choose(path, wanted, scoring, excluded)
  );
  const [leaf] = searchTree(choose, branches, 1, BOTH_REFINEMENTS, fork);
  return { support: leaf?.support ?? [], residual: leaf?.residual ?? Infinity, nodes };
}
