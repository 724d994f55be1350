import type { Centroid, Group } from './group.js';
import { type ObjectKind, type Spread, within } from './kinds.js';
import { type Covariance, oriented, varianceAlong } from './points.js';

/** In points: what the first guess of a size counts for, and the most that the past ever does. */
const PRIOR_FREEDOM = 10;
const MOST_FREEDOM = 100;

/**
 * How an object's scatterers spread on the ground: a random matrix (Koch, 2008) whose axes are the heading's. Its mean
 * is the points' scatter so far, over its degrees of freedom.
 */
export class Extent {
  /** Along the heading and across it. */
  lengthVariance: number;
  widthVariance: number;
  private freedom = PRIOR_FREEDOM;

  /** `heading` is a unit vector. */
  constructor(
    public heading: [number, number],
    [lengthSigmaM, widthSigmaM]: number[],
    private readonly kind: ObjectKind,
  ) {
    this.lengthVariance = lengthSigmaM ** 2;
    this.widthVariance = widthSigmaM ** 2;
  }

  get covariance(): Covariance {
    return oriented(this.heading[0], this.heading[1], this.lengthVariance, this.widthVariance);
  }

  /** Takes in another part of the same object, which has this share of the points and lies (x, y) away. */
  absorb(other: Extent, x: number, y: number, share: number): void {
    const alongM = x * this.heading[0] + y * this.heading[1];
    const added = share * (other.lengthVariance - this.lengthVariance + (1 - share) * alongM ** 2);
    this.lengthVariance = Math.min(this.kind.length.most ** 2, this.lengthVariance + Math.max(0, added));
  }

  /** Adds the points' scatter about their centroid, less their own errors. Each point counts for `worth`. */
  learn({ points, weights }: Group, centroid: Centroid, worth: number): void {
    const freedom = centroid.weight - centroid.squaredWeight / centroid.weight;
    if (!(freedom > 1e-6)) return;
    this.freedom = Math.min(MOST_FREEDOM, this.freedom + worth * freedom);
    const share = (worth * freedom) / this.freedom;
    const learn = (variance: number, x: number, y: number, { least, most }: Spread): number => {
      let scatter = 0;
      points.forEach((point, at) => {
        scatter += weights[at] * ((point.x - centroid.x) * x + (point.y - centroid.y) * y) ** 2;
      });
      const seen = scatter / freedom - varianceAlong(centroid, x, y);
      return within(variance + share * (seen - variance), least ** 2, most ** 2);
    };
    const [x, y] = this.heading;
    this.lengthVariance = learn(this.lengthVariance, x, y, this.kind.length);
    this.widthVariance = learn(this.widthVariance, y, -x, this.kind.width);
  }
}
