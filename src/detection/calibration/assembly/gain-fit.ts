// The array's gains, from echoes whose steering has been taken off. Echo k is then w = s · g ⊙ exp(j2π δ·p), where g is
// the gains, p the channels' places, s its amplitude and δ what its direction is still off by.
import {
  laneOfChannel,
  receivers,
  ROW_BYTES,
  TRANSMITTER_BYTES,
  transmitters,
  turnsOf,
} from '../../../array/assembly/antennas';
import {
  complex,
  conjugate,
  energy,
  imaginaryPart,
  realPart,
  scaled,
  times,
} from '../../../numerics/assembly/complex';
import {
  addMultiple,
  claimLanes,
  cosineOf,
  dot,
  energyOf,
  fill,
  GROUP_BYTES,
  imOf,
  Lanes,
  minus,
  multiply,
  plus,
  putProduct,
  reOf,
  scale,
  setValue,
  sineOf,
  splat,
  sumOf,
  valueAt,
} from '../../../numerics/assembly/lanes';

const MOST_STEPS = 6;
/** In radians of root mean square phase: the longest step toward a direction, and one that is too short to take. */
const LONGEST_STEP = 0.7;
const SHORTEST_STEP = 0.002;
const RANK_ONE_ROUNDS = 3;

/** Real parts: the inverse of each channel's noise power, or 0 if it is dead. */
export const weights: Lanes = claimLanes(ROW_BYTES);
const weighted: Lanes = claimLanes(ROW_BYTES);
const sum: Lanes = claimLanes(ROW_BYTES);
const flat: Lanes = claimLanes(ROW_BYTES);
fill(flat, complex(1, 0), ROW_BYTES);
const txGains = new StaticArray<v128>(transmitters);
const rxGains = new StaticArray<v128>(receivers);

/** How far the last `align` turned an echo, as x + jz. */
export let turnedBy: v128 = complex(0, 0);

export function weightedEnergyOf(row: Lanes): f64 {
  multiply(weighted, row, weights, ROW_BYTES);
  return realPart(dot(weighted, row, ROW_BYTES));
}

/** Turns an echo to the nearest direction in which these gains explain most, and gives the share that they leave. */
export function align(echo: Lanes, gains: Lanes): f64 {
  const whole = weightedEnergyOf(echo) * weightedEnergyOf(gains);
  turnedBy = complex(0, 0);
  for (let step = 0; step < MOST_STEPS; step++) if (!stepToward(echo, gains)) break;
  return whole > 0 ? max(0, 1 - energy(dot(weighted, echo, ROW_BYTES)) / whole) : 1;
}

/** One Gauss-Newton step: a weighted regression of the echo's phases on the channels' places. */
function stepToward(echo: Lanes, gains: Lanes): bool {
  const match = dot(weighted, echo, ROW_BYTES);
  if (!(energy(match) > 0)) return false;
  const backRe = splat(realPart(match) / energy(match));
  const backIm = splat(imaginaryPart(match) / energy(match));
  let total = splat(0), sumX = total, sumZ = total, xx = total, xz = total, zz = total, pullX = total, pullZ = total; // prettier-ignore
  for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES) {
    const x = turnsOf(at, 1, 0), z = turnsOf(at, 0, 1); // prettier-ignore
    const re = reOf(weighted + at), im = imOf(weighted + at); // prettier-ignore
    const weight = plus(re, reOf(gains + at), im, imOf(gains + at));
    const productRe = plus(re, reOf(echo + at), im, imOf(echo + at));
    const phase = minus(minus(re, imOf(echo + at), im, reOf(echo + at)), backRe, productRe, backIm);
    const weightX = f32x4.mul(weight, x), weightZ = f32x4.mul(weight, z); // prettier-ignore
    total = f32x4.add(total, weight);
    sumX = f32x4.add(sumX, weightX);
    sumZ = f32x4.add(sumZ, weightZ);
    xx = f32x4.add(xx, f32x4.mul(weightX, x));
    xz = f32x4.add(xz, f32x4.mul(weightX, z));
    zz = f32x4.add(zz, f32x4.mul(weightZ, z));
    pullX = f32x4.add(pullX, f32x4.mul(phase, x));
    pullZ = f32x4.add(pullZ, f32x4.mul(phase, z));
  }
  const unit = 1 / sumOf(total);
  const meanX = unit * sumOf(sumX), meanZ = unit * sumOf(sumZ); // prettier-ignore
  // The ridge leaves alone an axis along which the live channels have no extent.
  const ridge = 1e-5 * unit * (sumOf(xx) + sumOf(zz)) + 1e-9;
  const varianceX = unit * sumOf(xx) - meanX * meanX + ridge;
  const varianceZ = unit * sumOf(zz) - meanZ * meanZ + ridge;
  const covariance = unit * sumOf(xz) - meanX * meanZ;
  const determinant = varianceX * varianceZ - covariance * covariance;
  const x = (varianceZ * sumOf(pullX) - covariance * sumOf(pullZ)) / determinant;
  const z = (varianceX * sumOf(pullZ) - covariance * sumOf(pullX)) / determinant;
  const radians = sqrt(x * sumOf(pullX) + z * sumOf(pullZ));
  if (!(radians > SHORTEST_STEP)) return false;
  const step = scaled(complex(x, z), min(1, LONGEST_STEP / radians) / (2 * Math.PI));
  turnedBy = f64x2.add(turnedBy, step);
  for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES) {
    const turns = turnsOf(at, -realPart(step), -imaginaryPart(step));
    putProduct(echo + at, reOf(echo + at), imOf(echo + at), cosineOf(turns), sineOf(turns));
  }
  return true;
}

/** Adds an aligned echo to the least squares of the next `solveGains`: Σ weight · conj(s) · w. */
export function addEcho(echo: Lanes, gains: Lanes, weight: f64): void {
  multiply(weighted, gains, weights, ROW_BYTES);
  addMultiple(sum, echo, scaled(dot(echo, weighted, ROW_BYTES), weight), ROW_BYTES);
}

/**
 * Replaces `gains` with the transmitters × receivers that are nearest the echoes added. Their mean power is 1, their
 * mean phase 0, and their own beam points straight ahead, since no scene can show a turn of every direction alike.
 */
export function solveGains(gains: Lanes): void {
  const size = sqrt(weightedEnergyOf(gains) / weightedEnergyOf(sum));
  if (isFinite(size)) {
    scale(sum, sum, size, ROW_BYTES);
    factorSum(gains);
    align(gains, flat);
    const mean = dot(gains, weighted, ROW_BYTES);
    const unit = sqrt(<f64>(transmitters * receivers) / (energyOf(gains, ROW_BYTES) * energy(mean)));
    fill(sum, scaled(mean, unit), ROW_BYTES);
    multiply(gains, gains, sum, ROW_BYTES);
  }
  memory.fill(sum, 0, ROW_BYTES);
}

/** Alternating least squares, from the strongest of the sum's transmitters. */
function factorSum(gains: Lanes): void {
  multiply(weighted, sum, weights, ROW_BYTES);
  let most: f64 = -1;
  for (let transmitter = 0; transmitter < transmitters; transmitter++) {
    const at = transmitter * TRANSMITTER_BYTES;
    const own = realPart(dot(weighted + at, sum + at, TRANSMITTER_BYTES));
    if (own <= most) continue;
    most = own;
    for (let receiver = 0; receiver < receivers; receiver++)
      rxGains[receiver] = valueAt(weighted + at, receiver);
  }
  for (let round = 0; round < RANK_ONE_ROUNDS; round++) {
    fitSide(txGains, rxGains, true);
    fitSide(rxGains, txGains, false);
  }
  for (let transmitter = 0; transmitter < transmitters; transmitter++) {
    for (let receiver = 0; receiver < receivers; receiver++)
      setValue(gains, laneOfChannel(transmitter, receiver), times(txGains[transmitter], rxGains[receiver]));
  }
}

/** An antenna with no live channel takes the gain of the side's last live one, so that it stays of their size. */
function fitSide(side: StaticArray<v128>, other: StaticArray<v128>, isTransmitters: bool): void {
  let live = complex(0, 0);
  for (let own = 0; own < side.length; own++) {
    let products = complex(0, 0), squares: f64 = 0; // prettier-ignore
    for (let at = 0; at < other.length; at++) {
      const lane = isTransmitters ? laneOfChannel(own, at) : laneOfChannel(at, own);
      products = f64x2.add(products, times(conjugate(other[at]), valueAt(weighted, lane)));
      squares += realPart(valueAt(weights, lane)) * energy(other[at]);
    }
    side[own] = squares > 0 ? scaled(products, 1 / squares) : complex(0, 0);
    if (squares > 0) live = side[own];
  }
  for (let own = 0; own < side.length; own++) if (energy(side[own]) === 0) side[own] = live;
}
