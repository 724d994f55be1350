// Detections as the group tracker takes them: in the site's axes, with their errors on the ground plane.
import { DEGREES_PER_RADIAN } from '../../array/angles.js';
import type { Detection } from '../../flow.js';
import { directionOf, type Mount, type Vector } from '../mount.js';
import type { Scales } from '../scales.js';
import type { ObjectKind } from './kinds.js';

const FURTHEST_M = 1e6;
const MOVING_SIGMAS = 3;
/** No direction is trusted beyond this, whatever its detection claims. */
const LEAST_SINE_SIGMA = 0.015;
/** Toward ±90° an error in sine is an ever larger one in angle. It is followed down to this cosine. */
const LEAST_COSINE = 0.35;

/** A symmetric matrix on the x-y plane. */
export interface Covariance {
  xx: number;
  xy: number;
  yy: number;
}

export interface Point extends Covariance {
  detection: Detection;
  x: number;
  y: number;
  z: number;
  /** Infinite where the detection has no elevation. */
  zz: number;
  /** The unit vector from its radar. */
  sight: Vector;
  rangeM: number;
  rateMps: number;
  /** Infinite where the range rate was not measured. */
  rateVariance: number;
  /** False only if the range rate shows that it is at rest. */
  isMoving: boolean;
}

/** The covariance with these variances along and across the unit vector (x, y). */
export const oriented = (x: number, y: number, along: number, across: number): Covariance => ({
  xx: along * x * x + across * y * y,
  xy: (along - across) * x * y,
  yy: along * y * y + across * x * x,
});

export const varianceAlong = ({ xx, xy, yy }: Covariance, x: number, y: number): number =>
  xx * x * x + 2 * xy * x * y + yy * y * y;

export const sum = (a: Covariance, b: Covariance): Covariance => ({
  xx: a.xx + b.xx,
  xy: a.xy + b.xy,
  yy: a.yy + b.yy,
});

/** The squared Mahalanobis length of (x, y), under the sum of two covariances. */
export function squaredDeviations(x: number, y: number, a: Covariance, b: Covariance): number {
  const xx = a.xx + b.xx;
  const xy = a.xy + b.xy;
  const yy = a.yy + b.yy;
  return (yy * x * x - 2 * xy * x * y + xx * y * y) / (xx * yy - xy * xy);
}

/** The usable detections. */
export function pointsOf(detections: Detection[], mount: Mount, kind: ObjectKind, scales: Scales): Point[] {
  // No object fits nearer than this. What is seen there is the transmitter's leakage, which phase noise makes move.
  const nearestM = 2 * kind.width.usual;
  const points: Point[] = [];
  for (const detection of detections) {
    const { rangeM, sine, rangeSigmaM, sineSigma, elevationDeg = 0 } = detection;
    if (
      rangeM > nearestM &&
      rangeM < FURTHEST_M &&
      Number.isFinite(sine + rangeSigmaM + sineSigma + elevationDeg)
    )
      points.push(pointOf(detection, mount, kind, scales));
  }
  return points;
}

function pointOf(detection: Detection, mount: Mount, kind: ObjectKind, { rateSpanMps }: Scales): Point {
  const { rangeM, rangeRateMps, rangeRateSigmaMps, elevationDeg, elevationSigmaDeg = 0 } = detection;
  const [right, ahead, up] = directionOf(detection);
  const sight = mount.turn(right, ahead, up);
  const slope = 1 / Math.max(LEAST_COSINE, ahead);
  const sideM = rangeM * Math.hypot(Math.min(1, detection.sineSigma), LEAST_SINE_SIGMA) * slope;
  const upM = rangeM * Math.min(1, elevationSigmaDeg / DEGREES_PER_RADIAN);
  const alongM = Math.min(detection.rangeSigmaM, rangeM);
  const azimuth = Math.atan2(right, ahead);
  const [sin, cos] = [Math.sin(azimuth), Math.cos(azimuth)];
  // One deviation each of range, azimuth and elevation, as steps on the site.
  const a = mount.turn(alongM * right, alongM * ahead, alongM * up);
  const b = mount.turn(sideM * cos, -sideM * sin, 0);
  const c = mount.turn(-upM * up * sin, -upM * up * cos, upM * Math.sqrt(1 - up * up));
  const covariance = (i: number, j: number): number => a[i] * a[j] + b[i] * b[j] + c[i] * c[j];
  const hasRate = rangeRateSigmaMps < rateSpanMps / 4 && Math.abs(rangeRateMps) < FURTHEST_M;
  const restMps = Math.max(kind.restMps, Math.min(MOVING_SIGMAS * rangeRateSigmaMps, 3 * kind.restMps));
  return {
    detection,
    x: mount.origin[0] + rangeM * sight[0],
    y: mount.origin[1] + rangeM * sight[1],
    z: mount.origin[2] + rangeM * sight[2],
    xx: covariance(0, 0),
    xy: covariance(0, 1),
    yy: covariance(1, 1),
    zz: elevationDeg === undefined ? Infinity : covariance(2, 2),
    sight,
    rangeM,
    rateMps: hasRate ? rangeRateMps : 0,
    rateVariance: hasRate ? rangeRateSigmaMps ** 2 : Infinity,
    isMoving: !hasRate || Math.abs(rangeRateMps) > restMps,
  };
}
