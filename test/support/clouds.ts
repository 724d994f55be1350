// Point clouds of people and vehicles, made without the simulator, and what the group tracker makes of them.
import { trackSchema, type TrackOptions } from '../../src/config/stages.js';
import type { Detection, Track } from '../../src/flow.js';
import { createRandom } from '../../src/numerics/random.js';
import { createFollower, type FollowSettings, scalesWithoutRadar } from '../../src/tracking/follow.js';

export interface Mover {
  /** Its x and y, or nothing while it gives no echo. */
  at: (time: number) => number[] | undefined;
  /** The least and the most points in a frame. */
  points?: [number, number];
  /** Along x and y. */
  sizeM?: [number, number];
  /** How far its parts' range rates scatter, as a share of its speed. */
  swing?: number;
  zM?: number;
  snrDb?: number;
  /** The share of frames in which it gives points. */
  seen?: (time: number) => number;
  /** How far its parts' range rates scatter even while it stays in one place. */
  spinMps?: number;
}

export interface Cloud {
  movers: Mover[];
  seconds: number;
  seed?: number;
  /** Scatterers at rest, each seen in most frames. */
  furniture?: number;
  /** False moving points in a frame. */
  strays?: number;
  rateSpanMps?: number;
  options?: TrackOptions;
  mounts?: FollowSettings['mounts'];
}

export const line =
  (x: number, y: number, vx: number, vy: number, untilSeconds = Infinity) =>
  (time: number) => [x + vx * Math.min(time, untilSeconds), y + vy * Math.min(time, untilSeconds)];

/** About ten frames a second, at uneven times. `firm` are the tracks that are not tentative. */
export function followCloud({ movers, seconds, seed = 1, furniture = 0, strays = 0, ...rest }: Cloud) {
  const random = createRandom(seed, 0);
  const noise = (sigma: number) =>
    sigma * (random.uniform(-1, 1) + random.uniform(-1, 1) + random.uniform(-1, 1));
  const settings = trackSchema.parse({ objects: 'people', ...rest.options });
  const scales = scalesWithoutRadar(settings);
  const { rateSpanMps = scales.rateSpanMps } = rest;
  const follow = createFollower({ ...settings, mounts: rest.mounts }, { ...scales, rateSpanMps });
  const anywhere = () => [random.uniform(-3, 3), random.uniform(1.5, 7)];
  const still = Array.from({ length: furniture }, anywhere);

  function detect([x, y, z]: number[], rateMps: number, snrDb: number): Detection {
    const rangeM = Math.hypot(x, y, z ?? 0);
    const sine = Math.max(-1, Math.min(1, x / rangeM + noise(0.02)));
    return {
      rangeM: rangeM + noise(0.03),
      azimuthDeg: (Math.asin(sine) * 180) / Math.PI,
      sine,
      rangeRateMps: rateMps - rateSpanMps * Math.round(rateMps / rateSpanMps) + noise(0.02),
      snrDb: snrDb + noise(3),
      rangeSigmaM: 0.03,
      sineSigma: 0.02,
      rangeRateSigmaMps: 0.02,
      ...(z !== undefined && { elevationDeg: (Math.asin(z / rangeM) * 180) / Math.PI, elevationSigmaDeg: 2 }),
    };
  }

  function echoes(
    { at, points = [2, 6], sizeM = [0.5, 0.5], swing = 0.3, zM, snrDb = 20, seen, spinMps = 0 }: Mover,
    time: number,
  ) {
    const [now, later] = [at(time), at(time + 1e-3)];
    if (!now || !later || (seen && random.uniform() > seen(time))) return [];
    const [vx, vy] = now.map((part, axis) => (later[axis] - part) * 1e3);
    return Array.from({ length: Math.floor(random.uniform(points[0], points[1] + 1)) }, () => {
      const place = now.map((part, axis) => part + sizeM[axis] * random.uniform(-0.5, 0.5));
      if (zM !== undefined) place.push(zM + random.uniform(-0.8, 0.8));
      const rateMps = (vx * place[0] + vy * place[1]) / Math.hypot(...place);
      return detect(place, rateMps + noise(spinMps + swing * Math.hypot(vx, vy)), snrDb);
    });
  }

  return Array.from({ length: 10 * seconds }, (_, sequence) => {
    const time = (sequence + random.uniform(0, 0.5)) / 10;
    const detections = [
      ...movers.flatMap((mover) => echoes(mover, time)),
      ...still.filter(() => random.uniform() < 0.8).map((place) => detect(place, 0, 20)),
      ...Array.from({ length: strays }, () => detect(anywhere(), random.uniform(-2, 2), 12)),
    ];
    const frame = follow({ sequence, time, detections });
    return { time, ...frame, firm: frame.tracks.filter(({ status }) => status !== 'tentative') };
  });
}

/** How one mover was followed: by the nearest firm track within `withinM`. */
export function scoreOf(frames: { time: number; firm: Track[] }[], { at }: Mover, withinM = 0.6) {
  const nearest = frames.flatMap(({ time, firm }) => {
    const [x, y] = at(time) ?? [NaN, NaN];
    const gaps = firm.map(({ id, xM, yM }) => ({ id, gapM: Math.hypot(xM - x, yM - y) }));
    return gaps
      .filter(({ gapM }) => gapM < withinM)
      .sort((a, b) => a.gapM - b.gapM)
      .slice(0, 1);
  });
  return {
    tracked: nearest.length / frames.length,
    firstId: nearest.at(0)?.id,
    lastId: nearest.at(-1)?.id,
    errorM: Math.sqrt(nearest.reduce((sum, { gapM }) => sum + gapM ** 2, 0) / nearest.length),
  };
}

export const idsOf = (frames: { firm: Track[] }[]) =>
  new Set(frames.flatMap(({ firm }) => firm.map(({ id }) => id)));
