// One long series of complex f32, in order, in rows of four: four real parts, then four imaginary.
import { fft, GROUP_BYTES, storeProduct } from './spectral';

export function multiply(values: usize, factors: usize, length: usize): void {
  for (let at: usize = 0; at < length * 8; at += GROUP_BYTES) {
    const re = v128.load(factors + at);
    const im = v128.load(factors + at, 16);
    inline.always(storeProduct(values + at, v128.load(values + at), v128.load(values + at, 16), re, im));
  }
}

/** Multiplies by a ramp, given its first four values and the turn from one row to the next, which is kept in f64. */
export function turn(values: usize, length: usize, first: usize, stepRe: f64, stepIm: f64): void {
  let re: f64 = 1;
  let im: f64 = 0;
  for (let at = values; at < values + length * 8; at += GROUP_BYTES) {
    inline.always(storeProduct(at, v128.load(at), v128.load(at, 16), v128.load(first), v128.load(first, 16)));
    inline.always(
      storeProduct(at, v128.load(at), v128.load(at, 16), f32x4.splat(<f32>re), f32x4.splat(<f32>im)),
    );
    const next = re * stepRe - im * stepIm;
    im = re * stepIm + im * stepRe;
    re = next;
  }
}

/** Writes four rows' lanes as four rows, `stride` bytes apart, each a 4-point transform across the lanes. */
function mergeLanes(to: usize, stride: usize, rows: usize, imaginarySign: v128): void {
  for (let part = rows; part < rows + GROUP_BYTES; part += 16) {
    const low01 = v128.shuffle<f32>(v128.load(part), v128.load(part, 32), 0, 4, 1, 5);
    const high01 = v128.shuffle<f32>(v128.load(part), v128.load(part, 32), 2, 6, 3, 7);
    const low23 = v128.shuffle<f32>(v128.load(part, 64), v128.load(part, 96), 0, 4, 1, 5);
    const high23 = v128.shuffle<f32>(v128.load(part, 64), v128.load(part, 96), 2, 6, 3, 7);
    const lane0 = v128.shuffle<f32>(low01, low23, 0, 1, 4, 5);
    const lane1 = v128.shuffle<f32>(low01, low23, 2, 3, 6, 7);
    const lane2 = v128.shuffle<f32>(high01, high23, 0, 1, 4, 5);
    const lane3 = v128.shuffle<f32>(high01, high23, 2, 3, 6, 7);
    v128.store(part, f32x4.add(lane0, lane2));
    v128.store(part, f32x4.sub(lane0, lane2), 32);
    v128.store(part, f32x4.add(lane1, lane3), 64);
    v128.store(part, f32x4.sub(lane1, lane3), 96);
  }
  v128.store(to, f32x4.add(v128.load(rows), v128.load(rows, 64)));
  v128.store(to, f32x4.mul(imaginarySign, f32x4.add(v128.load(rows, 16), v128.load(rows, 80))), 16);
  to += stride;
  v128.store(to, f32x4.add(v128.load(rows, 32), v128.load(rows, 112)));
  v128.store(to, f32x4.mul(imaginarySign, f32x4.sub(v128.load(rows, 48), v128.load(rows, 96))), 16);
  to += stride;
  v128.store(to, f32x4.sub(v128.load(rows), v128.load(rows, 64)));
  v128.store(to, f32x4.mul(imaginarySign, f32x4.sub(v128.load(rows, 16), v128.load(rows, 80))), 16);
  to += stride;
  v128.store(to, f32x4.sub(v128.load(rows, 32), v128.load(rows, 112)));
  v128.store(to, f32x4.mul(imaginarySign, f32x4.add(v128.load(rows, 48), v128.load(rows, 96))), 16);
}

/**
 * The transform of `values`, which it spoils. Each lane is a quarter of the series, transformed on its own and
 * turned by `laneTurns`. `order` undoes the bit reversal, and `scratch` holds four rows.
 */
export function transform(
  result: usize,
  values: usize,
  length: usize,
  twiddles: usize,
  laneTurns: usize,
  order: usize,
  scratch: usize,
  imaginarySign: f32,
): void {
  const rows = length >> 2;
  fft(values, rows, 1, twiddles);
  for (let row: usize = 0; row < rows; row++) {
    const from = values + <usize>load<u32>(order + 4 * row) * GROUP_BYTES;
    const by = laneTurns + row * GROUP_BYTES;
    const to = scratch + (row & 3) * GROUP_BYTES;
    inline.always(storeProduct(to, v128.load(from), v128.load(from, 16), v128.load(by), v128.load(by, 16)));
    if ((row & 3) === 3)
      mergeLanes(result + (row >> 2) * GROUP_BYTES, 2 * length, scratch, f32x4.splat(imaginarySign));
  }
}

/** Interleaves the series, each value plus `side` times its two cyclic neighbours. */
export function taper(result: usize, values: usize, length: usize, side: f32): void {
  const bytes = length * 8;
  for (let at: usize = 0; at < bytes; at += GROUP_BYTES) {
    const before = values + ((at + bytes - GROUP_BYTES) & (bytes - 1));
    const after = values + ((at + GROUP_BYTES) & (bytes - 1));
    const re = tapered(v128.load(before), v128.load(values + at), v128.load(after), side);
    const im = tapered(v128.load(before, 16), v128.load(values + at, 16), v128.load(after, 16), side);
    v128.store(result + at, v128.shuffle<f32>(re, im, 0, 4, 1, 5));
    v128.store(result + at, v128.shuffle<f32>(re, im, 2, 6, 3, 7), 16);
  }
}

function tapered(before: v128, here: v128, after: v128, side: f32): v128 {
  const around = f32x4.add(
    v128.shuffle<f32>(before, here, 3, 4, 5, 6),
    v128.shuffle<f32>(here, after, 1, 2, 3, 4),
  );
  return f32x4.add(here, f32x4.mul(f32x4.splat(side), around));
}
