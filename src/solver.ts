import type { Atoms } from './array/atoms.js';
import { searchFor } from './baselines/index.js';
import { REWEIGHTED } from './baselines/names.js';
import { type ArrayOptions, parseArray } from './config/array.js';
import { check } from './config/check.js';
import { type MatrixInput, MAX_SNAPSHOT_VALUES, parseMatrix } from './config/matrix.js';
import { oneOf } from './text/phrases.js';
import { type SolveOptions, solveSchema } from './config/search.js';
import { InputError } from './input-error.js';
import type { ComplexMatrix } from './numerics/matrix.js';
import { Workspace } from './numerics/workspace.js';
import { tabulate } from './pursuit/node-scorer.js';
import { DEFAULT_MAX_TARGETS, MAX_COLUMNS, type PursuitOptions } from './pursuit/pursue.js';
import type { Solution } from './pursuit/solution.js';
import { nodesOf } from './pursuit/tree.js';
import { doubtOf } from './solver/doubts.js';
import { estimate } from './solver/estimate.js';
import { narrowViewOf, outsideWarning } from './solver/outside-view.js';

/** Channels or snapshots, whichever are fewer: an eigenproblem of this size is solved. */
const MAX_RANK = 1024;
/** Atoms × columns × levels held, and atoms × columns × nodes scored. */
const MAX_HELD = 2 ** 26;
const MAX_WORK = 2e10;
const MAX_STEP_WORK = 2 ** 29;
const CUT_SHORT =
  'the search reached its limit of work, so other directions may fit better: give fewer targets';
const STOPPING_CRITERIA = ['targets', 'maxResidual', 'penalty', 'falseAlarmRate'] as const;

/** The last options are kept, since checking them costs a tenth of a small search and most callers repeat them. */
const createCheckedOptions = (): { options: SolveOptions; request: PursuitOptions } => ({
  options: {},
  request: {},
});

export interface Solver {
  /** What a user should know of this array before trusting its answers, one line each. */
  warnings(): string[];
  /** Finds the targets in snapshots, which are channels × snapshots. */
  solve(snapshots: MatrixInput, options?: SolveOptions): Solution;
}

/** A solver for one array or dictionary. Create it once and call it often. Its memory goes when it does. */
export function createSolver(array: ArrayOptions): Solver {
  return createSolverIn(new Workspace(), array);
}

/** For a caller with a new array for each problem: its solvers share one workspace, and so start faster. */
export function createSolverIn(workspace: Workspace, array: ArrayOptions): Solver {
  const { manifold, warnings } = parseArray(array);
  const { atoms } = manifold;
  const view = narrowViewOf(array, manifold);
  tabulate(workspace, atoms);
  const checked = workspace.part(createCheckedOptions);
  return {
    warnings,
    solve(given, givenOptions = {}) {
      const snapshots = parseMatrix(given, 'snapshots');
      if (!isSame(givenOptions, checked.options)) {
        checked.options = check(solveSchema, givenOptions);
        checked.request = { ...checked.options, search: searchFor(checked.options.method) };
      }
      const { options, request } = checked;
      const maxTargets = options.maxTargets ?? affordableTargets(atoms, snapshots);
      const fault = faultOf(atoms, snapshots, options, maxTargets);
      if (fault) throw new InputError(fault);
      request.maxTargets = maxTargets;
      const found = estimate(workspace, manifold, snapshots, request);
      if (found.pursuit.support.length < (options.targets ?? 0)) {
        throw new InputError(`targets is ${options.targets}, but the atoms span fewer dimensions than that`);
      }
      // A source outside the view accounts for whatever else is amiss.
      const warning =
        (view && outsideWarning(workspace, manifold, view, found, request)) ??
        doubtOf(workspace, manifold, found, request);
      if (warning) found.solution.warnings.push(warning);
      if (found.pursuit.isCutShort) found.solution.warnings.push(CUT_SHORT);
      const usesDefault = (options.targets ?? options.branches ?? options.maxTargets) === undefined;
      if (usesDefault && maxTargets < DEFAULT_MAX_TARGETS && found.pursuit.support.length === maxTargets)
        found.solution.warnings.push(
          `memory allows only ${maxTargets} targets at this size, so there may be more`,
        );
      return found.solution;
    },
  };
}

function isSame(given: unknown, checked: unknown): boolean {
  if (typeof given !== 'object' || typeof checked !== 'object' || !given || !checked)
    return given === checked;
  if (Array.isArray(checked)) {
    return (
      Array.isArray(given) &&
      given.length === checked.length &&
      checked.every((value, at) => value === given[at])
    );
  }
  const [one, other] = [given, checked] as Record<string, unknown>[];
  for (const key in one) if (!(key in other) || !isSame(one[key], other[key])) return false;
  for (const key in other) if (!(key in one)) return false;
  return !Array.isArray(given);
}

function affordableTargets(atoms: Atoms, snapshots: ComplexMatrix): number {
  const values = atoms.count * Math.min(snapshots.rows, snapshots.columns, MAX_COLUMNS);
  return Math.max(1, Math.min(DEFAULT_MAX_TARGETS, Math.floor(MAX_HELD / values)));
}

function faultOf(
  { channels, count }: Atoms,
  { rows, columns }: ComplexMatrix,
  options: SolveOptions,
  maxTargets: number,
): string | undefined {
  const { targets, branches, maxNodes = 0 } = options;
  if (rows !== channels) {
    return `snapshots has ${rows} rows, but there are ${channels} channels: give one row a channel${columns === channels ? ' (it looks transposed)' : ''}`;
  }
  if (rows * columns > MAX_SNAPSHOT_VALUES || Math.min(rows, columns) > MAX_RANK) {
    return `snapshots is ${rows} × ${columns}: the limits are ${MAX_SNAPSHOT_VALUES} values, and ${MAX_RANK} on the shorter side`;
  }
  const criteria = STOPPING_CRITERIA.filter((key) => options[key] !== undefined);
  if (criteria.length > 1) return `${oneOf(criteria, 'and')} each set the number of targets: give one`;
  if (targets !== undefined && targets > Math.min(channels, count)) {
    return `targets is ${targets}, more than the ${channels < targets ? `${channels} channels` : `${count} atoms`} can tell apart`;
  }
  if (branches && targets !== undefined && branches.length !== targets) {
    return `branches has ${branches.length} levels, but targets is ${targets}: give one level for each target`;
  }
  if (branches && branches.length > channels) {
    return `branches has ${branches.length} levels, more than the ${channels} channels can tell apart`;
  }
  const levels = targets ?? branches?.length ?? Math.min(maxTargets, channels);
  const values = count * Math.min(rows, columns, Math.max(MAX_COLUMNS, levels));
  if (values * levels > MAX_HELD)
    return `${levels} targets among ${count} atoms need too much memory with ${rows} × ${columns} snapshots: give fewer of any`;
  if (
    REWEIGHTED.includes(options.method ?? 'mbmp') &&
    channels ** 2 * Math.max(count, channels) > MAX_STEP_WORK
  ) {
    return `${options.method} takes channels² × atoms steps a round: ${channels}² × ${count} is over the limit of ${MAX_STEP_WORK}, so give fewer, narrow the field of view or use mbmp`;
  }
  const nodes = branches ? nodesOf(branches) : maxNodes;
  if (nodes * values > MAX_WORK) {
    return `${branches ? 'branches' : 'maxNodes'} asks for ${nodes} nodes: at this size the limit is ${Math.floor(MAX_WORK / values)}`;
  }
  return undefined;
}
