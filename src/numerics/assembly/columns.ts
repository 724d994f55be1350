// What a least-squares problem in each column of a block needs, beside the transforms of fft.ts, whose layout it has.
import { GROUP_BYTES, storeProduct } from './fft';

/**
 * Row `n` becomes row `order[n]` of `source` plus `side` times its two cyclic neighbours in that order, conjugated if
 * `imaginarySign` is −1, and times factor `n`.
 */
export function mapRows(
  data: usize,
  source: usize,
  rows: usize,
  groups: usize,
  order: usize,
  factors: usize,
  side: f32,
  imaginarySign: f32,
): void {
  const rowBytes = groups * GROUP_BYTES;
  const sides = f32x4.splat(side);
  const signs = f32x4.splat(imaginarySign);
  for (let row: usize = 0; row < rows; row++) {
    const own = source + <usize>load<u32>(order + 4 * row) * rowBytes;
    const above = source + <usize>load<u32>(order + 4 * (row > 0 ? row - 1 : rows - 1)) * rowBytes;
    const below = source + <usize>load<u32>(order + 4 * (row + 1 < rows ? row + 1 : 0)) * rowBytes;
    const byRe = v128.load32_splat(factors + row * 8);
    const byIm = v128.load32_splat(factors + row * 8, 4);
    for (let at: usize = 0; at < rowBytes; at += GROUP_BYTES, data += GROUP_BYTES) {
      let re = v128.load(own + at);
      let im = v128.load(own + at, 16);
      if (side !== 0) {
        re = f32x4.add(re, f32x4.mul(sides, f32x4.add(v128.load(above + at), v128.load(below + at))));
        im = f32x4.add(im, f32x4.mul(sides, f32x4.add(v128.load(above + at, 16), v128.load(below + at, 16))));
      }
      inline.always(storeProduct(data, re, f32x4.mul(signs, im), byRe, byIm));
    }
  }
}

/** Writes the products of `count` pairs of floats. */
export function multiplyFloats(data: usize, one: usize, other: usize, count: usize): void {
  for (let at: usize = 0; at < 4 * count; at += 16)
    v128.store(data + at, f32x4.mul(v128.load(one + at), v128.load(other + at)));
}

/** The real inner products of four columns with four others. */
function innerProducts(one: usize, other: usize, bytes: usize, rowBytes: usize): v128 {
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += rowBytes) {
    const re = f32x4.mul(v128.load(one + at), v128.load(other + at));
    sum = f32x4.add(sum, f32x4.add(re, f32x4.mul(v128.load(one + at, 16), v128.load(other + at, 16))));
  }
  return sum;
}

/** Four columns become `first` + `factors` · `second`. */
function combine(
  data: usize,
  first: usize,
  factors: v128,
  second: usize,
  bytes: usize,
  rowBytes: usize,
): void {
  for (let at: usize = 0; at < bytes; at += rowBytes) {
    const re = f32x4.add(v128.load(first + at), f32x4.mul(factors, v128.load(second + at)));
    const im = f32x4.add(v128.load(first + at, 16), f32x4.mul(factors, v128.load(second + at, 16)));
    v128.store(data + at, re);
    v128.store(data + at, im, 16);
  }
}

/** Zero in a column that has nothing left to solve. */
function quotients(above: v128, below: v128): v128 {
  return v128.and(f32x4.div(above, below), f32x4.gt(below, f32x4.splat(1e-30)));
}

function sumOfLanes(values: v128): f32 {
  const first = f32x4.extract_lane(values, 0) + f32x4.extract_lane(values, 1);
  return first + f32x4.extract_lane(values, 2) + f32x4.extract_lane(values, 3);
}

/**
 * One step of conjugate gradients down a quadratic in each column. `bent` is the quadratic's matrix times `direction`,
 * which points uphill. Returns the energy of the new gradients.
 */
export function descend(
  data: usize,
  gradient: usize,
  direction: usize,
  bent: usize,
  rows: usize,
  groups: usize,
): f32 {
  const rowBytes = groups * GROUP_BYTES;
  const bytes = rows * rowBytes;
  let energy: f32 = 0;
  for (let at: usize = 0; at < rowBytes; at += GROUP_BYTES) {
    const before = innerProducts(gradient + at, gradient + at, bytes, rowBytes);
    const step = f32x4.neg(quotients(before, innerProducts(direction + at, bent + at, bytes, rowBytes)));
    combine(data + at, data + at, step, direction + at, bytes, rowBytes);
    combine(gradient + at, gradient + at, step, bent + at, bytes, rowBytes);
    const after = innerProducts(gradient + at, gradient + at, bytes, rowBytes);
    combine(direction + at, gradient + at, quotients(after, before), direction + at, bytes, rowBytes);
    energy += sumOfLanes(after);
  }
  return energy;
}

/** The largest of `sign` times each of `count` floats that is below `bound`, or else zero. `count` is a multiple of 4. */
export function largestBelow(data: usize, count: usize, sign: f32, bound: f32): f32 {
  const signs = f32x4.splat(sign);
  const bounds = f32x4.splat(bound);
  let most = f32x4.splat(0);
  for (let at = data; at < data + 4 * count; at += 16) {
    const values = f32x4.mul(signs, v128.load(at));
    most = i32x4.max_s(most, v128.and(values, f32x4.lt(values, bounds)));
  }
  const first = max(f32x4.extract_lane(most, 0), f32x4.extract_lane(most, 1));
  return max(first, max(f32x4.extract_lane(most, 2), f32x4.extract_lane(most, 3)));
}

/** How many of the same values are `level` or more. */
export function countFrom(data: usize, count: usize, sign: f32, level: f32): f32 {
  const signs = f32x4.splat(sign);
  const levels = f32x4.splat(level);
  let counts = i32x4.splat(0);
  for (let at = data; at < data + 4 * count; at += 16)
    counts = i32x4.sub(counts, f32x4.ge(f32x4.mul(signs, v128.load(at)), levels));
  return sumOfLanes(f32x4.convert_i32x4_s(counts));
}
