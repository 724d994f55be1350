// What carries rows into and out of the transforms of fft.ts, which describes their layout.
import { GROUP_BYTES, storeProduct } from './fft';

export { countFrom, descend, largestBelow, mapRows, multiplyFloats } from './columns';
export { evenStages, oddStage } from './fft';

/**
 * Rows of interleaved I and Q, each with `side` times its two neighbours added, and times its factor. A part-filled
 * last group reads on into the next row.
 */
export function loadInterleaved(
  data: usize,
  rows: usize,
  groups: usize,
  source: usize,
  sourceRowBytes: usize,
  factors: usize,
  side: f32,
): void {
  const sides = f32x4.splat(side);
  for (let row: usize = 0; row < rows; row++, source += sourceRowBytes) {
    const factorRe = v128.load32_splat(factors + row * 8);
    const factorIm = v128.load32_splat(factors + row * 8, 4);
    for (let at = source; at < source + groups * GROUP_BYTES; at += GROUP_BYTES, data += GROUP_BYTES) {
      let low = v128.load(at);
      let high = v128.load(at, 16);
      if (side !== 0) {
        const above = at - sourceRowBytes, below = at + sourceRowBytes; // prettier-ignore
        low = f32x4.add(low, f32x4.mul(sides, f32x4.add(v128.load(above), v128.load(below))));
        high = f32x4.add(high, f32x4.mul(sides, f32x4.add(v128.load(above, 16), v128.load(below, 16))));
      }
      const re = v128.shuffle<f32>(low, high, 0, 2, 4, 6);
      inline.always(storeProduct(data, re, v128.shuffle<f32>(low, high, 1, 3, 5, 7), factorRe, factorIm));
    }
  }
}

/**
 * Writes `bins` × `transmitters` rows of `columns` as split parts, bin by bin. Each is row `order[lag]` of its segment
 * times factor `lag`, where `lag` moves on by `lagStep` and the segment by `segmentBytes` with each transmitter.
 * A part-filled group spills over what is written next.
 */
export function storeProfile(
  re: usize,
  im: usize,
  bins: usize,
  transmitters: usize,
  columns: usize,
  data: usize,
  segmentBytes: usize,
  lagStep: usize,
  order: usize,
  factors: usize,
  imaginarySign: f32,
): void {
  const rowBytes = ((columns + 3) >> 2) * GROUP_BYTES;
  const signs = f32x4.splat(imaginarySign);
  for (let bin: usize = 0, start: usize = 0; bin < bins; bin++) {
    for (let transmitter: usize = 0; transmitter < transmitters; transmitter++, start += columns * 4) {
      const lag = bin + transmitter * lagStep;
      const row = data + transmitter * segmentBytes + <usize>load<u32>(order + lag * 4) * rowBytes;
      const byRe = v128.load32_splat(factors + lag * 8);
      const byIm = v128.load32_splat(factors + lag * 8, 4);
      for (let at = row, to = start; at < row + rowBytes; at += GROUP_BYTES, to += 16) {
        const real = v128.load(at), imaginary = v128.load(at, 16); // prettier-ignore
        v128.store(re + to, f32x4.sub(f32x4.mul(real, byRe), f32x4.mul(imaginary, byIm)));
        v128.store(im + to, f32x4.mul(signs, f32x4.add(f32x4.mul(real, byIm), f32x4.mul(imaginary, byRe))));
      }
    }
  }
}

/** Multiplies split parts by `period` factors, over and over. `period` is a multiple of four. */
export function multiplySplit(
  re: usize,
  im: usize,
  count: usize,
  byRe: usize,
  byIm: usize,
  period: usize,
): void {
  for (let at: usize = 0, by: usize = 0; at < 4 * count; at += 16) {
    const real = v128.load(re + at);
    const imaginary = v128.load(im + at);
    const factorRe = v128.load(byRe + by);
    const factorIm = v128.load(byIm + by);
    v128.store(re + at, f32x4.sub(f32x4.mul(real, factorRe), f32x4.mul(imaginary, factorIm)));
    v128.store(im + at, f32x4.add(f32x4.mul(real, factorIm), f32x4.mul(imaginary, factorRe)));
    by = by + 16 < 4 * period ? by + 16 : 0;
  }
}

/**
 * Fills one row in each of `strips` from split parts of `columns` values a strip, times a real `weight`.
 * Lanes past `columns` are cleared.
 */
export function loadSplit(
  data: usize,
  strips: usize,
  stripBytes: usize,
  columns: usize,
  re: usize,
  im: usize,
  weight: f32,
): void {
  const weights = f32x4.splat(weight);
  const whole = (columns >> 2) * 16;
  const tail = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(<i32>(columns & 3)));
  for (
    let strip: usize = 0;
    strip < strips;
    strip++, data += stripBytes, re += columns * 4, im += columns * 4
  ) {
    for (let at: usize = 0; at < whole; at += 16) {
      v128.store(data + 2 * at, f32x4.mul(weights, v128.load(re + at)));
      v128.store(data + 2 * at, f32x4.mul(weights, v128.load(im + at)), 16);
    }
    if (!(columns & 3)) continue;
    v128.store(data + 2 * whole, v128.and(tail, f32x4.mul(weights, v128.load(re + whole))));
    v128.store(data + 2 * whole, v128.and(tail, f32x4.mul(weights, v128.load(im + whole))), 16);
  }
}

/** sum += weight · values, for whole groups of four floats. */
export function addScaled(sum: usize, values: usize, floats: usize, weight: f32): void {
  for (let at: usize = 0; at < 4 * floats; at += 16)
    v128.store(
      sum + at,
      f32x4.add(v128.load(sum + at), f32x4.mul(f32x4.splat(weight), v128.load(values + at))),
    );
}

/** Each row of `into` becomes one row from each strip of `from`, less that row of `taken` times a complex factor. */
export function subtractRows(
  into: usize,
  from: usize,
  stripBytes: usize,
  taken: usize,
  rows: usize,
  groups: usize,
  re: f32,
  im: f32,
): void {
  for (let row: usize = 0; row < rows; row++, from += stripBytes) {
    for (
      let at = from;
      at < from + groups * GROUP_BYTES;
      at += GROUP_BYTES, into += GROUP_BYTES, taken += GROUP_BYTES
    ) {
      storeProduct(into, v128.load(taken), v128.load(taken, 16), f32x4.splat(re), f32x4.splat(im));
      v128.store(into, f32x4.sub(v128.load(at), v128.load(into)));
      v128.store(into, f32x4.sub(v128.load(at, 16), v128.load(into, 16)), 16);
    }
  }
}

/** Each row's energy, as f64. Values are multiplied by `scale` first, so that their squares fit in f32. */
export function rowEnergies(energies: usize, data: usize, rows: usize, groups: usize, scale: f32): void {
  const scales = f32x4.splat(scale);
  const undo = 1 / (<f64>scale * <f64>scale);
  for (let row: usize = 0; row < rows; row++) {
    let sumRe = f32x4.splat(0);
    let sumIm = sumRe;
    for (const end = data + groups * GROUP_BYTES; data < end; data += GROUP_BYTES) {
      const re = f32x4.mul(scales, v128.load(data));
      const im = f32x4.mul(scales, v128.load(data, 16));
      sumRe = f32x4.add(sumRe, f32x4.mul(re, re));
      sumIm = f32x4.add(sumIm, f32x4.mul(im, im));
    }
    let sum = f32x4.add(sumRe, sumIm);
    sum = f32x4.add(sum, v128.shuffle<f32>(sum, sum, 2, 3, 0, 1));
    store<f64>(energies + row * 8, undo * <f64>(f32x4.extract_lane(sum, 0) + f32x4.extract_lane(sum, 1)));
  }
}

/** Each cell's energy over its `entries`, as f64. Each snapshot has `cells` energies, that of cell `c` at `rows[c]`. */
export function cellPowers(
  powers: usize,
  energies: usize,
  rows: usize,
  cells: usize,
  snapshots: usize,
  entries: f64,
): void {
  const end = energies + 8 * cells * snapshots;
  for (let cell: usize = 0; cell < cells; cell++) {
    let energy: f64 = 0;
    for (let at = energies + 8 * <usize>load<u32>(rows + 4 * cell); at < end; at += 8 * cells)
      energy += load<f64>(at);
    store<f64>(powers + 8 * cell, energy / entries);
  }
}

/** Copies the rows at `starts` floats from `data`, end to end. */
export function gatherRows(into: usize, data: usize, starts: usize, rows: usize, groups: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    let from = data + 4 * <usize>load<u32>(starts + 4 * row);
    for (const end = into + groups * GROUP_BYTES; into < end; into += GROUP_BYTES, from += GROUP_BYTES) {
      v128.store(into, v128.load(from));
      v128.store(into, v128.load(from, 16), 16);
    }
  }
}

/** beamᴴ · row in f64, interleaved, for the rows at `starts` floats from `data`. The beam has split f64 parts. */
export function steerRows(
  sums: usize,
  beam: usize,
  data: usize,
  starts: usize,
  rows: usize,
  groups: usize,
): void {
  const part = groups * GROUP_BYTES;
  for (let row: usize = 0; row < rows; row++) {
    let sumRe = f64x2.splat(0);
    let sumIm = sumRe;
    const values = data + 4 * <usize>load<u32>(starts + 4 * row);
    for (let at: usize = 0; at < part; at += GROUP_BYTES) {
      const re0 = f64x2.promote_low_f32x4(v128.load64_zero(values + at));
      const re1 = f64x2.promote_low_f32x4(v128.load64_zero(values + at, 8));
      const im0 = f64x2.promote_low_f32x4(v128.load64_zero(values + at, 16));
      const im1 = f64x2.promote_low_f32x4(v128.load64_zero(values + at, 24));
      const byRe0 = v128.load(beam + at), byRe1 = v128.load(beam + at, 16); // prettier-ignore
      const byIm0 = v128.load(beam + part + at), byIm1 = v128.load(beam + part + at, 16); // prettier-ignore
      const re = inline.always(f64x2.add(pairSum(byRe0, re0, byRe1, re1), pairSum(byIm0, im0, byIm1, im1)));
      const im = inline.always(f64x2.sub(pairSum(byRe0, im0, byRe1, im1), pairSum(byIm0, re0, byIm1, re1)));
      sumRe = f64x2.add(sumRe, re);
      sumIm = f64x2.add(sumIm, im);
    }
    const sum = f64x2.add(v128.shuffle<f64>(sumRe, sumIm, 0, 2), v128.shuffle<f64>(sumRe, sumIm, 1, 3));
    v128.store(sums + 16 * row, sum);
  }
}

function pairSum(one: v128, byOne: v128, other: v128, byOther: v128): v128 {
  return f64x2.add(f64x2.mul(one, byOne), f64x2.mul(other, byOther));
}
