// Where walkers go: from one random goal to the next, stepping around each other.
import type { ObjectsConfig } from '../../src/config/simulator.js';
import type { Random } from '../../src/numerics/random.js';

const STEP_SECONDS = 0.1;
/** After 150 s everyone retraces their steps, so any time is reached without the ones before. */
const STEPS = 1500;
/** Routes start and end at rest. Time 0 is this far in, when everyone is under way. */
const RUN_UP_STEPS = 10;
const BRAKING_STEPS = 20;
const REACTION_SECONDS = 0.5;
const MAX_ACCELERATION_MPS2 = 2.5;
const MAX_TURN_RADIANS_PER_SECOND = 3;
const ARRIVAL_M = 0.5;
const PATIENCE_SECONDS = 10;
/** Centre to centre, as walkers try to pass. */
const CLEARANCE_M = 0.8;
const LOOK_AHEAD_SECONDS = 2;

/** A walker at one moment. */
export interface Stance {
  xM: number;
  yM: number;
  /** From +y toward +x, and never wrapped. */
  headingRadians: number;
  walkedM: number;
  speedMps: number;
}

export type Route = (timeSeconds: number) => Stance;

type Point = [xM: number, yM: number];

interface Walker extends Stance {
  vxMps: number;
  vyMps: number;
  paceMps: number;
  goal: Point;
  giveUpSeconds: number;
  /** The next stop, or this one. */
  stop: [startSeconds: number, endSeconds: number];
}

const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

export function drawRoutes(config: ObjectsConfig, random: Random): Route[] {
  const drawPoint = (): Point => [random.uniform(...config.xM), random.uniform(...config.yM)];
  const walkers = drawWalkers(config, drawPoint, random);
  const stances = walkers.map((): Stance[] => []);
  for (let step = 0; step < STEPS; step++) {
    const seconds = (step - RUN_UP_STEPS) * STEP_SECONDS;
    for (const [at, walker] of walkers.entries()) {
      const { xM, yM, headingRadians, walkedM, speedMps, goal } = walker;
      stances[at].push({ xM, yM, headingRadians, walkedM, speedMps });
      if (Math.hypot(goal[0] - xM, goal[1] - yM) < ARRIVAL_M || seconds > walker.giveUpSeconds) {
        walker.goal = farthestOf([drawPoint(), drawPoint(), drawPoint()], [[xM, yM]]);
        walker.giveUpSeconds = seconds + PATIENCE_SECONDS;
      }
      if (seconds > walker.stop[1]) walker.stop = drawStop(seconds + random.uniform(6, 12), random);
      const isStopping = seconds > walker.stop[0] || step >= STEPS - BRAKING_STEPS;
      advance(walker, isStopping ? [0, 0] : wishedVelocity(walker, walkers, config), !isStopping);
    }
  }
  return stances.map(smoothed);
}

const drawStop = (startSeconds: number, random: Random): Walker['stop'] => [
  startSeconds,
  startSeconds + random.uniform(4, 6),
];

function farthestOf(candidates: Point[], others: Point[]): Point {
  const gapM = ([x, y]: Point): number => Math.min(...others.map(([xM, yM]) => Math.hypot(x - xM, y - yM)));
  return candidates.reduce((best, point) => (gapM(point) > gapM(best) ? point : best));
}

/** The first two set out at one pace, on courses that cross in the middle of the area. The last ones stop. */
function drawWalkers(config: ObjectsConfig, drawPoint: () => Point, random: Random): Walker[] {
  const { xM, yM } = config;
  const radiusM = 0.45 * Math.min(xM[1] - xM[0], yM[1] - yM[0]);
  const onCircle = (radians: number): Point => [
    (xM[0] + xM[1]) / 2 + radiusM * Math.sin(radians),
    (yM[0] + yM[1]) / 2 + radiusM * Math.cos(radians),
  ];
  const first = random.uniform(0, 2 * Math.PI);
  const bearings = [first, first + random.uniform(0.4, 1.6) * Math.PI];
  const sharedPaceMps = random.uniform(0.8, 1.3);
  const starts: Point[] = [];
  return Array.from({ length: config.walkers }, (_, at) => {
    const crosses = at < bearings.length;
    const start = crosses ? onCircle(bearings[at]) : farthestOf(Array.from({ length: 8 }, drawPoint), starts);
    const goal = crosses ? onCircle(bearings[at] + Math.PI) : drawPoint();
    starts.push(start);
    const stops = at >= config.walkers - config.stopping;
    return {
      xM: start[0],
      yM: start[1],
      headingRadians: Math.atan2(goal[0] - start[0], goal[1] - start[1]),
      walkedM: 0,
      speedMps: 0,
      vxMps: 0,
      vyMps: 0,
      paceMps: crosses ? sharedPaceMps : random.uniform(0.7, 1.4),
      goal,
      giveUpSeconds: PATIENCE_SECONDS,
      stop: stops ? drawStop(random.uniform(2.5, 4), random) : [Infinity, Infinity],
    };
  });
}

/** Toward the goal, and away from where each other walker will be when they are nearest. */
function wishedVelocity(walker: Walker, walkers: Walker[], { xM, yM }: ObjectsConfig): Point {
  const [toX, toY] = [walker.goal[0] - walker.xM, walker.goal[1] - walker.yM];
  const toGoalM = Math.hypot(toX, toY) || 1;
  let [x, y] = [toX / toGoalM, toY / toGoalM];
  for (const other of walkers) {
    const [gapX, gapY] = [walker.xM - other.xM, walker.yM - other.yM];
    const [vx, vy] = [walker.vxMps - other.vxMps, walker.vyMps - other.vyMps];
    const seconds = clamp(-(gapX * vx + gapY * vy) / (vx * vx + vy * vy || 1), 0, LOOK_AHEAD_SECONDS);
    const [missX, missY] = [gapX + vx * seconds, gapY + vy * seconds];
    const missM = Math.sqrt(missX * missX + missY * missY);
    if (missM === 0 || missM > CLEARANCE_M) continue;
    const urge = (5 * (1 - missM / CLEARANCE_M)) / (0.5 + seconds) / missM;
    x += urge * missX;
    y += urge * missY;
  }
  const scale = walker.paceMps / Math.max(1, Math.hypot(x, y));
  // Slow enough to halt at the area's edge.
  const within = (mps: number, placeM: number, [low, high]: Point): number =>
    clamp(mps, (low - placeM) / REACTION_SECONDS / 2, (high - placeM) / REACTION_SECONDS / 2);
  return [within(scale * x, walker.xM, xM), within(scale * y, walker.yM, yM)];
}

function advance(walker: Walker, [wishX, wishY]: Point, mayTurn: boolean): void {
  const [changeX, changeY] = [wishX - walker.vxMps, wishY - walker.vyMps];
  const seconds = Math.max(REACTION_SECONDS / 2, Math.hypot(changeX, changeY) / MAX_ACCELERATION_MPS2);
  walker.vxMps += (changeX * STEP_SECONDS) / seconds;
  walker.vyMps += (changeY * STEP_SECONDS) / seconds;
  walker.xM += walker.vxMps * STEP_SECONDS;
  walker.yM += walker.vyMps * STEP_SECONDS;
  walker.speedMps = Math.hypot(walker.vxMps, walker.vyMps);
  walker.walkedM += walker.speedMps * STEP_SECONDS;
  if (!mayTurn) return;
  const turn = Math.atan2(walker.vxMps, walker.vyMps) - walker.headingRadians;
  const most = MAX_TURN_RADIANS_PER_SECOND * STEP_SECONDS;
  walker.headingRadians += clamp(Math.atan2(Math.sin(turn), Math.cos(turn)), -most, most);
}

/** A quadratic B-spline through the steps, there and back, so that velocities have no jumps. */
function smoothed(stances: Stance[]): Route {
  const period = 2 * stances.length;
  const stanceAt = (step: number): Stance => {
    const place = ((step % period) + period) % period;
    return stances[Math.min(place, period - 1 - place)];
  };
  return (timeSeconds) => {
    const place = timeSeconds / STEP_SECONDS + RUN_UP_STEPS;
    const step = Math.round(place);
    const before = stanceAt(step - 1);
    const at = stanceAt(step);
    const after = stanceAt(step + 1);
    const early = (0.5 - place + step) ** 2 / 2;
    const late = (0.5 + place - step) ** 2 / 2;
    const blend = (first: number, middle: number, last: number): number =>
      middle + early * (first - middle) + late * (last - middle);
    return {
      xM: blend(before.xM, at.xM, after.xM),
      yM: blend(before.yM, at.yM, after.yM),
      headingRadians: blend(before.headingRadians, at.headingRadians, after.headingRadians),
      walkedM: blend(before.walkedM, at.walkedM, after.walkedM),
      speedMps: blend(before.speedMps, at.speedMps, after.speedMps),
    };
  };
}
