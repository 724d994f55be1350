// The input and output of Algorithm 1: prepares Y, settles how K is found, and picks the search.
import { principalComponents } from '../numerics/components.js';
import { type ComplexMatrix, energyOf, normOf, scaled } from '../numerics/matrix.js';
import type { Workspace } from '../numerics/workspace.js';
import { better, LEAVES_REFINED, prune, searchAdaptively } from './adaptive.js';
import { type Manifold, parametersOf } from '../array/manifold.js';
import { type Answer, SearchPath } from './search-path.js';
import {
  aboveNoise,
  aboveResidual,
  boundedResidual,
  knownCount,
  penalised,
  type StoppingCriterion,
  type Setting,
} from './stopping.js';
import { searchOnThreads, searchSubtree, threadsFor } from './threads.js';
import { thresholdsFor } from './thresholds.js';
import { effortOf, FIT_STEPS, SEARCH_STEPS } from './effort.js';
import { nodesOf, searchTree } from './tree.js';
import { NodeScorer } from './node-scorer.js';

/** The search works on at most this many of the snapshots' principal components, or one for each target. */
export const MAX_COLUMNS = 64;
export const DEFAULT_MAX_TARGETS = 32;
/** A default search scores about this many atoms in all, for one column. */
const DEFAULT_WORK = 1.5e6;

/** Another way to find the atoms, under the same criterion. `eigenvalues` are the snapshots' squared singular values. */
export type Search = (
  start: () => SearchPath,
  criterion: StoppingCriterion,
  setting: Setting,
  eigenvalues: number[],
) => { answer: Answer; nodes: number };

export interface PursuitOptions {
  /** A search in MBMP's place. It has no use for `branches` or `maxNodes`. */
  search?: Search;
  /** Exactly this many. */
  targets?: number;
  /** The fewest targets that leave a residual of at most this norm. */
  maxResidual?: number;
  /** The least squared residual plus this for each target. */
  penalty?: number;
  /** Without any of those three: the chance that noise alone gives a detection. */
  falseAlarmRate?: number;
  /** The variance of one entry of the snapshots. Estimated if absent. */
  noisePower?: number;
  maxTargets?: number;
  /** The paper's fixed tree, one count for each level. Without it the search is adaptive. */
  branches?: number[];
  /** An adaptive search stops widening once it has scored this many nodes. */
  maxNodes?: number;
}

/** What a caller that knows more of the scene can add. */
export interface Hints {
  /** The snapshots' strong components. The search sees only these. */
  subspace?: ComplexMatrix;
  /** Energy that a target must explain beyond what noise asks. */
  leastDrop?: number;
  /** A baseline in the live pipeline takes fewer iterations. */
  isRealTime?: boolean;
}

export interface Pursuit {
  /** The manifold's parameters, atom after atom. */
  parameters: number[];
  /** The atom that each was chosen as. */
  support: number[];
  nodes: number;
  /** The snapshots' squared singular values as shares of their energy, if the search needed them. */
  eigenvalues?: number[];
  /** It reached its limit of work, and stopped improving the answer. */
  isCutShort?: boolean;
}

/** Beyond this many targets, two different scenes can give the same snapshots of this rank. */
export function mostUnique({ channels, isContinuous, axes }: Manifold, rank: number): number {
  const dimensions = isContinuous ? axes.length : 0;
  const channelsEach = 2 + Math.max(0, dimensions - 1) / Math.max(1, rank);
  return Math.max(1, Math.floor((channels + Math.min(rank, channels - 1) - dimensions) / channelsEach));
}

/** Finds the atoms that explain the snapshots, at any scale. The options are trusted. */
export function pursue(
  workspace: Workspace,
  manifold: Manifold,
  snapshots: ComplexMatrix,
  options: PursuitOptions & Hints,
): Pursuit {
  const { search, targets, subspace } = options;
  const branches = search ? undefined : options.branches;
  const plannedNodes = branches ? nodesOf(branches) : search ? undefined : options.maxNodes;
  // A large problem is allowed the work of its greedy search, which correlates every atom once for each target.
  const correlationSteps =
    manifold.count * manifold.channels * Math.min(snapshots.rows, snapshots.columns, MAX_COLUMNS);
  const steps = Math.max(
    SEARCH_STEPS,
    correlationSteps * (targets ?? options.maxTargets ?? DEFAULT_MAX_TARGETS),
  );
  effortOf(workspace).start(options.isRealTime ? FIT_STEPS : steps, plannedNodes);
  const norm = normOf(snapshots) || 1;
  const unit = scaled(subspace ?? snapshots, 1 / norm);
  const isPlainTree = branches !== undefined && targets !== undefined;
  const needsRank = targets === undefined || (!search && !branches);
  const keep = (all: number[]): number => Math.min(all.length, Math.max(MAX_COLUMNS, targets ?? 0));
  const isLarge = unit.columns > Math.min(unit.rows, MAX_COLUMNS);
  const components =
    isLarge || (needsRank && !subspace && unit.columns > 1)
      ? principalComponents(unit, (all) => (isLarge ? keep(all) : 0), workspace)
      : undefined;
  const data = isLarge && components ? components.columns : unit;

  if (isPlainTree && !manifold.isContinuous) return pursueOnGrid(workspace, manifold, data, branches);
  const eigenvalues = components?.eigenvalues ?? [1];
  const rank = subspace?.columns ?? eigenvalues.filter((eigenvalue) => eigenvalue > 1e-11).length;
  const { channels } = manifold;
  const unique = mostUnique(manifold, rank);
  const most =
    targets ??
    Math.min(branches?.length ?? options.maxTargets ?? DEFAULT_MAX_TARGETS, unique, manifold.count);
  const noisePower = options.noisePower === undefined ? undefined : options.noisePower / norm / norm;
  const isRealTime = options.isRealTime ?? false;
  const thresholds = thresholdsFor(workspace, manifold);
  const setting = {
    manifold,
    thresholds,
    channels,
    snapshots: snapshots.columns,
    most,
    noisePower,
    isRealTime,
  };
  const criterion = criterionFor(setting, options, norm, eigenvalues);
  const cut = data === unit && !subspace ? 0 : Math.max(0, 1 - energyOf(data));
  const start = (): SearchPath => new SearchPath(workspace, manifold, data, most, cut > 1e-13 ? cut : 0);
  let path = start();

  let answer;
  if (search) {
    const found = search(start, criterion, setting, eigenvalues);
    [answer, path] = [found.answer, start()];
    path.nodes = found.nodes;
  } else if (branches) {
    const leaves = searchTree(
      path.choose,
      branches.slice(0, most),
      manifold.isContinuous ? LEAVES_REFINED : 1,
    );
    const answers = leaves.map(({ support }) => prune(path, criterion, path.fit(support)));
    answer = answers.reduce((one, other) => better(criterion, one, other), answers[0]);
  } else {
    const work =
      manifold.count *
      ((2 + data.columns) / 3) *
      ('vectors' in manifold.atoms ? 1 + manifold.channels / 8 : 1);
    const budget = Math.max(128, Math.round(DEFAULT_WORK / work / (targets === undefined ? 3 : 1)));
    answer = searchAdaptively(path, criterion, rank, options.maxNodes ?? budget);
  }
  return {
    parameters: answer?.parameters ?? [],
    support: answer?.support ?? [],
    nodes: path.nodes,
    isCutShort: path.isSpent,
    eigenvalues: components?.eigenvalues,
  };
}

function pursueOnGrid(
  workspace: Workspace,
  manifold: Manifold,
  snapshots: ComplexMatrix,
  branches: number[],
): Pursuit {
  const threads = threadsFor(manifold.atoms, snapshots, branches);
  const { support, nodes } =
    threads > 1
      ? searchOnThreads(workspace, manifold.atoms, snapshots, branches, threads)
      : searchSubtree(new NodeScorer(workspace, manifold.atoms, snapshots, branches.length), branches);
  return { parameters: parametersOf(manifold, support), support, nodes };
}

function criterionFor(
  setting: Setting,
  options: PursuitOptions & Hints,
  norm: number,
  eigenvalues: number[],
): StoppingCriterion {
  const { targets, maxResidual, penalty, falseAlarmRate = 1e-4, leastDrop = 0 } = options;
  const { noisePower } = setting;
  if (targets !== undefined) return knownCount(setting, targets);
  if (maxResidual !== undefined) return boundedResidual(setting, (maxResidual / norm) ** 2);
  if (penalty !== undefined) return penalised(setting, penalty / norm / norm);
  if (noisePower === undefined) return aboveResidual(setting, eigenvalues, falseAlarmRate);
  return aboveNoise(setting, noisePower, falseAlarmRate, leastDrop / norm / norm);
}
