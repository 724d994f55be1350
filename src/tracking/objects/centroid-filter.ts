import type { Covariance } from './points.js';

const SIZE = 6;
/** People and vehicles keep to the ground: their vertical speed and its changes are this share of the level ones. */
const VERTICAL_SHARE = 0.15;

/** A Kalman filter of nearly constant velocity. The state is x, y, z and then their rates. */
export class CentroidFilter {
  readonly state = new Float64Array(SIZE);
  /** The log likelihood of what it has observed, against the object's other filters. */
  logWeight = 0;
  private readonly covariance = new Float64Array(SIZE * SIZE);
  private readonly cross = new Float64Array(SIZE);

  /** Starts at rest, with these variances for each axis. */
  constructor(position: number[], positionVariance: number, speedVariance: number) {
    this.state.set(position);
    for (let axis = 0; axis < 3; axis++) {
      this.covariance[axis * (SIZE + 1)] = positionVariance;
      this.covariance[(axis + 3) * (SIZE + 1)] = speedVariance * (axis === 2 ? VERTICAL_SHARE ** 2 : 1);
    }
  }

  get position(): Covariance {
    return this.block(0);
  }

  get velocity(): Covariance {
    return this.block(3);
  }

  variance(at: number): number {
    return this.covariance[at * (SIZE + 1)];
  }

  /** P = F P Fᵀ + Q. `noise` is the density of white acceleration. */
  predict(seconds: number, noise: number): void {
    const { state, covariance } = this;
    for (let axis = 0; axis < 3; axis++) {
      state[axis] += seconds * state[axis + 3];
      for (let at = 0; at < SIZE; at++)
        covariance[axis * SIZE + at] += seconds * covariance[(axis + 3) * SIZE + at];
    }
    for (let axis = 0; axis < 3; axis++) {
      for (let at = 0; at < SIZE; at++)
        covariance[at * SIZE + axis] += seconds * covariance[at * SIZE + axis + 3];
      const added = noise * seconds * (axis === 2 ? VERTICAL_SHARE ** 2 : 1);
      covariance[axis * (SIZE + 1)] += (added * seconds * seconds) / 3;
      covariance[axis * SIZE + axis + 3] += (added * seconds) / 2;
      covariance[(axis + 3) * SIZE + axis] += (added * seconds) / 2;
      covariance[(axis + 3) * (SIZE + 1)] += added;
    }
  }

  /** Takes in one measured part, along (x, y, z), of the position (`from` 0) or the velocity (`from` 3). */
  observe(from: 0 | 3, x: number, y: number, z: number, value: number, noise: number): void {
    const { state, covariance, cross } = this;
    for (let at = 0; at < SIZE; at++) {
      const row = at * SIZE + from;
      cross[at] = covariance[row] * x + covariance[row + 1] * y + covariance[row + 2] * z;
    }
    const variance = cross[from] * x + cross[from + 1] * y + cross[from + 2] * z + noise;
    const innovation = value - (state[from] * x + state[from + 1] * y + state[from + 2] * z);
    this.logWeight -= ((innovation * innovation) / variance + Math.log(variance)) / 2;
    for (let row = 0; row < SIZE; row++) {
      const gain = cross[row] / variance;
      state[row] += gain * innovation;
      for (let at = 0; at < SIZE; at++) covariance[row * SIZE + at] -= gain * cross[at];
    }
  }

  /** Becomes the Gaussian with the moments of a mixture, in which `other` has this share. */
  mix(other: CentroidFilter, share: number): this {
    const { state, covariance, cross: gap } = this;
    for (let at = 0; at < SIZE; at++) gap[at] = other.state[at] - state[at];
    for (let row = 0; row < SIZE; row++) {
      state[row] += share * gap[row];
      for (let column = 0, at = row * SIZE; column < SIZE; column++, at++)
        covariance[at] +=
          share * (other.covariance[at] - covariance[at] + (1 - share) * gap[row] * gap[column]);
    }
    return this;
  }

  copy(other: CentroidFilter): this {
    this.state.set(other.state);
    this.covariance.set(other.covariance);
    return this;
  }

  /** Sets the velocity to zero, with this variance, and lets the place wander by `wanderM2`. */
  halt(speedVariance: number, wanderM2: number): void {
    const { state, covariance } = this;
    for (let axis = 3; axis < SIZE; axis++) {
      state[axis] = 0;
      for (let at = 0; at < SIZE; at++) covariance[axis * SIZE + at] = covariance[at * SIZE + axis] = 0;
      covariance[axis * (SIZE + 1)] = speedVariance * (axis === 5 ? VERTICAL_SHARE ** 2 : 1);
      covariance[(axis - 3) * (SIZE + 1)] += wanderM2;
    }
  }

  private block(from: number): Covariance {
    const at = from * (SIZE + 1);
    return { xx: this.covariance[at], xy: this.covariance[at + 1], yy: this.covariance[at + SIZE + 1] };
  }
}
