// Beyond Algorithm 1: a support's parameters, moved off the grid to where they fit best.
import { factor, solveFactored } from '../numerics/cholesky.js';
import { type Axis, pointOf, type Region } from '../array/manifold.js';
import type { LeastSquares } from './least-squares.js';

const MAX_HALVINGS = 4;
/** A parameter moves at most this many grid steps at once, and so stays on its own peak. */
const MAX_STRIDE_STEPS = 1.5;
/** Two atoms closer than this are one atom and its slope, with huge gains that cancel. */
const LEAST_INDEPENDENCE = 2e-4;
const EDGE_STIFFNESS = 1e6;

const lastOf = (axis: Axis): number => pointOf(axis, axis.count - 1);
const confined = (axis: Axis, value: number): number => Math.max(axis.first, Math.min(lastOf(axis), value));

/** Makes a step across a curved edge cost so much that an atom which presses against the edge slides along it. */
function holdOnEdge(
  region: Region,
  parameters: number[],
  dimensions: number,
  gradient: number[],
  information: Float64Array,
): void {
  const count = parameters.length;
  for (let at = 0; at < count; at += dimensions) {
    const normal = region.normalAt(parameters, at);
    if (!normal || normal.reduce((push, part, axis) => push + part * gradient[at + axis], 0) <= 0) continue;
    const stiffness =
      EDGE_STIFFNESS * normal.reduce((sum, _, axis) => sum + information[(at + axis) * (count + 1)], 0);
    for (let row = 0; row < dimensions; row++) {
      for (let column = 0; column <= row; column++)
        information[(at + row) * count + at + column] += stiffness * normal[row] * normal[column];
    }
  }
}

/**
 * Moves all parameters together by Gauss-Newton, until a step would gain less than `tolerance` of the residual's energy.
 * `squares` is left holding the answer's fit.
 */
export function refine(
  squares: LeastSquares,
  start: number[],
  iterations: number,
  tolerance: number,
): { parameters: number[]; residual: number } {
  const count = start.length;
  const { axes, region } = squares.manifold;
  let parameters = start;
  let residual = squares.fit(parameters);
  for (let iteration = 0; iteration < iterations && count > 0 && !squares.effort.isSpent; iteration++) {
    const { gradient, information } = squares.linearise();
    if (region) holdOnEdge(region, parameters, axes.length, gradient, information);
    // A parameter that presses against the edge of the view stays there, and the others move without it.
    for (let at = 0; at < count; at++) {
      const axis = axes[at % axes.length];
      if (gradient[at] > 0 ? parameters[at] >= lastOf(axis) : parameters[at] <= axis.first)
        information[at * count + at] = 0;
    }
    factor(information, count);
    const step = gradient.slice();
    solveFactored(information, count, step);
    let [gain, share] = [0, 1];
    for (let at = 0; at < count; at++) {
      gain += step[at] * gradient[at];
      share = Math.min(share, (MAX_STRIDE_STEPS * axes[at % axes.length].step) / Math.abs(step[at]));
    }
    if (!(gain > tolerance * residual + 1e-28 * squares.energy)) break;

    const leastIndependence = Math.min(LEAST_INDEPENDENCE, squares.independence);
    for (let halvings = 0; ; halvings++, share /= 2) {
      const moved = parameters.map((value, at) => confined(axes[at % axes.length], value + share * step[at]));
      for (let at = 0; region && at < count; at += axes.length) region.confine(moved, at);
      const left = squares.fit(moved);
      if (left < residual && squares.independence >= leastIndependence) {
        [parameters, residual] = [moved, left];
        break;
      }
      if (halvings === MAX_HALVINGS) return { parameters, residual: squares.fit(parameters) };
    }
  }
  return { parameters, residual };
}

/** The Cramér-Rao bound of each parameter of the last fit, for noise of unit power. */
export function parameterVariances(squares: LeastSquares): number[] {
  const { gradient, information } = squares.linearise();
  const count = gradient.length;
  factor(information, count);
  return gradient.map((_, at) => {
    const column = gradient.map((_, other): number => (other === at ? 1 : 0));
    solveFactored(information, count, column);
    return column[at] / 2 || Infinity;
  });
}

/**
 * Two atoms that all but merge can stand for one atom and its slope, with huge gains that cancel. Where their own
 * errors span the gap on every axis, they are not two targets, and the later one's reduction becomes zero.
 */
export function discountUnresolved(
  parameters: number[],
  variances: number[],
  noisePower: number,
  reductions: number[],
): void {
  const dimensions = parameters.length / reductions.length;
  const isResolved = (atom: number, other: number): boolean => {
    for (let axis = 0; axis < dimensions; axis++) {
      const [own, its] = [atom * dimensions + axis, other * dimensions + axis];
      if (
        (parameters[own] - parameters[its]) ** 2 >
        4 * noisePower * Math.min(variances[own], variances[its])
      )
        return true;
    }
    return false;
  };
  for (let atom = 1; atom < reductions.length; atom++) {
    for (let other = 0; other < atom; other++) if (!isResolved(atom, other)) reductions[atom] = 0;
  }
}
