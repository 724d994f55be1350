// Chooses an array and a search by their measured error rates.
import { createRandom, type Random } from '../numerics/random.js';
import { Workspace } from '../numerics/workspace.js';
import { nodesOf } from '../pursuit/tree.js';
import { virtualHeights, virtualPositions } from '../array/geometry.js';
import { gridDirections } from '../array/plane.js';
import { createSolverIn, type Solver } from '../solver.js';
import { type ConfidenceInterval, shareOf } from './interval.js';
import { type Layout, type Placement, placeElements } from './placement.js';
import { drawPlaneTrial, drawPositions, drawTrial, isRecovered, type Scene } from './trial.js';

const CANDIDATES = 8;
const CHOOSING_TRIALS = 1500;
const MAX_TREE_NODES = 400;
/** Whatever was chosen on one stream of trials is measured anew on another, since the choice flatters it. */
const STREAMS = { placing: 0, choosing: 1, testing: 2, measuring: 3 };

/** Hears of each share of the work that is done. */
export type Advance = (share: number) => void;

export interface Brief {
  scene: Scene & { grid: number };
  /** For a planar array. The scene's `grid` then counts its points. */
  planeGrid?: [number, number];
  seed: number;
}

/** The virtual channels of a placement, or of a new random array of a layout. */
function channelsOf(array: Placement | Layout, random: Random): { positions: number[]; heights?: number[] } {
  if (!('transmitters' in array))
    return { positions: virtualPositions(array), heights: array.txHeights && virtualHeights(array) };
  const draw = (aperture: number): number[] =>
    drawPositions(random, array.transmitters, array.receivers, aperture);
  return {
    positions: draw(array.apertureWavelengths),
    heights: array.heightWavelengths ? draw(array.heightWavelengths) : undefined,
  };
}

/** With no positions, a new random array in each trial. It stops early once `mostErrors` are passed. */
function countErrors(
  array: Placement | Layout,
  { scene, planeGrid, seed }: Brief,
  stream: number,
  trials: number,
  branches?: number[],
  mostErrors = Infinity,
  onTrial?: () => void,
): number {
  const random = createRandom(seed, stream);
  const directions = planeGrid && gridDirections(planeGrid);
  const workspace = new Workspace();
  let [channels, errors] = [channelsOf(array, random), 0];
  let solver: Solver | undefined;
  for (let index = 0; index < trials && errors <= mostErrors; index++) {
    if (solver && 'transmitters' in array) [channels, solver] = [channelsOf(array, random), undefined];
    solver ??= createSolverIn(workspace, { ...channels, grid: planeGrid ?? scene.grid });
    const trial = directions
      ? drawPlaneTrial(random, channels.positions, channels.heights ?? [], directions, scene)
      : drawTrial(random, channels.positions, scene);
    const options = { targets: scene.targets, noisePower: trial.noisePower, branches };
    if (!isRecovered(solver.solve(trial.snapshots, options), trial)) errors++;
    onTrial?.();
  }
  return errors;
}

export const measureErrors = (
  array: Placement | Layout,
  brief: Brief,
  trials: number,
  branches?: number[],
  advance?: Advance,
): ConfidenceInterval =>
  shareOf(
    countErrors(array, brief, STREAMS.measuring, trials, branches, Infinity, () => advance?.(1 / trials)),
    trials,
  );

/** Of several placements with low sidelobes, the one that errs least where errors are common enough to count. */
export function designArray(layout: Layout, brief: Brief, advance: Advance): Placement {
  const random = createRandom(brief.seed, STREAMS.placing);
  const greedy = new Array<number>(brief.scene.targets).fill(1);
  const scored = Array.from({ length: CANDIDATES }, () => {
    const placement = placeElements(layout, random);
    const onTrial = (): void => advance(1 / CANDIDATES / CHOOSING_TRIALS);
    return {
      placement,
      errors: countErrors(placement, brief, STREAMS.choosing, CHOOSING_TRIALS, greedy, Infinity, onTrial),
    };
  });
  return scored.reduce((best, next) => (next.errors < best.errors ? next : best)).placement;
}

/** Trees that widen from the root down, cheapest first. */
function treesFor(targets: number): number[][] {
  const trees = new Map<string, number[]>();
  for (let width = 1; width <= 4; width++) {
    for (let levels = 0; levels < targets; levels++) {
      const tree = Array.from({ length: targets }, (_, level) =>
        level === targets - 1 ? 1 : level < levels ? width + 1 : width,
      );
      if (nodesOf(tree) <= MAX_TREE_NODES) trees.set(tree.join(), tree);
    }
  }
  return [...trees.values()];
}

export const trialsFor = (errorRate: number): number => Math.max(2000, Math.ceil(40 / errorRate));

/** The cheapest tree whose error rate is below `errorRate` with confidence, or else the adaptive search if that is. */
export function cheapestSearch(
  array: Placement,
  brief: Brief,
  errorRate: number,
  advance?: Advance,
): { branches?: number[] } | undefined {
  const trials = trialsFor(errorRate);
  let allowed = 0;
  while (shareOf(allowed + 1, trials).high <= errorRate) allowed++;
  const trees = treesFor(brief.scene.targets);
  const onTrial = (): void => advance?.(1 / trials / (trees.length + 1));
  const meets = (branches?: number[]): boolean =>
    countErrors(array, brief, STREAMS.testing, trials, branches, allowed, onTrial) <= allowed;
  const branches = trees.find(meets);
  return branches || meets() ? { branches } : undefined;
}

/** Whether any array of this size is worth designing: the best search on one placement comes near the rate. */
export function isPromising(layout: Layout, brief: Brief, errorRate: number): boolean {
  const placement = placeElements(layout, createRandom(brief.seed, STREAMS.placing));
  const allowed = 10 + 1500 * errorRate;
  return countErrors(placement, brief, STREAMS.choosing, 500, undefined, allowed) <= allowed;
}
