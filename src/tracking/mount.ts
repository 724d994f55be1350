// A radar's place on the site. The site's z is up, and the radar looks along its own +y.
import { DEGREES_PER_RADIAN } from '../array/angles.js';
import type { Detection, Track } from '../flow.js';

export type Vector = [number, number, number];
export type MountSettings = Record<'xM' | 'yM' | 'zM' | 'yawDeg' | 'tiltDeg' | 'rollDeg', number>;

export const dot = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export class Mount {
  readonly origin: Vector;
  /** The radar's right, boresight and up, in the site's axes. */
  readonly axes: Vector[];

  constructor({ xM = 0, yM = 0, zM = 0, yawDeg = 0, tiltDeg = 0, rollDeg = 0 }: Partial<MountSettings> = {}) {
    const turn = (a: Vector, b: Vector, degrees: number): Vector[] => {
      const [cos, sin] = [Math.cos(degrees / DEGREES_PER_RADIAN), Math.sin(degrees / DEGREES_PER_RADIAN)];
      return [
        a.map((_, at) => cos * a[at] + sin * b[at]),
        a.map((_, at) => cos * b[at] - sin * a[at]),
      ] as Vector[];
    };
    const [level, side] = turn([0, 1, 0], [1, 0, 0], yawDeg);
    const [top, ahead] = turn([0, 0, 1], level, tiltDeg);
    const [up, right] = turn(top, side, rollDeg);
    this.origin = [xM, yM, zM];
    this.axes = [right, ahead, up];
  }

  /** Turns a vector from the radar's axes to the site's. */
  turn(x: number, y: number, z: number): Vector {
    const { 0: a, 1: b, 2: c } = this.axes;
    return [x * a[0] + y * b[0] + z * c[0], x * a[1] + y * b[1] + z * c[1], x * a[2] + y * b[2] + z * c[2]];
  }

  /** Where a place in the radar's axes is on the site. */
  place(x: number, y: number, z: number): { xM: number; yM: number; zM: number } {
    const [turned, { origin }] = [this.turn(x, y, z), this];
    return { xM: origin[0] + turned[0], yM: origin[1] + turned[1], zM: origin[2] + turned[2] };
  }

  /** The way from the radar to a place on the site, in the site's axes. */
  sightOf(place: ArrayLike<number>): Vector {
    return [place[0] - this.origin[0], place[1] - this.origin[1], place[2] - this.origin[2]];
  }
}

/** A unit vector in the radar's axes. */
export function directionOf({ sine, elevationDeg = 0 }: Detection): Vector {
  const [x, z] = [Math.max(-1, Math.min(1, sine)), Math.sin(elevationDeg / DEGREES_PER_RADIAN)];
  return [x, Math.sqrt(Math.max(0, 1 - x * x - z * z)), z];
}

/** `radar` is the mount's index. */
export function placeDetection(detection: Detection, mount: Mount, radar: number): Detection {
  const [[x, y, z], { rangeM }] = [directionOf(detection), detection];
  return { ...detection, ...mount.place(rangeM * x, rangeM * y, rangeM * z), radar };
}

/** Moves a track from the radar's axes to the site's. Its range and angles stay the radar's. */
export function placeTrack(track: Track, mount: Mount): Track {
  const [vxMps, vyMps, vzMps] = mount.turn(track.vxMps, track.vyMps, track.vzMps ?? 0);
  return { ...track, ...mount.place(track.xM, track.yM, track.zM ?? 0), vxMps, vyMps, vzMps };
}
