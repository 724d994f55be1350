import { type Arena, vectorBytesOf, type VectorKernels } from '../numerics/arena.js';
import { columnsOf } from '../numerics/matrix.js';
import type { Atoms, GridAtoms, ListedAtoms } from './atoms.js';
import { azimuthDegOf } from './angles.js';

/** One parameter of a manifold, and the even points at which the grid samples it. */
export interface Axis {
  first: number;
  step: number;
  count: number;
  /** The root mean square phase that a change of 1 makes across the channels. Infinity for unrelated atoms. */
  radiansPerUnit: number;
}

/** Writes vectors at byte offsets of an arena. The atom's own parameters are those of `parameters` from `at` on. */
export interface Steering {
  /** The steering vector, at unit norm. */
  steer(vector: number, parameters: readonly number[], at: number): void;
  /** The derivative along one axis of `vector`: that steering vector, perhaps with a fixed factor on each channel. */
  differentiate(slope: number, vector: number, axis: number, parameters: readonly number[], at: number): void;
}

export interface Bearing {
  /** Absent with a dictionary, whose atoms have no direction. */
  sine?: number;
  azimuthDeg?: number;
  /** There where the channels' heights differ. `sine` is then sin(azimuth) · cos(elevation). */
  elevationDeg?: number;
}

export interface BearingErrors {
  /** The Cramér-Rao bound on `sine`, as a standard deviation. There for answers off the grid. */
  sineSigma?: number;
  /** The same on the sine of the elevation. */
  elevationSineSigma?: number;
}

/** The part of the axes' box in which an atom's parameters, those of `parameters` from `at` on, may lie. */
export interface Region {
  /** Its resolution cells, as a share of those that the axes' lengths multiply to. */
  share: number;
  /** Moves them onto its edge, if they are outside. */
  confine(parameters: number[], at: number): void;
  /** The outward normal, if they are on an edge other than the box's. */
  normalAt(parameters: readonly number[], at: number): number[] | undefined;
}

/**
 * An array's response as a function of D parameters, one for each axis, with a grid of atoms to search. The grid is
 * every combination of the axes' points, the first axis fastest. The parameters of K atoms are one list of K · D.
 */
export interface Manifold {
  readonly channels: number;
  /** Of the grid's atoms. */
  readonly count: number;
  /** Answers lie between the grid's points. */
  readonly isContinuous: boolean;
  readonly axes: readonly Axis[];
  /** Absent if it is the whole box. */
  readonly region?: Region;
  /** The grid, as plain data that can go to another thread. */
  readonly atoms: Atoms;
  /** Claims what the steering needs in `arena`. */
  steeringIn(arena: Arena<VectorKernels>): Steering;
  /** One atom's parameters, and their standard deviations, as users know them. */
  bearingOf(parameters: readonly number[]): Bearing;
  errorsOf(sigmas: readonly number[]): BearingErrors;
}

export const pointOf = ({ first, step }: Pick<Axis, 'first' | 'step'>, index: number): number =>
  first + index * step;

/** The parameters of these atoms of the grid. Those that `known` has already are kept. */
export function parametersOf(
  { axes, region }: Manifold,
  support: readonly number[],
  known: readonly number[] = [],
): number[] {
  const parameters: number[] = [];
  for (let rest of support) {
    for (const axis of axes) {
      parameters.push(
        parameters.length < known.length ? known[parameters.length] : pointOf(axis, rest % axis.count),
      );
      rest = Math.floor(rest / axis.count);
    }
    if (parameters.length > known.length) region?.confine(parameters, parameters.length - axes.length);
  }
  return parameters;
}

/** The grid's nearest atom to each of those with these parameters. */
export function nearestAtoms({ axes }: Manifold, parameters: readonly number[]): number[] {
  const support = [];
  for (let at = 0; at < parameters.length;) {
    let [atom, stride] = [0, 1];
    for (const { first, step, count } of axes) {
      atom += stride * Math.round((parameters[at++] - first) / step);
      stride *= count;
    }
    support.push(atom);
  }
  return support;
}

/** The user's own atoms. Its parameter is an atom's index, and nothing lies between two of them. */
export function dictionaryManifold(atoms: ListedAtoms): Manifold {
  const { channels, count, vectors } = atoms;
  return {
    channels,
    count,
    isContinuous: false,
    axes: [{ first: 0, step: 1, count, radiansPerUnit: Infinity }],
    atoms,
    steeringIn: (arena) => ({
      steer: (vector, indexes, at) => arena.write(vector, columnsOf(vectors, indexes[at])),
      differentiate() {
        throw new Error("a dictionary's atoms have no derivative");
      },
    }),
    bearingOf: () => ({}),
    errorsOf: () => ({}),
  };
}

/** A line of elements under plane waves: a = exp(j2π · position · sine) / √channels. Its parameter is the sine. */
export function lineManifold(atoms: GridAtoms): Manifold {
  const { channels, count, isContinuous, first, step } = atoms;
  const partBytes = vectorBytesOf(channels) / 2;
  return {
    channels,
    count,
    isContinuous,
    axes: [{ first, step, count, radiansPerUnit: 2 * Math.PI * atoms.spreadWavelengths }],
    atoms,
    steeringIn(arena) {
      const positions = arena.claimReals(atoms.positions);
      return {
        steer: (vector, sines, at) => arena.run.steer(vector, positions, channels, sines[at]),
        differentiate: (slope, vector) => arena.run.differentiate(slope, vector, positions, partBytes),
      };
    },
    bearingOf: ([sine]) => ({ sine: Math.max(-1, Math.min(1, sine)), azimuthDeg: azimuthDegOf(sine) }),
    errorsOf: ([sigma]) => ({ sineSigma: Math.min(1, sigma || 0) }),
  };
}
