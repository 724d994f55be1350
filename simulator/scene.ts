import type { ObjectsConfig, SimulatorConfig, TargetConfig } from '../src/config/simulator.js';
import { InputError } from '../src/input-error.js';
import { createRandom } from '../src/numerics/random.js';
import { DEGREES_PER_RADIAN } from '../src/array/angles.js';
import type { Radar } from '../src/waveforms/radar.js';
import { NO_EDITS, type SceneEdits } from './edits.js';
import { type Airspace, drawFlight, fitAirspace } from './flights.js';
import { hashOf, STREAMS, unitOf } from './hash.js';
import type { Body, BodySlot } from './objects/body.js';
import { drawRoutes } from './objects/routes.js';
import { vehicleSlots } from './objects/vehicles.js';
import { drawWalker } from './objects/walker.js';
import { createMotion, farthestRangeM, isInView, type Motion, motionAt, type Target } from './target.js';

const REFERENCE_TARGETS = 12;

/** The targets, as a function of time alone. */
export interface Scene {
  /** Visits each target in view. `motion` is refilled for the next one. */
  forEachAt(timeSeconds: number, visit: (target: Target, motion: Motion) => void): void;
  /** The walkers and the vehicles. */
  bodiesAt(timeSeconds: number): Body[];
}

/** A place in the scene, and who holds it at a given time. */
type Slot = (timeSeconds: number) => readonly Target[];

export function createScene(radar: Radar, config: SimulatorConfig, edits: SceneEdits = NO_EDITS): Scene {
  const farthestM = farthestRangeM(radar);
  const listed = (config.targets ?? []).map((target, place) => {
    checkInReach(radar, target, `simulator.targets[${place}]`);
    return listedSlot(target, place + 1);
  });
  const { count = (config.targets ?? config.objects) ? 0 : REFERENCE_TARGETS, formation } =
    config.randomTargets;
  const airspace = fitAirspace(radar, config.randomTargets);
  const slots = [...listed, ...edits.added.map(({ id, target }) => listedSlot(target, id))];
  // Listed targets and walkers keep their ids. Random targets and vehicles come after them, and have successors.
  const lasting = listed.length + (config.objects?.walkers ?? 0);
  const idStep = count + (config.objects?.vehicles ?? 0);
  if (config.objects) checkInReach(radar, { xM: 0, yM: config.objects.yM[0] }, 'simulator.objects.yM');
  const bodies = config.objects && [
    ...walkerSlots(config.objects, config.seed, listed.length + 1),
    ...vehicleSlots(config.objects, config.seed, lasting + count + 1, idStep),
  ];
  for (let placed = 0; placed < count;) {
    const size = placed === 0 ? Math.max(1, Math.min(formation, count)) : 1;
    slots.push(randomSlot(airspace, config.seed, { firstId: lasting + placed + 1, idStep, size }));
    placed += size;
  }
  // Successors have the first one's id plus a multiple of the step.
  const lineOf = (id: number): number => (id <= lasting ? id : -((id - lasting) % idStep));
  const removed = new Set(edits.removed.map(lineOf));
  const isRemoved = (id: number): boolean =>
    removed.has(lineOf(id)) && !edits.added.some((one) => one.id === id);
  const motion = createMotion();
  return {
    forEachAt(timeSeconds, visit) {
      for (const slot of slots) {
        for (const target of slot(timeSeconds)) {
          if (removed.size > 0 && isRemoved(target.id)) continue;
          motionAt(target, timeSeconds, motion);
          if (isInView(motion, farthestM)) visit(target, motion);
        }
      }
    },
    bodiesAt: (timeSeconds) =>
      (bodies ?? []).map((slot) => slot(timeSeconds)).filter(({ id }) => !isRemoved(id)),
  };
}

function walkerSlots(config: ObjectsConfig, seed: number, firstId: number): BodySlot[] {
  const random = createRandom(seed, STREAMS.routes);
  return drawRoutes(config, random).map((route, at) => {
    const walker = drawWalker(firstId + at, route, random);
    return () => walker;
  });
}

type Start = Pick<TargetConfig, 'xM' | 'yM' | 'zM' | 'rangeM' | 'azimuthDeg' | 'elevationDeg'>;

function startOf(config: Start): { xM: number; yM: number; zM: number } {
  const { rangeM = 0, azimuthDeg = 0, elevationDeg = 0 } = config;
  const [azimuth, elevation] = [azimuthDeg / DEGREES_PER_RADIAN, elevationDeg / DEGREES_PER_RADIAN];
  const groundM = rangeM * Math.cos(elevation);
  const { xM = groundM * Math.sin(azimuth), yM = groundM * Math.cos(azimuth) } = config;
  return { xM, yM, zM: config.zM ?? rangeM * Math.sin(elevation) };
}

export function checkInReach(radar: Radar, target: Start, name: string): void {
  const { xM, yM, zM } = startOf(target);
  const [rangeM, farthestM] = [Math.hypot(xM, yM, zM), farthestRangeM(radar)];
  if (rangeM < farthestM) return;
  throw new InputError(
    `${name} is ${rangeM.toPrecision(5)} m away: this radar sees to ${farthestM.toPrecision(5)} m`,
  );
}

function listedSlot(config: TargetConfig, id: number): Slot {
  const { appearSeconds, leaveSeconds = Infinity } = config;
  const { vxMps, vyMps, vzMps = 0, snrDb, fluctuating } = config;
  const turnRadiansPerSecond = config.turnRateDegPerSecond / DEGREES_PER_RADIAN;
  const present = [
    {
      id,
      epochSeconds: appearSeconds,
      ...startOf(config),
      vxMps,
      vyMps,
      vzMps,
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
