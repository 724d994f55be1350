// A planar array under plane waves: a = exp(j2π (position · x + height · z)) / √channels, for direction cosines x and z.
import { InputError } from '../input-error.js';
import { vectorBytesOf } from '../numerics/arena.js';
import { type ComplexMatrix, createMatrix } from '../numerics/matrix.js';
import { anglesOf } from './angles.js';
import { type Aperture, apertureOf, spreadOf } from './aperture.js';
import { gridAtoms, MAX_ATOMS, MAX_LISTED_VALUES, steering } from './atoms.js';
import {
  type Axis,
  type Bearing,
  type BearingErrors,
  dictionaryManifold,
  lineManifold,
  type Manifold,
  pointOf,
} from './manifold.js';
import { areaOf, boxOf, type Cosines, intoView, isInView, normalAt, type View, viewOf } from './view.js';

/** Grid points are this many radians of root mean square phase apart: a peak loses 10% on average, and at most 28%. */
const FINE_STEP_RADIANS = 0.8;
const LEAST_FINE_POINTS = 9;

/** Points across, and points up. */
export type PlaneGrid = readonly [number, number];

/**
 * For channels whose heights differ, with phases about their mean. Its parameters are the direction cosines x and z.
 * With a `grid`, or with channels on one line, it has one parameter: `bearingOf` gives the direction in every case.
 */
export function planeManifold(
  positions: readonly number[],
  heights: readonly number[],
  view: View = viewOf(),
  grid?: PlaneGrid,
): Manifold {
  const aperture = apertureOf(positions, heights);
  if (aperture.isCollinear) return tiltedLine(aperture, view, grid && Math.max(...grid));
  const axes = planeAxes(aperture, view, grid);
  return grid ? onGrid(aperture, view, grid) : offGrid(aperture, view, axes);
}

/** The grid's axes over the view's box. It refuses a grid that is too large to search. */
function planeAxes({ coordinates }: Aperture, view: View, grid?: PlaneGrid): Axis[] {
  const axes = boxOf(view).map(([first, last], axis) => {
    const radiansPerUnit = 2 * Math.PI * spreadOf(coordinates[axis]);
    const fine = Math.ceil(((last - first) * radiansPerUnit) / FINE_STEP_RADIANS) + 1;
    const count = grid?.[axis] ?? Math.max(LEAST_FINE_POINTS, fine);
    return { first, step: (last - first) / (count - 1), count, radiansPerUnit };
  });
  const channels = coordinates[0].length;
  const most = Math.min(MAX_ATOMS, Math.floor(MAX_LISTED_VALUES / channels));
  if (axes[0].count * axes[1].count <= most) return axes;
  const spans = coordinates.map((values) => +(Math.max(...values) - Math.min(...values)).toPrecision(3));
  throw new InputError(
    `an aperture of ${spans.join(' × ')} wavelengths has a grid of ${axes[0].count} × ${axes[1].count} directions, ` +
      `and the limit for ${channels} channels is ${most} in all: ` +
      (grid
        ? 'give a coarser grid or a smaller aperture'
        : "narrow the field of view, or check the positions' unit"),
  );
}

/** Unit-norm steering vectors, one column for each direction. */
export function planeSteering(
  positions: readonly number[],
  heights: readonly number[],
  directions: readonly Cosines[],
): ComplexMatrix {
  const channels = positions.length;
  const vectors = createMatrix(channels, directions.length);
  // A grid has few different cosines, so each one's phases are worked out once.
  const [across, up] = [positions, heights].map((coordinates) => {
    const known = new Map<number, ComplexMatrix>();
    return (cosine: number): ComplexMatrix => {
      const factor = known.get(cosine) ?? steering(coordinates, [cosine]);
      known.set(cosine, factor);
      return factor;
    };
  });
  const scale = Math.sqrt(channels);
  directions.forEach(([x, z], column) => {
    const [one, other] = [across(x), up(z)];
    for (let row = 0, at = column * channels; row < channels; row++, at++) {
      vectors.re[at] = scale * (one.re[row] * other.re[row] - one.im[row] * other.im[row]);
      vectors.im[at] = scale * (one.re[row] * other.im[row] + one.im[row] * other.re[row]);
    }
  });
  return vectors;
}

/** Every point of the grid, row by row from the lowest. */
function pointsOf([across, up]: readonly Omit<Axis, 'radiansPerUnit'>[]): Cosines[] {
  return Array.from({ length: across.count * up.count }, (_, atom) => [
    pointOf(across, atom % across.count),
    pointOf(up, Math.floor(atom / across.count)),
  ]);
}

/** The directions that a `grid` of answers has, in the order of `gridIndex`. */
export function gridDirections(grid: PlaneGrid, view: View = viewOf()): Cosines[] {
  const axes = boxOf(view).map(([first, last], axis) => ({
    first,
    step: (last - first) / (grid[axis] - 1),
    count: grid[axis],
  }));
  return pointsOf(axes).filter(([x, z]) => isInView(view, x, z));
}

const bearingAt = ([x, z]: readonly number[]): Bearing => ({ sine: x, ...anglesOf(x, z) });

const errorsAt = ([x, z]: readonly number[]): BearingErrors => ({
  sineSigma: Math.min(1, x || 0),
  elevationSineSigma: Math.min(1, z || 0),
});

function offGrid({ coordinates, principal }: Aperture, view: View, axes: Axis[]): Manifold {
  const channels = coordinates[0].length;
  const points = pointsOf(axes);
  // A point just outside the view stands for the view's edge. Those farther out have atoms of zeros, which match nothing.
  const directions = points.map(([x, z]): Cosines | undefined => {
    const near = intoView(view, x, z);
    return Math.abs(near[0] - x) <= axes[0].step && Math.abs(near[1] - z) <= axes[1].step ? near : undefined;
  });
  const vectors = planeSteering(
    ...coordinates,
    directions.map((near, atom) => near ?? points[atom]),
  );
  directions.forEach((near, atom) => {
    if (!near)
      for (const part of [vectors.re, vectors.im]) part.fill(0, atom * channels, (atom + 1) * channels);
  });
  const shape = { channels, count: points.length, isContinuous: true };
  const boxArea = axes.reduce((area, { step, count }) => area * step * (count - 1), 1);
  const [ownSpread, boxSpread] = [principal, coordinates].map(
    ([one, other]) => spreadOf(one) * spreadOf(other),
  );
  const partBytes = vectorBytesOf(channels) / 2;
  return {
    ...shape,
    axes,
    atoms: { ...shape, vectors, rowLength: axes[0].count },
    region: {
      share: (areaOf(view) / boxArea) * (ownSpread / boxSpread),
      confine(parameters, at) {
        [parameters[at], parameters[at + 1]] = intoView(view, parameters[at], parameters[at + 1]);
      },
      normalAt: (parameters, at) => normalAt(view, parameters[at], parameters[at + 1]),
    },
    steeringIn(arena) {
      const offsets = coordinates.map((values) => arena.claimReals(values));
      const paths = arena.claimReals(coordinates[0]);
      const [xs, zs] = coordinates;
      return {
        steer(vector, cosines, at) {
          const { doubles } = arena;
          for (let row = 0; row < channels; row++)
            doubles[paths / 8 + row] = xs[row] * cosines[at] + zs[row] * cosines[at + 1];
          arena.run.steer(vector, paths, channels, 1);
        },
        differentiate: (slope, vector, axis) =>
          arena.run.differentiate(slope, vector, offsets[axis], partBytes),
      };
    },
    bearingOf: bearingAt,
    errorsOf: errorsAt,
  };
}

/** The grid's points within the view, as a dictionary whose atoms have directions. */
function onGrid({ coordinates }: Aperture, view: View, grid: PlaneGrid): Manifold {
  const directions = gridDirections(grid, view);
  if (directions.length < 2)
    throw new InputError(`a grid of ${grid.join(' × ')} has under two points in view: give a finer one`);
  const vectors = planeSteering(...coordinates, directions);
  return {
    ...dictionaryManifold({ channels: vectors.rows, count: vectors.columns, vectors, isContinuous: false }),
    bearingOf: ([atom]) => bearingAt(directions[atom]),
  };
}

/**
 * A line sees only the cone around itself on which a target lies. Of that cone it reports the direction nearest to
 * boresight, as a level line reports an elevation of 0.
 */
function tiltedLine(
  { principal: [along], major: [cos, sin] }: Aperture,
  view: View,
  points?: number,
): Manifold {
  const byAzimuth = view.azimuth.map((sine, end) =>
    cos > 0 ? sine / Math.hypot(cos, sine * sin) : 2 * end - 1,
  );
  const byElevation = sin === 0 ? [-1, 1] : view.elevation.map((sine) => sine / sin);
  const low = Math.max(byAzimuth[0], Math.min(...byElevation));
  const high = Math.min(byAzimuth[1], Math.max(...byElevation));
  if (!(low < high))
    throw new InputError(
      'the channels lie on one slanted line, which points past the field of view: widen the view',
    );
  return {
    ...lineManifold(gridAtoms(along, points, [low, high])),
    bearingOf: ([sine]) => bearingAt([sine * cos + 0, sine * sin + 0]),
    errorsOf: ([sigma]) => errorsAt([sigma * cos, sigma * Math.abs(sin)]),
  };
}
