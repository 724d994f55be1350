import { Lanes } from '../../numerics/assembly/lanes';

/**
 * Atoms of unit norm. Each has a direction, as x + jz, and one of a few Doppler hypotheses. For each of those, the grid lists
 * `width` directions in whole groups, with neighbours along x side by side.
 */
export abstract class Dictionary {
  width: i32 = 0;
  /** The likeliest come first, and the first few of those are no aliases. */
  dopplers: i32 = 0;
  plainDopplers: i32 = 0;
  /** How many parts of a direction the array measures. */
  axes: i32 = 0;
  /** From one atom of a row of the grid to the next. */
  step: v128 = f64x2.splat(0);
  /** Whether the atoms before and after one lie a step from it. */
  abstract hasNeighbours(atom: i32): bool;
  abstract directionOf(atom: i32): v128;
  /** Adds |aᴴ · vector|² to a plain float for each atom of the first `dopplers` that may reach `leastShare` of the highest. */
  abstract addPowers(powers: usize, vector: Lanes, dopplers: i32, leastShare: f64): void;
  /** Writes any atom and, unless `slopes` is 0, a vector there for its slope along each axis. */
  abstract write(into: Lanes, slopes: Lanes, direction: v128, doppler: i32): void;
  /** The change of direction along an axis that turns the channels by one radian, root mean square. */
  abstract radianOf(axis: i32): v128;
  abstract radiansBetween(one: v128, other: v128): f64;
  /** The squared cosine between two Dopplers' atoms of one direction. */
  abstract coherenceOf(doppler: i32, other: i32): f64;
  /** How much less likely than others the atom is beforehand, in nats. */
  abstract priceOf(direction: v128, doppler: i32): f64;

  dopplerOf(atom: i32): i32 {
    return atom / this.width;
  }
}
