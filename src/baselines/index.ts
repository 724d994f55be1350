import { better, prune } from '../pursuit/adaptive.js';
import type { Search } from '../pursuit/pursue.js';
import type { Answer, SearchPath } from '../pursuit/search-path.js';
import type { StoppingCriterion, Setting } from '../pursuit/stopping.js';
import { cosamp, greedy, spectral, type Baseline, type Task } from './greedy.js';
import type { Method } from './names.js';
import { focuss, lasso, sparseBayes } from './reweighted.js';

/** Without a count, a baseline names this many candidates, or a quarter of the channels if that is more. */
const CANDIDATES = 8;
const omp = greedy({ subspace: false, dictionary: false });
const ormp = greedy({ subspace: false, dictionary: true });

const BASELINES: Record<Exclude<Method, 'mbmp'>, Baseline> = {
  beamforming: spectral(false),
  music: spectral(true),
  omp,
  somp: omp,
  ormp,
  'ra-omp': greedy({ subspace: true, dictionary: false }),
  'ra-ormp': greedy({ subspace: true, dictionary: true }),
  cosamp,
  focuss,
  'm-focuss': focuss,
  lasso,
  sbl: sparseBayes,
};

/**
 * A baseline only names atoms. They are refined off the grid as MBMP's are, and without a count each must pass
 * by the same criterion. MBMP itself needs no other search.
 */
export function searchFor(method: Method = 'mbmp', isHurried?: () => boolean): Search | undefined {
  return method === 'mbmp'
    ? undefined
    : (...given) => searchBy((task) => BASELINES[method]({ ...task, isHurried }), ...given);
}

function searchBy(
  baseline: Baseline,
  start: () => SearchPath,
  criterion: StoppingCriterion,
  { manifold, channels, noisePower, isRealTime }: Setting,
  eigenvalues: number[],
): { answer: Answer; nodes: number } {
  const first = start();
  const { workspace, snapshots, choose } = first;
  const count = criterion.count ?? Math.min(criterion.most, Math.max(CANDIDATES, channels >> 2));
  const task: Task = {
    workspace,
    manifold,
    snapshots,
    choose,
    count,
    isRealTime,
    rank: count,
    noisePower: () => noisePower ?? estimateNoise(),
  };
  const estimateNoise = (): number =>
    Math.max(0, first.fit(ormp(task)).residual) / (Math.max(1, channels - 1.5 * count) * snapshots.columns);
  if (criterion.count === undefined) {
    const edge = task.noisePower() * (Math.sqrt(channels) + Math.sqrt(snapshots.columns)) ** 2;
    task.rank = isRealTime
      ? snapshots.columns
      : Math.max(1, eigenvalues.filter((eigenvalue) => eigenvalue > edge).length);
  }
  const named = baseline(task);
  // The baseline may have used the memory that the first path had.
  const path = start();
  if (criterion.count !== undefined) return { answer: path.fit(named), nodes: first.nodes };
  let answer = path.fit([]);
  let best = answer;
  for (const atom of named) {
    const next = path.fit([...answer.support, atom], answer.parameters);
    if (next.reductions[next.reductions.length - 1] > criterion.leastReduction) answer = next;
    best = better(criterion, best, answer);
  }
  best = better(criterion, prune(path, criterion, best), prune(path, criterion, answer));
  return { answer: best, nodes: first.nodes };
}
