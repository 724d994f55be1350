import type { SimulatorConfig, TargetConfig } from '../src/config/simulator.js';
import { InputError } from '../src/input-error.js';
import { createRandom } from '../src/numerics/random.js';
import { DEGREES_PER_RADIAN } from '../src/radar/angles.js';
import type { Radar } from '../src/radar/radar.js';
import { type Airspace, drawFlight, fitAirspace } from './flights.js';
import { hashOf, STREAMS, unitOf } from './hash.js';
import { createMotion, farthestRangeM, type Motion, motionAt, type Target } from './target.js';

const REFERENCE_TARGETS = 12;

/** The targets, as a function of time alone. */
export interface Scene {
  /** Visits each target in view. `motion` is refilled for the next one. */
  forEachAt(timeSeconds: number, visit: (target: Target, motion: Motion) => void): void;
}

/** A place in the scene, and who holds it at a given time. */
type Slot = (timeSeconds: number) => readonly Target[];

export function createScene(radar: Radar, config: SimulatorConfig): Scene {
  const farthestM = farthestRangeM(radar);
  const listed = (config.targets ?? []).map((target, place) => listedSlot(target, place, farthestM));
  const { count = config.targets ? 0 : REFERENCE_TARGETS, formation } = config.randomTargets;
  const airspace = fitAirspace(radar, config.randomTargets);
  const slots = [...listed];
  for (let placed = 0; placed < count;) {
    const size = placed === 0 ? Math.max(1, Math.min(formation, count)) : 1;
    slots.push(
      randomSlot(airspace, config.seed, { firstId: listed.length + placed + 1, idStep: count, size }),
    );
    placed += size;
  }
  const motion = createMotion();
  return {
    forEachAt(timeSeconds, visit) {
      for (const slot of slots) {
        for (const target of slot(timeSeconds)) {
          motionAt(target, timeSeconds, motion);
          if (motion.yM >= 0 && motion.rangeM > 0 && motion.rangeM < farthestM) visit(target, motion);
        }
      }
    },
  };
}

function listedSlot(config: TargetConfig, place: number, farthestM: number): Slot {
  const { rangeM = 0, azimuthDeg = 0, appearSeconds, leaveSeconds = Infinity } = config;
  const azimuth = azimuthDeg / DEGREES_PER_RADIAN;
  const { xM = rangeM * Math.sin(azimuth), yM = rangeM * Math.cos(azimuth) } = config;
  if (Math.hypot(xM, yM) >= farthestM) {
    throw new InputError(
      `simulator.targets.${place} is ${Math.hypot(xM, yM).toPrecision(5)} m away: this radar sees to ${farthestM.toPrecision(5)} m`,
    );
  }
  const { vxMps, vyMps, snrDb, fluctuating } = config;
  const turnRadiansPerSecond = config.turnRateDegPerSecond / DEGREES_PER_RADIAN;
  const present = [
    {
      id: place + 1,
      epochSeconds: appearSeconds,
      xM,
      yM,
      vxMps,
      vyMps,
      turnRadiansPerSecond,
      snrDb,
      fluctuating,
    },
  ];
  const absent: Target[] = [];
  return (timeSeconds) => (timeSeconds >= appearSeconds && timeSeconds < leaveSeconds ? present : absent);
}

/** One flight after another. Handovers are a jittered grid, so any time is reached without the ones before. */
function randomSlot(
  airspace: Airspace,
  seed: number,
  { firstId, idStep, size }: { firstId: number; idStep: number; size: number },
): Slot {
  const { lifetimeSeconds } = airspace;
  const jitter = (id: number): number => unitOf(seed, STREAMS.lifetimes, id);
  // The first flight is part of the way through its life at time 0.
  const offset = 0.5 + 0.5 * jitter(-firstId);
  const handoverSeconds = (turn: number): number =>
    (turn - offset + 0.5 * jitter(firstId + turn * idStep)) * lifetimeSeconds;
  const plan = { firstId, size, appearSeconds: Infinity, leaveSeconds: -Infinity };
  let flight: Target[] = [];
  return (timeSeconds) => {
    if (timeSeconds >= plan.appearSeconds && timeSeconds < plan.leaveSeconds) return flight;
    let turn = Math.floor(timeSeconds / lifetimeSeconds + offset);
    if (timeSeconds < handoverSeconds(turn)) turn--;
    plan.firstId = firstId + turn * idStep;
    plan.appearSeconds = handoverSeconds(turn);
    plan.leaveSeconds = handoverSeconds(turn + 1);
    flight = drawFlight(airspace, plan, createRandom(hashOf(seed, STREAMS.flights, plan.firstId)));
    return flight;
  };
}
