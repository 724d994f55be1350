import type { Interval, RandomTargetsConfig } from '../src/config/simulator.js';
import { InputError } from '../src/input-error.js';
import type { Random } from '../src/numerics/random.js';
import { DEGREES_PER_RADIAN, sineOf } from '../src/array/angles.js';
import type { Radar } from '../src/waveforms/radar.js';
import { unambiguousSpeedMps } from '../src/waveforms/doppler-axis.js';
import { isPlanar, virtualPositions } from '../src/array/geometry.js';
import { rangeAxis } from '../src/waveforms/range-axis.js';
import { farthestRangeM, motionAt, type Target } from './target.js';

const CLOSEST_SINES = 0.008;
const MAX_TURN_ACCELERATION_MPS2 = 0.7;
const MAX_TURN_RADIANS = Math.PI / 2;
const PLANAR_ELEVATION_DEG: Interval = [-30, 30];
/** A formation's neighbours are up to this many times their least distance apart. */
const WIDEST_GAP = 5;
const CHECKS_PER_FLIGHT = 32;
const DRAWS_AT_FULL_SPEED = 64;

/** The bounds within which random targets fly, fitted to one radar. */
export interface Airspace {
  rangeM: Interval;
  /** Of the azimuth. */
  sine: Interval;
  elevationRadians: Interval;
  speedMps: Interval;
  snrDb: Interval;
  fluctuating: boolean;
  lifetimeSeconds: number;
  /** Neighbours in a formation stay at least this far apart in sine. */
  closestSines: number;
  /** And start at most this many times as far. */
  widestGap: number;
  /** They start at most this far from the formation's range. */
  staggerM: number;
  /** Whether a formation fans out about the radar, because parallel courses would take it out of one range bin. */
  fansOut: boolean;
}

export function fitAirspace(radar: Radar, config: RandomTargetsConfig): Airspace {
  const [farthestM, fastestMps] = [farthestRangeM(radar), unambiguousSpeedMps(radar)];
  const { rangeM = [0.08 * farthestM, 0.94 * farthestM], speedMps = [0.15 * fastestMps, 0.93 * fastestMps] } =
    config;
  if (rangeM[1] >= farthestM) {
    throw new InputError(
      `simulator.randomTargets.rangeM reaches ${rangeM[1]} m: this radar sees to ${farthestM.toPrecision(5)} m`,
    );
  }
  const positions = virtualPositions(radar);
  const beamwidth = 1 / (Math.max(...positions) - Math.min(...positions));
  const sine: Interval = [sineOf(config.azimuthDeg[0]), sineOf(config.azimuthDeg[1])];
  const crossingSeconds = rangeM[1] / speedMps[1];
  const lifetimeSeconds = config.lifetimeSeconds ?? Math.min(30, 0.4 * crossingSeconds);
  const { widestGap = WIDEST_GAP } = config;
  const closestSines = Math.min(
    Math.max(CLOSEST_SINES, beamwidth),
    (sine[1] - sine[0]) / (widestGap * config.formation + 1),
  );
  const [lowDeg, highDeg] = config.elevationDeg ?? (isPlanar(radar) ? PLANAR_ELEVATION_DEG : [0, 0]);
  const { binM } = rangeAxis(radar);
  return {
    rangeM,
    sine,
    elevationRadians: [lowDeg / DEGREES_PER_RADIAN, highDeg / DEGREES_PER_RADIAN],
    speedMps,
    snrDb: config.snrDb,
    fluctuating: config.fluctuating,
    lifetimeSeconds,
    closestSines,
    widestGap,
    staggerM: Math.min(0.1 * binM, (rangeM[1] - rangeM[0]) / 4),
    fansOut: speedMps[1] * lifetimeSeconds * widestGap * closestSines > binM,
  };
}

/** Targets that appear together, fly side by side and leave together. Most flights are one target. */
export interface FlightPlan {
  firstId: number;
  size: number;
  appearSeconds: number;
  leaveSeconds: number;
}

/** Draws a flight that stays in the airspace all its life. */
export function drawFlight(airspace: Airspace, plan: FlightPlan, random: Random): Target[] {
  for (let draw = 0; ; draw++) {
    // Where the airspace is too tight for the speed, flights slow down, and in the end rest, which always fits.
    const pace = Math.max(0, Math.min(1, 2 - draw / DRAWS_AT_FULL_SPEED));
    const flight = proposeFlight(airspace, plan, pace * random.uniform(...airspace.speedMps), random);
    if (pace === 0 || fits(flight, airspace, plan)) return flight;
  }
}

/** A line abreast, as it is half way through its life. */
function proposeFlight(airspace: Airspace, plan: FlightPlan, speedMps: number, random: Random): Target[] {
  const { rangeM, sine, staggerM, closestSines } = airspace;
  const lifeSeconds = plan.leaveSeconds - plan.appearSeconds;
  const heading = random.uniform(0, 2 * Math.PI);
  const sharpestTurn = Math.min(MAX_TURN_RADIANS / lifeSeconds, MAX_TURN_ACCELERATION_MPS2 / speedMps);
  const [lowest, highest] = airspace.elevationRadians;
  const [elevation, climb] =
    lowest === highest
      ? [lowest, 0]
      : [random.uniform(lowest, highest), random.uniform(-0.5, 0.5) * (highest - lowest)];
  const shared = {
    epochSeconds: plan.appearSeconds + lifeSeconds / 2,
    vzMps: speedMps * Math.sin(climb),
    turnRadiansPerSecond: random.uniform(-sharpestTurn, sharpestTurn),
    fluctuating: airspace.fluctuating,
  };
  const offsets = [0];
  while (offsets.length < plan.size)
    offsets.unshift(offsets[0] + closestSines * random.uniform(1, airspace.widestGap));
  const lowestSine = random.uniform(sine[0], sine[1] - offsets[0]);
  const centreM = random.uniform(rangeM[0] + staggerM, rangeM[1] - staggerM);
  return offsets.reverse().map((offset, member) => {
    const [ownSine, ownRangeM] = [lowestSine + offset, centreM + random.uniform(-staggerM, staggerM)];
    const ownHeading = heading + (airspace.fansOut ? Math.asin(ownSine) - Math.asin(lowestSine) : 0);
    const groundM = ownRangeM * Math.cos(elevation);
    return {
      ...shared,
      id: plan.firstId + member,
      xM: groundM * ownSine,
      yM: groundM * Math.sqrt(1 - ownSine ** 2),
      zM: ownRangeM * Math.sin(elevation),
      vxMps: speedMps * Math.cos(climb) * Math.sin(ownHeading),
      vyMps: speedMps * Math.cos(climb) * Math.cos(ownHeading),
      snrDb: random.uniform(...airspace.snrDb),
    };
  });
}

const isWithin = (value: number, [low, high]: Interval): boolean => value >= low && value <= high;

function fits(flight: Target[], airspace: Airspace, plan: FlightPlan): boolean {
  const { rangeM, sine, elevationRadians, closestSines } = airspace;
  const stepSeconds = (plan.leaveSeconds - plan.appearSeconds) / CHECKS_PER_FLIGHT;
  for (let step = 0; step <= CHECKS_PER_FLIGHT; step++) {
    let lowestSine = -1;
    for (const target of flight) {
      const motion = motionAt(target, plan.appearSeconds + step * stepSeconds);
      if (motion.rangeM < rangeM[0] || motion.rangeM > rangeM[1] || motion.yM < 0) return false;
      const groundM = Math.hypot(motion.xM, motion.yM);
      if (!isWithin(motion.xM / groundM, sine) || motion.sine < lowestSine) return false;
      if (!isWithin(Math.atan2(motion.zM, groundM), elevationRadians)) return false;
      lowestSine = motion.sine + closestSines;
    }
  }
  return true;
}
