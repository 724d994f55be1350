import { DEGREES_PER_RADIAN } from '../../array/angles.js';
import type { Track } from '../../flow.js';
import { dot, type Mount } from '../mount.js';
import type { Body } from './body.js';
import { LENGTH_PER_SIGMA } from './kinds.js';
import { varianceAlong } from './points.js';

/** Its range and angles are those from `mount`. On a site it has a height, even if that is only the radar's plane's. */
export function describe(body: Body, mount: Mount, isOnSite: boolean): Track {
  const { motion, extent, rangeM, sight, isStopped, points, hasHeight } = body;
  const { position, velocity, state } = motion.estimate;
  const [right, ahead, up] = mount.axes.map((axis) => dot(axis, sight));
  const [azimuth, level] = [Math.atan2(right, ahead), Math.hypot(right, ahead)];
  const [sin, cos] = [Math.sin(azimuth), Math.cos(azimuth)];
  const sigmaAlong = ([x, y, z]: number[]): number =>
    Math.sqrt(varianceAlong(position, x, y) + z * z * motion.estimate.variance(2));
  const degrees = (y: number, x: number): number => Math.atan2(y, x) * DEGREES_PER_RADIAN;
  const [vxMps, vyMps, vzMps] = isStopped ? [0, 0, 0] : state.subarray(3);
  return {
    id: body.id,
    status: !body.existence.isConfirmed ? 'tentative' : points.length > 0 ? 'confirmed' : 'coasting',
    rangeM,
    azimuthDeg: azimuth * DEGREES_PER_RADIAN,
    xM: state[0],
    yM: state[1],
    vxMps,
    vyMps,
    rangeSigmaM: sigmaAlong(sight),
    azimuthSigmaDeg: degrees(sigmaAlong(mount.turn(cos, -sin, 0)), level * rangeM),
    velocitySigmaMps: Math.sqrt(velocity.xx + velocity.yy + (isStopped ? body.speedMps ** 2 : 0)),
    ...((hasHeight || isOnSite) && { zM: state[2], vzMps }),
    ...(hasHeight && {
      elevationDeg: degrees(up, level),
      elevationSigmaDeg: degrees(sigmaAlong(mount.turn(-up * sin, -up * cos, level)), rangeM),
    }),
    lengthM: LENGTH_PER_SIGMA * Math.sqrt(extent.lengthVariance),
    widthM: LENGTH_PER_SIGMA * Math.sqrt(extent.widthVariance),
    detectionCount: points.length,
    headingDeg: degrees(...extent.heading),
  };
}
