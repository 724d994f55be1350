import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../numerics/kernels.js';
import { type ConfidenceInterval, meanOf, shareOf } from './interval.js';
import { addTally, type Batch, STUDIES, type Tally } from './studies.js';

const CHANNELS = 'virtual channels, MN';
const CONDITION = { yLabel: 'chance that the condition holds', note: '3 of 501 atoms, no noise.' };
const ERROR = { yLabel: 'chance of a wrong support', isLogarithmic: true };

interface Layout {
  study: Batch['study'];
  title: string;
  note: string;
  xLabel: string;
  yLabel: string;
  isLogarithmic?: boolean;
  isTime?: boolean;
}

/** By file name. */
export const FIGURES: Record<string, Layout> = {
  'coherence-radar': {
    study: 'radar',
    title: 'MB-coherence of random arrays',
    xLabel: CHANNELS,
    ...CONDITION,
  },
  'coherence-gaussian': {
    study: 'gaussian',
    title: 'MB-coherence of Gaussian dictionaries',
    xLabel: 'rows, m',
    ...CONDITION,
  },
  'error-snr': {
    study: 'snr',
    title: 'Error against SNR',
    note: '5 of 251 atoms, 4×4, 5 snapshots.',
    xLabel: 'SNR, dB',
    ...ERROR,
  },
  'error-channels': {
    study: 'several',
    title: 'Error against channels, five snapshots',
    note: '5 of 251 atoms, 20 dB.',
    xLabel: CHANNELS,
    ...ERROR,
  },
  'error-channels-one-snapshot': {
    study: 'single',
    title: 'Error against channels, one snapshot',
    note: '5 of 251 atoms, 20 dB.',
    xLabel: CHANNELS,
    ...ERROR,
  },
  'run-time': {
    study: 'single',
    title: 'Run time, one snapshot',
    note: '5 of 251 atoms, 20 dB.',
    xLabel: CHANNELS,
    yLabel: 'mean seconds',
    isLogarithmic: true,
    isTime: true,
  },
};

/** Runs the batches on every core. The results are in their order. */
export async function runBatches(batches: Batch[], onDone: () => void): Promise<Map<string, Tally>[]> {
  const results: Map<string, Tally>[] = [];
  const workers = Array.from(
    { length: availableParallelism() },
    () => new Worker(builtFile('src/experiments/batch-worker.js')),
  );
  let next = 0;
  const keepBusy = async (worker: Worker): Promise<void> => {
    worker.on(
      'exit',
      (code) => next < Infinity && worker.emit('error', new Error(`a thread stopped with code ${code}`)),
    );
    for (let at = next++; at < batches.length; at = next++) {
      worker.postMessage(batches[at]);
      [results[at]] = (await once(worker, 'message')) as [Map<string, Tally>];
      onDone();
    }
  };
  try {
    await Promise.all(workers.map(keepBusy));
  } finally {
    next = Infinity;
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
  return results;
}

/** A figure's curves, by name. */
export function curvesOf(
  { study, isTime }: Layout,
  batches: Batch[],
  results: Map<string, Tally>[],
): Map<string, (ConfidenceInterval & { x: number })[]> {
  const curves = new Map<string, (ConfidenceInterval & { x: number })[]>();
  for (const x of STUDIES[study].xs) {
    const tallies = new Map<string, Tally>();
    const own = results.filter((_, at) => batches[at].study === study && batches[at].x === x);
    // A thread's first batch runs on cold code.
    for (const result of isTime && own.every(({ size }) => size === own[0].size) ? own.slice(1) : own) {
      for (const [curve, tally] of result) addTally(tallies, curve, tally);
    }
    for (const curve of own[0].keys()) curves.set(curve, curves.get(curve) ?? []);
    for (const [curve, { trials, hits, seconds, squaredSeconds }] of tallies) {
      const estimate = isTime ? meanOf(seconds, squaredSeconds, trials) : shareOf(hits, trials);
      curves.set(curve, [...(curves.get(curve) ?? []), { x, ...estimate }]);
    }
  }
  return curves;
}
