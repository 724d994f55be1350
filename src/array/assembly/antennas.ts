// The array as the kernels see it. A row holds one value for each channel: transmitter after transmitter, each with
// its receivers padded to whole groups. Lengths are in wavelengths, from the array's centre.
import { complex, squared } from '../../numerics/assembly/complex';
import {
  claimLanes,
  cosineOf,
  imOf,
  minus,
  putProduct,
  put,
  reOf,
  sineOf,
  sumOf,
  GROUP_BYTES,
  groupsOf,
  Lanes,
  ones,
  plus,
  setValue,
  splat,
} from '../../numerics/assembly/lanes';

export declare const transmitters: i32;
export declare const receivers: i32;
/** The root mean square of the channels' x and z, and the mean of their product. */
export declare const spreadX: f64;
export declare const spreadZ: f64;
export declare const spreadXZ: f64;
/** The farthest antenna. */
export declare const radius: f64;
/** Wavefronts are spherical. */
declare const isExact: bool;
export declare const hasPairDelays: bool;
declare function txX(transmitter: i32): f64;
declare function txZ(transmitter: i32): f64;
declare function rxX(receiver: i32): f64;
declare function rxZ(receiver: i32): f64;

export const TRANSMITTER_BYTES: usize = <usize>groupsOf(receivers) * GROUP_BYTES;
export const ROW_BYTES: usize = <usize>transmitters * TRANSMITTER_BYTES;

export function laneOfChannel(transmitter: i32, receiver: i32): i32 {
  return 4 * groupsOf(receivers) * transmitter + receiver;
}

/** Rows of each channel's two antennas, as x + jz. */
export const txPlaces: Lanes = claimLanes(ROW_BYTES);
export const rxPlaces: Lanes = claimLanes(ROW_BYTES);
/** The transmitters side by side, after a transmitter's receivers. */
const SIDES_BYTES: usize = TRANSMITTER_BYTES + <usize>groupsOf(transmitters) * GROUP_BYTES;
const sides: Lanes = claimLanes(SIDES_BYTES);
const sidePhases: Lanes = claimLanes(SIDES_BYTES);
for (let at = 0; at < receivers; at++) setValue(sides, at, complex(rxX(at), rxZ(at)));
for (let transmitter = 0; transmitter < transmitters; transmitter++) {
  setValue(sides + TRANSMITTER_BYTES, transmitter, complex(txX(transmitter), txZ(transmitter)));
  for (let receiver = 0; receiver < receivers; receiver++) {
    setValue(txPlaces, laneOfChannel(transmitter, receiver), complex(txX(transmitter), txZ(transmitter)));
    setValue(rxPlaces, laneOfChannel(transmitter, receiver), complex(rxX(receiver), rxZ(receiver)));
  }
}

/** The wavefront's curvature at this range: 1 / R, or 0 for plane waves. */
export function curvatureAt(rangeWavelengths: f64): f64 {
  return isExact ? 1 / max(rangeWavelengths, radius + 1) : 0;
}

/**
 * How much farther a point in direction u is from an antenna at p than from the centre. With curvature κ,
 * |P − p| − R = (κ|p|² − 2u·p) / (1 + √(1 + κ(κ|p|² − 2u·p))), which is −u·p for a plane wave.
 */
export function excessPath(x: v128, z: v128, ux: v128, uz: v128, curvature: v128): v128 {
  const along = plus(ux, x, uz, z);
  const gap = f32x4.sub(f32x4.mul(curvature, plus(x, x, z, z)), f32x4.add(along, along));
  const distance = f32x4.sqrt(f32x4.pmax(splat(0), f32x4.add(ones(), f32x4.mul(curvature, gap))));
  return f32x4.div(gap, f32x4.add(ones(), distance));
}

/** The root mean square phase, in radians, between two directions this far apart. */
export function radiansApart(x: f64, z: f64): f64 {
  return 2 * Math.PI * sqrt(max(0, squared(spreadX * x) + squared(spreadZ * z) + 2 * spreadXZ * x * z));
}

/** Writes each pair's phase toward a direction, times its value in the row `factors`. */
export function steer(into: Lanes, x: f64, z: f64, curvature: f64, factors: Lanes): void {
  for (let at: usize = 0; at < SIDES_BYTES; at += GROUP_BYTES) {
    const path = excessPath(reOf(sides + at), imOf(sides + at), splat(x), splat(z), splat(curvature));
    put(sidePhases + at, cosineOf(path), sineOf(f32x4.neg(path)));
  }
  for (let transmitter = 0; transmitter < transmitters; transmitter++) {
    const sent =
      sidePhases + TRANSMITTER_BYTES + (transmitter >> 2) * GROUP_BYTES + (transmitter & 3) * sizeof<f32>();
    const re = v128.load32_splat(sent), im = v128.load32_splat(sent, sizeof<v128>()); // prettier-ignore
    const end = sidePhases + TRANSMITTER_BYTES;
    for (let at = sidePhases; at < end; at += GROUP_BYTES, into += GROUP_BYTES, factors += GROUP_BYTES) {
      const pairRe = minus(re, reOf(at), im, imOf(at));
      putProduct(into, pairRe, plus(re, imOf(at), im, reOf(at)), reOf(factors), imOf(factors));
    }
  }
}

/** The turns of phase that a change of direction gives four channels. */
export function turnsOf(at: usize, x: f64, z: f64): v128 {
  const alongX = f32x4.add(reOf(txPlaces + at), reOf(rxPlaces + at));
  return plus(alongX, splat(x), f32x4.add(imOf(txPlaces + at), imOf(rxPlaces + at)), splat(z));
}

/** The power pattern of the transmitters, or of the receivers, this far from its peak. */
export function patternOf(isTransmitting: bool, x: f64, z: f64): f64 {
  const count = isTransmitting ? transmitters : receivers;
  const first = isTransmitting ? sides + TRANSMITTER_BYTES : sides;
  let re = splat(0), im = splat(0); // prettier-ignore
  for (let at = first; at < first + groupsOf(count) * GROUP_BYTES; at += GROUP_BYTES) {
    const turns = plus(reOf(at), splat(x), imOf(at), splat(z));
    re = f32x4.add(re, cosineOf(turns));
    im = f32x4.add(im, sineOf(turns));
  }
  // Each lane of padding has added 1.
  return (squared(sumOf(re) - (-count & 3)) + squared(sumOf(im))) / squared(count);
}
