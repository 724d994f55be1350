// From what a user asks of an array to the smallest one that does it, and its measured figures.
import {
  type Advance,
  type Brief,
  cheapestSearch,
  designArray,
  isPromising,
  measureErrors,
  trialsFor,
} from './design.js';
import type { ConfidenceInterval } from './interval.js';
import type { Layout, Placement } from './placement.js';
import { paperGrid, paperPlaneGrid } from './trial.js';
import { createGuarantees, type Figure } from '../certifier.js';
import { InputError } from '../input-error.js';
import { gridAtoms } from '../array/atoms.js';
import { peakSidelobeDb } from '../array/grating-lobes.js';
import { virtualHeights, virtualPositions } from '../array/geometry.js';
import { gridDirections } from '../array/plane.js';
import { planePeakSidelobeDb } from '../array/plane-lobes.js';

const MAX_SIDE = 16;
/** Off the grid the solver has about ten times as many, which is its limit. */
const MAX_PLANE_POINTS = 6000;

export interface DesignGoal {
  transmitters?: number;
  receivers?: number;
  aperture: number;
  height?: number;
  spacing: number;
  targets: number;
  snapshots: number;
  snrDb: number;
  errorRate?: number;
  trials: number;
  seed: number;
}

/** A `size` is such as 4×4. */
interface DesignHooks {
  withProgress: <Result>(label: string, work: (advance: Advance) => Result) => Promise<Result>;
  onRejected: (size: string) => void;
}

interface Design extends Omit<Choice, 'branches'> {
  trials: number;
  /** The grid's points. */
  atoms: number;
  report: Placement & {
    peakSidelobeDb: number;
    grid: number | [number, number];
    coherence: number;
    branchesNeeded: Figure;
    branches?: number[];
    errorRate: ConfidenceInterval;
    randomErrorRate: ConfidenceInterval;
  };
}

interface Choice {
  layout: Layout;
  placement: Placement;
  branches?: number[];
}

/** The sizes to try, fewest elements first. For a total, the squarest has the most channels. */
function layoutsOf(goal: DesignGoal, atoms: number): Layout[] {
  const { transmitters, receivers, aperture, height, spacing, targets, errorRate } = goal;
  const sizes =
    errorRate === undefined || (transmitters && receivers)
      ? [[transmitters ?? 4, receivers ?? 4]]
      : transmitters || receivers
        ? Array.from({ length: 2 * MAX_SIDE }, (_, at) => [transmitters ?? at + 1, receivers ?? at + 1])
        : Array.from({ length: 2 * MAX_SIDE - 1 }, (_, at) => [(at + 2) >> 1, (at + 3) >> 1]);
  const roomy = sizes.filter((size) => (Math.max(...size) - 1) * spacing <= aperture / 2);
  if (roomy.length === 0)
    throw new InputError(
      `${Math.max(...sizes[0])} elements ${spacing} apart do not fit in half of --aperture ${aperture}`,
    );
  const able = roomy.filter(([tx, rx]) => Math.min(tx * rx, atoms) > targets);
  if (able.length === 0)
    throw new InputError(
      `--targets is ${targets}: that needs more channels than targets, and an aperture of as many wavelengths`,
    );
  const wide = able.filter(([tx, rx]) => !height || tx * rx > 2);
  if (wide.length === 0) throw new InputError('two channels lie on a line: --height needs at least three');
  return wide.map(([tx, rx]) => ({
    transmitters: tx,
    receivers: rx,
    apertureWavelengths: aperture,
    heightWavelengths: height,
    spacingWavelengths: spacing,
  }));
}

async function choose(goal: DesignGoal, brief: Brief, hooks: DesignHooks): Promise<Choice> {
  const { errorRate } = goal;
  const layouts = layoutsOf(goal, brief.scene.grid);
  for (const layout of layouts) {
    const size = `${layout.transmitters}×${layout.receivers}`;
    if (errorRate === undefined || isPromising(layout, brief, errorRate)) {
      const placement = await hooks.withProgress(size, (advance) => designArray(layout, brief, advance));
      const search =
        errorRate === undefined
          ? {}
          : await hooks.withProgress(`${size}, search`, (advance) =>
              cheapestSearch(placement, brief, errorRate, advance),
            );
      if (search) return { layout, placement, ...search };
    }
    hooks.onRejected(size);
  }
  throw new InputError(
    `no array of these sizes reaches --error-rate ${errorRate}: raise it, --snr-db or --snapshots`,
  );
}

function planeGridOf(aperture: number, height: number): [number, number] {
  const grid = paperPlaneGrid(aperture, height);
  if (grid[0] * grid[1] <= MAX_PLANE_POINTS) return grid;
  throw new InputError(
    `--aperture ${aperture} with --height ${height} has a grid of ${grid.join(' × ')} directions, and the limit is ${MAX_PLANE_POINTS} in all: ` +
      'give less of either, such as --aperture 40 --height 40',
  );
}

export async function designFor(goal: DesignGoal, hooks: DesignHooks): Promise<Design> {
  const { targets, snapshots, snrDb, aperture, height, errorRate } = goal;
  const planeGrid = height ? planeGridOf(aperture, height) : undefined;
  const atoms = planeGrid ? gridDirections(planeGrid).length : paperGrid(aperture);
  const grid = planeGrid ?? atoms;
  const brief = {
    scene: { targets, snapshots, snrDb, grid: atoms, separation: 1 },
    planeGrid,
    seed: goal.seed,
  };
  const { layout, placement, branches } = await choose(goal, brief, hooks);

  const [positions, heights] = [virtualPositions(placement), virtualHeights(placement)];
  const trials = Math.max(goal.trials, errorRate ? trialsFor(errorRate) : 0);
  const guarantees = createGuarantees({ positions, heights, grid });
  const measure = (label: string, array: Placement | Layout): Promise<ConfidenceInterval> =>
    hooks.withProgress(label, (advance) => measureErrors(array, brief, trials, branches, advance));
  const report = {
    ...placement,
    peakSidelobeDb: planeGrid
      ? planePeakSidelobeDb(positions, heights)
      : peakSidelobeDb(gridAtoms(positions)),
    grid,
    coherence: guarantees.coherence().value,
    branchesNeeded: guarantees.branchesNeeded(targets),
    branches,
    errorRate: await measure('error rate', placement),
    randomErrorRate: await measure('error rate of random arrays', layout),
  };
  return { layout, placement, atoms, trials, report };
}
