// Echoes and noise, four targets at a time. A row is four real parts, then four imaginary: one target a lane.
// Phases come as f64 cycles, because a carrier's phase runs to millions of them.
export { fft } from '../../src/numerics/assembly/spectral';

const ROW_BYTES: usize = 32;
/** A tone is stepped in f32 for this many rows, then set again from its f64 phase. */
const ROWS_PER_RUN: usize = 32;

/** A least-squares fit of sin(πx) / x in x², good to f32's precision. */
const SINE_TERMS = memory.data<f32>([3.14159258, -5.16770687, 2.55003119, -0.598044194, 0.0772183862]);
/** The series of 2 atanh(x) / x in x². */
const LOG_TERMS = memory.data<f32>([2, 0.66666667, 0.4, 0.28571429]);
const HALF = memory.data<f32>([0.5]);
const ONE = memory.data<f32>([1]);
const ROOT_HALF = memory.data<f32>([0.70710678]);
const LOG_TWO = memory.data<f32>([0.69314718]);

/** Methods, because only there is `@inline` also valid TypeScript. */
class Lanes {
  /** From memory: V8 builds a vector literal anew at each use, which costs more than a load. */
  @inline static constant(table: usize, place: usize = 0): v128 {
    return v128.load32_splat(table + 4 * place);
  }

  /** The first four terms of a power series, by Horner's rule; `top` is the coefficient of x³. */
  @inline static cubic(terms: usize, x: v128, top: v128): v128 {
    const square = f32x4.add(Lanes.constant(terms, 2), f32x4.mul(x, top));
    const linear = f32x4.add(Lanes.constant(terms, 1), f32x4.mul(x, square));
    return f32x4.add(Lanes.constant(terms), f32x4.mul(x, linear));
  }

  /** sin(πx) for |x| ≤ 1/2. */
  @inline static sinPi(x: v128): v128 {
    const square = f32x4.mul(x, x);
    const top = f32x4.add(Lanes.constant(SINE_TERMS, 3), f32x4.mul(square, Lanes.constant(SINE_TERMS, 4)));
    return f32x4.mul(x, Lanes.cubic(SINE_TERMS, square, top));
  }

  /** cos(πx) for |x| ≤ 1. */
  @inline static cos(x: v128): v128 {
    return Lanes.sinPi(f32x4.sub(Lanes.constant(HALF), f32x4.abs(x)));
  }

  /** sin(πx) for |x| ≤ 1. */
  @inline static sin(x: v128): v128 {
    const size = f32x4.abs(x);
    const folded = f32x4.pmin(size, f32x4.sub(Lanes.constant(ONE), size));
    return Lanes.sinPi(v128.or(folded, v128.xor(x, size)));
  }

  /** `start + count * step` cycles, from four f64 each, as half turns in -1 to 1. */
  @inline static halfTurns(starts: usize, startWeight: f64, steps: usize, count: f64): v128 {
    const weights = f64x2.splat(startWeight);
    const counts = f64x2.splat(count);
    const low = f64x2.add(f64x2.mul(weights, v128.load(starts)), f64x2.mul(counts, v128.load(steps)));
    const high = f64x2.add(
      f64x2.mul(weights, v128.load(starts, 16)),
      f64x2.mul(counts, v128.load(steps, 16)),
    );
    const lowPart = f32x4.demote_f64x2_zero(f64x2.sub(low, f64x2.nearest(low)));
    const highPart = f32x4.demote_f64x2_zero(f64x2.sub(high, f64x2.nearest(high)));
    const cycles = v128.shuffle<f32>(lowPart, highPart, 0, 1, 4, 5);
    return f32x4.add(cycles, cycles);
  }

  /** The natural logarithm of positive x: its exponent, and the series of 2 atanh((m - 1) / (m + 1)). */
  @inline static log(x: v128): v128 {
    const exponent = i32x4.shr_s(i32x4.sub(x, Lanes.constant(ROOT_HALF)), 23);
    const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
    const ratio = f32x4.div(
      f32x4.sub(mantissa, Lanes.constant(ONE)),
      f32x4.add(mantissa, Lanes.constant(ONE)),
    );
    const square = f32x4.mul(ratio, ratio);
    const series = Lanes.cubic(LOG_TERMS, square, Lanes.constant(LOG_TERMS, 3));
    return f32x4.add(
      f32x4.mul(f32x4.convert_i32x4_s(exponent), Lanes.constant(LOG_TWO)),
      f32x4.mul(ratio, series),
    );
  }

  /** One step of four xoshiro128+ generators (Blackman and Vigna). */
  @inline static draw(state: usize): v128 {
    const first = v128.load(state);
    const second = v128.load(state, 16);
    const fourth = v128.load(state, 48);
    const even = v128.xor(first, v128.load(state, 32));
    const odd = v128.xor(second, fourth);
    v128.store(state, v128.xor(first, odd));
    v128.store(state, v128.xor(second, even), 16);
    v128.store(state, v128.xor(even, i32x4.shl(second, 9)), 32);
    v128.store(state, v128.or(i32x4.shl(odd, 11), i32x4.shr_u(odd, 21)), 48);
    return i32x4.add(first, fourth);
  }

  @inline static productRe(re: v128, im: v128, otherRe: v128, otherIm: v128): v128 {
    return f32x4.sub(f32x4.mul(re, otherRe), f32x4.mul(im, otherIm));
  }

  @inline static productIm(re: v128, im: v128, otherRe: v128, otherIm: v128): v128 {
    return f32x4.add(f32x4.mul(re, otherIm), f32x4.mul(im, otherRe));
  }

  /** One target's sample at `wave` as two receivers hear it: I, Q, I, Q. `turned` is j times `gains`. */
  @inline static heard(wave: usize, gains: v128, turned: v128): v128 {
    return f32x4.add(
      f32x4.mul(v128.load32_splat(wave), gains),
      f32x4.mul(v128.load32_splat(wave, 16), turned),
    );
  }

  @inline static addTo(at: usize, value: v128): void {
    v128.store(at, f32x4.add(v128.load(at), value));
  }
}

/** Complex Gaussian noise of power 1, by Box and Muller's method. Writes whole rows. */
export function fillNoise(to: usize, floats: usize, state: usize): void {
  const scale = f32x4.splat(1.0 / 2147483648.0);
  for (const end = to + 4 * floats; to < end; to += ROW_BYTES) {
    const odd = v128.or(i32x4.shr_u(Lanes.draw(state), 1), i32x4.splat(1));
    const radius = f32x4.sqrt(f32x4.abs(Lanes.log(f32x4.mul(scale, f32x4.convert_i32x4_s(odd)))));
    const angle = f32x4.mul(scale, f32x4.convert_i32x4_s(Lanes.draw(state)));
    v128.store(to, f32x4.mul(radius, Lanes.cos(angle)));
    v128.store(to, f32x4.mul(radius, Lanes.sin(angle)), 16);
  }
}

/** One row an element: exp(j2π (phase + position · sine)). Positions, phases and sines are f64. */
export function steer(to: usize, positions: usize, elements: usize, phases: usize, sines: usize): void {
  for (let element: usize = 0; element < elements; element++, to += ROW_BYTES) {
    const angle = Lanes.halfTurns(phases, 1, sines, load<f64>(positions + 8 * element));
    v128.store(to, Lanes.cos(angle));
    v128.store(to, Lanes.sin(angle), 16);
  }
}

/** Row k is the sum over transmitters i of their row of `steering` times exp(+j2π k · i · shift / chips). */
export function sumShifted(
  to: usize,
  rows: usize,
  steering: usize,
  transmitters: usize,
  shift: usize,
  chips: usize,
  twiddles: usize,
): void {
  for (let row: usize = 0; row < rows; row++, to += ROW_BYTES) {
    let sumRe = f32x4.splat(0);
    let sumIm = sumRe;
    for (let transmitter: usize = 0; transmitter < transmitters; transmitter++) {
      const twiddle = twiddles + 8 * ((0 - row * transmitter * shift) & (chips - 1));
      const turnRe = v128.load32_splat(twiddle);
      const turnIm = v128.load32_splat(twiddle, 4);
      const re = v128.load(steering + transmitter * ROW_BYTES);
      const im = v128.load(steering + transmitter * ROW_BYTES, 16);
      sumRe = f32x4.add(sumRe, Lanes.productRe(re, im, turnRe, turnIm));
      sumIm = f32x4.add(sumIm, Lanes.productIm(re, im, turnRe, turnIm));
    }
    v128.store(to, sumRe);
    v128.store(to, sumIm, 16);
  }
}

/**
 * Row r of `to` becomes row `order[r]` of `from`, times exp(j2π (start + r · step)), times interleaved `factors[r]`
 * unless `factors` is 0. `tone` is four f64 starts, then four steps.
 */
export function modulate(
  to: usize,
  rows: usize,
  from: usize,
  order: usize,
  tone: usize,
  factors: usize,
): void {
  const step = Lanes.halfTurns(tone, 0, tone + 32, 1);
  const stepRe = Lanes.cos(step);
  const stepIm = Lanes.sin(step);
  for (let row: usize = 0; row < rows;) {
    const angle = Lanes.halfTurns(tone, 1, tone + 32, <f64>row);
    let toneRe = Lanes.cos(angle);
    let toneIm = Lanes.sin(angle);
    for (const end = min(rows, row + ROWS_PER_RUN); row < end; row++, to += ROW_BYTES) {
      const source = from + load<usize>(order + 4 * row) * ROW_BYTES;
      let re = Lanes.productRe(v128.load(source), v128.load(source, 16), toneRe, toneIm);
      let im = Lanes.productIm(v128.load(source), v128.load(source, 16), toneRe, toneIm);
      if (factors) {
        const factorRe = v128.load32_splat(factors + 8 * row);
        const factorIm = v128.load32_splat(factors + 8 * row, 4);
        const scaledRe = Lanes.productRe(re, im, factorRe, factorIm);
        im = Lanes.productIm(re, im, factorRe, factorIm);
        re = scaledRe;
      }
      v128.store(to, re);
      v128.store(to, im, 16);
      const nextRe = Lanes.productRe(toneRe, toneIm, stepRe, stepIm);
      toneIm = Lanes.productIm(toneRe, toneIm, stepRe, stepIm);
      toneRe = nextRe;
    }
  }
}

/** Lays out `steering` times four f32 `amplitudes` for `receive`: receiver pair, lane, then gains and j × gains. */
export function pairGains(to: usize, steering: usize, receivers: usize, amplitudes: usize): void {
  for (let receiver: usize = 0; receiver < receivers; receiver++, steering += ROW_BYTES) {
    for (let lane: usize = 0; lane < 4; lane++) {
      const amplitude = load<f32>(amplitudes + 4 * lane);
      const re = amplitude * load<f32>(steering + 4 * lane);
      const im = amplitude * load<f32>(steering + 4 * lane, 16);
      const at = to + (4 * (receiver >> 1) + lane) * ROW_BYTES + 8 * (receiver & 1);
      store<f32>(at, re);
      store<f32>(at, im, 4);
      store<f32>(at, -im, 16);
      store<f32>(at, re, 20);
    }
  }
}

/**
 * Adds four targets' `waves` to every receiver's interleaved samples. An odd last receiver is paired with gains of
 * zero, which add nothing to the two floats after it.
 */
export function receive(samples: usize, rows: usize, receivers: usize, waves: usize, gains: usize): void {
  const sampleBytes = receivers * 8;
  const wavesEnd = waves + rows * ROW_BYTES;
  for (let pair: usize = 0; pair < sampleBytes; pair += 16, gains += 4 * ROW_BYTES) {
    const first = v128.load(gains);
    const firstTurned = v128.load(gains, 16);
    const second = v128.load(gains, 32);
    const secondTurned = v128.load(gains, 48);
    const third = v128.load(gains, 64);
    const thirdTurned = v128.load(gains, 80);
    const fourth = v128.load(gains, 96);
    const fourthTurned = v128.load(gains, 112);
    for (let wave = waves, at = samples + pair; wave < wavesEnd; wave += ROW_BYTES, at += sampleBytes) {
      const low = f32x4.add(
        Lanes.heard(wave, first, firstTurned),
        Lanes.heard(wave + 4, second, secondTurned),
      );
      const high = f32x4.add(
        Lanes.heard(wave + 8, third, thirdTurned),
        Lanes.heard(wave + 12, fourth, fourthTurned),
      );
      Lanes.addTo(at, f32x4.add(low, high));
    }
  }
}
