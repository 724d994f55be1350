// Complex f32 vectors in groups of four values: four real parts, then four imaginary. Lengths are in bytes.
import { complex, imaginaryPart, realPart } from './complex';

/** The address of such a vector, or of one group in it. */
export type Lanes = usize;
export const GROUP_BYTES: usize = 32;
const PART_BYTES: usize = 16;

export function groupsOf(values: i32): i32 {
  return (values + 3) >> 2;
}

/** Zeros that last as long as the instance. */
export function claimLanes(bytes: usize): Lanes {
  const lanes = heap.alloc(bytes);
  memory.fill(lanes, 0, bytes);
  return lanes;
}

export function reOf(group: Lanes): v128 {
  return v128.load(group);
}

export function imOf(group: Lanes): v128 {
  return v128.load(group, PART_BYTES);
}

export function put(group: Lanes, re: v128, im: v128): void {
  v128.store(group, re);
  v128.store(group, im, PART_BYTES);
}

/** Adds to the four floats at an address. */
export function addTo(at: usize, four: v128): void {
  v128.store(at, f32x4.add(v128.load(at), four));
}

function laneOf(vector: Lanes, index: i32): usize {
  return vector + <usize>(index >> 2) * GROUP_BYTES + <usize>(index & 3) * sizeof<f32>();
}

export function valueAt(vector: Lanes, index: i32): v128 {
  return complex(load<f32>(laneOf(vector, index)), load<f32>(laneOf(vector, index), PART_BYTES));
}

export function setValue(vector: Lanes, index: i32, value: v128): void {
  store<f32>(laneOf(vector, index), <f32>realPart(value));
  store<f32>(laneOf(vector, index), <f32>imaginaryPart(value), PART_BYTES);
}

export function splat(value: f64): v128 {
  return f32x4.splat(<f32>value);
}

/** a · b + c · d */
export function plus(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** a · b − c · d */
export function minus(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.sub(f32x4.mul(a, b), f32x4.mul(c, d));
}

export function putProduct(group: Lanes, re: v128, im: v128, byRe: v128, byIm: v128): void {
  put(group, minus(re, byRe, im, byIm), plus(re, byIm, im, byRe));
}

export function sumOf(four: v128): f64 {
  const pairs = f32x4.add(four, v128.shuffle<f32>(four, four, 2, 3, 0, 1));
  return <f64>(f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1));
}

export function largestOf(four: v128): f32 {
  const pairs = f32x4.pmax(four, v128.shuffle<f32>(four, four, 2, 3, 0, 1));
  return f32x4.extract_lane(f32x4.pmax(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2)), 0);
}

// In memory, for the reason that complex.ts gives.
const SINE_TERMS = memory.data<f32>([6.28318531, -41.3417022, 81.6052493, -76.7058598, 42.0586939, -14.856]);
const FRACTIONS = memory.data<f32>([1, 0.5, 0.25]);

export function ones(): v128 {
  return v128.load32_splat(FRACTIONS);
}

export function halves(): v128 {
  return v128.load32_splat(FRACTIONS, sizeof<f32>());
}

function sineTerm(order: usize): v128 {
  return v128.load32_splat(SINE_TERMS + order * sizeof<f32>());
}

/** sin 2πx by its Taylor series, folded into a quarter turn. It keeps its relative accuracy at every zero. */
export function sineOf(turns: v128): v128 {
  const within = f32x4.sub(turns, f32x4.nearest(turns));
  const whole = f32x4.abs(within);
  const size = f32x4.pmin(whole, f32x4.sub(halves(), whole));
  const square = f32x4.mul(size, size);
  let sum = f32x4.add(sineTerm(4), f32x4.mul(square, sineTerm(5)));
  sum = f32x4.add(sineTerm(3), f32x4.mul(square, sum));
  sum = f32x4.add(sineTerm(2), f32x4.mul(square, sum));
  sum = f32x4.add(sineTerm(1), f32x4.mul(square, sum));
  sum = f32x4.add(sineTerm(0), f32x4.mul(square, sum));
  return v128.xor(f32x4.mul(size, sum), v128.xor(within, whole));
}

export function cosineOf(turns: v128): v128 {
  return sineOf(f32x4.add(turns, v128.load32_splat(FRACTIONS, 2 * sizeof<f32>())));
}

/** oneᴴ · other */
export function dot(one: Lanes, other: Lanes, bytes: usize): v128 {
  let re = f32x4.splat(0);
  let im = re;
  for (const end = one + bytes; one < end; one += GROUP_BYTES, other += GROUP_BYTES) {
    re = f32x4.add(re, plus(reOf(one), reOf(other), imOf(one), imOf(other)));
    im = f32x4.add(im, minus(reOf(one), imOf(other), imOf(one), reOf(other)));
  }
  return complex(sumOf(re), sumOf(im));
}

export function energyOf(vector: Lanes, bytes: usize): f64 {
  let sum = f32x4.splat(0);
  for (const end = vector + bytes; vector < end; vector += GROUP_BYTES)
    sum = f32x4.add(sum, plus(reOf(vector), reOf(vector), imOf(vector), imOf(vector)));
  return sumOf(sum);
}

/** sum += factor · vector, for a complex factor. */
export function addMultiple(sum: Lanes, vector: Lanes, factor: v128, bytes: usize): void {
  const re = splat(realPart(factor));
  const im = splat(imaginaryPart(factor));
  for (const end = sum + bytes; sum < end; sum += GROUP_BYTES, vector += GROUP_BYTES) {
    const sumRe = f32x4.add(reOf(sum), minus(reOf(vector), re, imOf(vector), im));
    put(sum, sumRe, f32x4.add(imOf(sum), plus(reOf(vector), im, imOf(vector), re)));
  }
}

/** into = one · byOne + other · byOther, for real factors. */
export function mix(into: Lanes, one: Lanes, byOne: f64, other: Lanes, byOther: f64, bytes: usize): void {
  const first = splat(byOne);
  const second = splat(byOther);
  for (const end = into + bytes; into < end; into += GROUP_BYTES, one += GROUP_BYTES, other += GROUP_BYTES)
    put(into, plus(reOf(one), first, reOf(other), second), plus(imOf(one), first, imOf(other), second));
}

export function fill(into: Lanes, value: v128, bytes: usize): void {
  const re = splat(realPart(value));
  const im = splat(imaginaryPart(value));
  for (const end = into + bytes; into < end; into += GROUP_BYTES) put(into, re, im);
}

export function scale(into: Lanes, vector: Lanes, factor: f64, bytes: usize): void {
  const factors = splat(factor);
  for (const end = into + bytes; into < end; into += GROUP_BYTES, vector += GROUP_BYTES)
    put(into, f32x4.mul(reOf(vector), factors), f32x4.mul(imOf(vector), factors));
}

/** Value by value. */
export function multiply(into: Lanes, one: Lanes, other: Lanes, bytes: usize): void {
  for (const end = into + bytes; into < end; into += GROUP_BYTES, one += GROUP_BYTES, other += GROUP_BYTES)
    putProduct(into, reOf(one), imOf(one), reOf(other), imOf(other));
}
