import type { Radar } from '../src/waveforms/radar.js';
import { rangeAxis } from '../src/waveforms/range-axis.js';

/** A position and a velocity. */
interface State {
  xM: number;
  yM: number;
  zM: number;
  vxMps: number;
  vyMps: number;
  vzMps: number;
}

/** A target that keeps its speed, its climb and its rate of turn. Position and velocity are those at `epochSeconds`. */
export interface Target extends State {
  id: number;
  epochSeconds: number;
  /** Positive from +y toward +x, as azimuth is. */
  turnRadiansPerSecond: number;
  snrDb: number;
  fluctuating: boolean;
}

/** Where a target is, and how it moves, at one moment. */
export interface Motion extends State {
  rangeM: number;
  /** The direction's x part. */
  sine: number;
  rangeRateMps: number;
}

export const createMotion = (): Motion => ({
  xM: 0,
  yM: 0,
  zM: 0,
  vxMps: 0,
  vyMps: 0,
  vzMps: 0,
  rangeM: 0,
  sine: 0,
  rangeRateMps: 0,
});

/** Exact at any time, so nothing is integrated and no error builds up. */
export function motionAt(target: Target, timeSeconds: number, into = createMotion()): Motion {
  const { vxMps, vyMps } = target;
  const elapsed = timeSeconds - target.epochSeconds;
  const halfTurn = (target.turnRadiansPerSecond * elapsed) / 2;
  const sin = Math.sin(halfTurn);
  const cos = Math.cos(halfTurn);
  // An arc's chord points along the heading that the target had half way.
  const chordSeconds = halfTurn === 0 ? elapsed : (elapsed * sin) / halfTurn;
  const midVxMps = vxMps * cos + vyMps * sin;
  const midVyMps = vyMps * cos - vxMps * sin;
  into.xM = target.xM + midVxMps * chordSeconds;
  into.yM = target.yM + midVyMps * chordSeconds;
  into.vxMps = midVxMps * cos + midVyMps * sin;
  into.vyMps = midVyMps * cos - midVxMps * sin;
  into.zM = target.zM + target.vzMps * elapsed;
  into.vzMps = target.vzMps;
  return completeMotion(into);
}

/** Works out the range, the sine and the range rate from the position and the velocity. */
export function completeMotion(into: Motion): Motion {
  into.rangeM = Math.sqrt(into.xM ** 2 + into.yM ** 2 + into.zM ** 2);
  into.sine = into.xM / into.rangeM;
  into.rangeRateMps = (into.xM * into.vxMps + into.yM * into.vyMps + into.zM * into.vzMps) / into.rangeM;
  return into;
}

/** Where the last range bin ends and echoes would start to fold. */
export function farthestRangeM(radar: Radar): number {
  const { bins, binM } = rangeAxis(radar);
  return bins * binM;
}

export const isInView = ({ yM, rangeM }: Motion, farthestM: number): boolean =>
  yM >= 0 && rangeM > 0 && rangeM < farthestM;

/** The exact distance from a target to an antenna, `seconds` after the moment of `motion`. */
export function distanceM(motion: Motion, element: Pick<Motion, 'xM' | 'zM'>, seconds: number): number {
  const x = motion.xM + motion.vxMps * seconds - element.xM;
  const y = motion.yM + motion.vyMps * seconds;
  const z = motion.zM + motion.vzMps * seconds - element.zM;
  return Math.sqrt(x * x + y * y + z * z);
}

/** How much sooner a plane wave reaches the antenna than the origin. */
export const planeLeadM = (motion: Motion, element: Pick<Motion, 'xM' | 'zM'>): number =>
  (element.xM * motion.xM + element.zM * motion.zM) / motion.rangeM;
