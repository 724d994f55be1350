// A source outside the searched view can only be explained by ghosts inside it. A search of every direction shows it.
import { apertureOf, spreadOf } from '../array/aperture.js';
import type { Bearing, Manifold } from '../array/manifold.js';
import { weightedManifold } from '../array/weighted.js';
import { type ArrayOptions, parseArray } from '../config/array.js';
import { normOf } from '../numerics/matrix.js';
import { Workspace } from '../numerics/workspace.js';
import { LeastSquares } from '../pursuit/least-squares.js';
import { pursue, type PursuitOptions } from '../pursuit/pursue.js';
import { thresholdsFor } from '../pursuit/thresholds.js';
import { excessOf, floorOf } from './doubts.js';
import { type FittedPursuit, estimateWith, MAX_WEIGHTED_VALUES } from './estimate.js';

/** The chance that noise alone sets off the wider search, and that it then gives a warning. */
const [LOOK_CHANCE, WARNING_CHANCE] = [1e-2, 1e-4];
const EDGE_DEG = 1e-6;
/** A residual this small is rounding. */
const ROUNDING = 1e-12;
const MAX_NAMED = 4;

/** A field of view that leaves some directions out. */
interface NarrowView {
  azimuthDeg: [number, number];
  elevationDeg: [number, number];
  /** The off-grid manifolds of the view and of every direction. They are absent if too large to search. */
  manifolds?: () => { inside: Manifold; whole: Manifold };
}

/** The whole view's tables get a workspace of their own, or they would displace the solver's at every call. */
const createWholeWorkspace = (): Workspace => new Workspace();

/** How far a direction is past the view's edge, in degrees. ±90° is no edge. */
function degreesOutside(view: NarrowView, bearing: Bearing): number {
  const past = (key: 'azimuthDeg' | 'elevationDeg'): number[] => {
    const [[low, high], angle = 0] = [view[key], bearing[key]];
    return [low > -90 ? low - angle : -Infinity, high < 90 ? angle - high : -Infinity];
  };
  return Math.max(...past('azimuthDeg'), ...past('elevationDeg'));
}

const named = (bearings: Bearing[]): string =>
  bearings
    .slice(0, MAX_NAMED)
    .map(
      ({ azimuthDeg = 0, elevationDeg }) =>
        `azimuth ${azimuthDeg.toFixed(1)}°${elevationDeg === undefined ? '' : `, elevation ${elevationDeg.toFixed(1)}°`}`,
    )
    .join(' and ');

/** Whether one more atom, from any direction, would explain more of what is left than chance does. */
function leavesSource(
  workspace: Workspace,
  manifold: Manifold,
  whole: Manifold,
  found: FittedPursuit,
): boolean {
  const { snapshots, pursuit, weights } = found;
  const [own, wide] = [manifold, whole].map((each) => (weights ? weightedManifold(each, weights) : each));
  const squares = new LeastSquares(workspace, own, snapshots, pursuit.support.length, 1 / normOf(snapshots));
  squares.fit(pursuit.parameters);
  const look = { maxTargets: 1, maxNodes: 1, falseAlarmRate: LOOK_CHANCE };
  return pursue(workspace, wide, squares.residual(), look).support.length > 0;
}

export function outsideWarning(
  workspace: Workspace,
  manifold: Manifold,
  view: NarrowView,
  found: FittedPursuit,
  { targets, falseAlarmRate, noisePower }: PursuitOptions,
): string | undefined {
  const { snapshots, solution, weights, unexplained, pursuit } = found;
  const count = solution.detections.length;
  if (unexplained < ROUNDING || targets === 0) return undefined;
  const onEdge = solution.detections.filter((bearing) => degreesOutside(view, bearing) > -EDGE_DEG);
  if (!view.manifolds) {
    return onEdge.length > 0 && manifold.isContinuous
      ? `the answer has ${named(onEdge)}, on the edge of the field of view: a source may lie outside it`
      : undefined;
  }
  const floor = pursuit.eigenvalues && floorOf(workspace, found);
  const isAllSeen = floor && floor.rank === count && excessOf(found, floor.noisePower) === 0;
  if (onEdge.length === 0 && isAllSeen) return undefined;
  const { inside, whole } = view.manifolds();
  const wider = workspace.part(createWholeWorkspace);
  // Enough ghosts leave too little of the source to be seen.
  const mayHide = onEdge.length > 0 || (floor ? count > floor.rank : 3 * count > snapshots.rows);
  if (!mayHide && !leavesSource(wider, manifold, whole, found)) return undefined;

  // The count is left open: a source outside draws the answer away even where it is not among the strongest.
  const options = { falseAlarmRate, noisePower };
  const everywhere = estimateWith(wider, whole, snapshots, options, weights);
  const outside = everywhere.solution.detections.filter((bearing) => degreesOutside(view, bearing) > 0);
  if (outside.length === 0) return undefined;
  // A grating lobe fits no better than its twin in the view, and nor does a source that noise took over the edge.
  const within = estimateWith(workspace, inside, snapshots, options, weights);
  const sources = everywhere.solution.detections.length;
  const entries = Math.max(1, snapshots.rows - sources) * snapshots.columns;
  const share = thresholdsFor(wider, whole).shareOfResidual(
    snapshots.columns,
    snapshots.rows - sources + 1,
    LOOK_CHANCE,
  );
  const logLikelihoodRatio =
    Math.log((within.unexplained + ROUNDING) / (everywhere.unexplained + ROUNDING)) -
    Math.log1p(-share) * (within.solution.detections.length - sources);
  if (logLikelihoodRatio * entries < -Math.log(WARNING_CHANCE)) return undefined;
  outside.sort((one, other) => other.power - one.power);
  return `a source lies outside the field of view, near ${named(outside)}: the answer may hold ghosts of it, so widen the view`;
}

/** An off-grid search has at most this many atoms for each wavelength of root mean square aperture. */
const POINTS_PER_WAVELENGTH = 20;
const LEAST_POINTS = 9;
const MAX_WHOLE_ATOMS = 32_768;

/** What a checked array's field of view leaves out, if anything. `manifold` is the array's own. */
export function narrowViewOf(array: ArrayOptions, manifold: Manifold): NarrowView | undefined {
  if (!array.fieldOfViewDeg && !array.elevationFieldOfViewDeg) return undefined;
  // The caller may change its lists before they are needed.
  const kept = structuredClone({ ...array, grid: undefined });
  const { positions = [], heights, fieldOfViewDeg = [-90, 90], elevationFieldOfViewDeg = [-90, 90] } = kept;
  if ([...fieldOfViewDeg, ...elevationFieldOfViewDeg].every((angle) => Math.abs(angle) === 90))
    return undefined;
  const view = { azimuthDeg: fieldOfViewDeg, elevationDeg: elevationFieldOfViewDeg };
  const { coordinates, principal, isCollinear } = apertureOf(positions, heights ?? positions.map(() => 0));
  const atoms = (isCollinear ? principal.slice(0, 1) : coordinates).reduce(
    (product, values) => product * Math.max(LEAST_POINTS, POINTS_PER_WAVELENGTH * spreadOf(values) + 2),
    1,
  );
  if (atoms > Math.min(MAX_WHOLE_ATOMS, MAX_WEIGHTED_VALUES / positions.length)) return view;
  let manifolds: { inside: Manifold; whole: Manifold } | undefined;
  return {
    ...view,
    manifolds: () =>
      (manifolds ??= {
        inside: manifold.isContinuous ? manifold : parseArray(kept).manifold,
        whole: parseArray({ positions, heights }).manifold,
      }),
  };
}
