// Sines, logarithms and random bits, four at a time. The samples that a seed gives depend on these exact series.

/** A least-squares fit of sin(πx) / x in x², good to f32's precision. */
const SINE_TERMS = memory.data<f32>([3.14159258, -5.16770687, 2.55003119, -0.598044194, 0.0772183862]);
/** The series of 2 atanh(x) / x in x². */
const LOG_TERMS = memory.data<f32>([2, 0.66666667, 0.4, 0.28571429]);
const HALF = memory.data<f32>([0.5]);
const ONE = memory.data<f32>([1]);
const ROOT_HALF = memory.data<f32>([0.70710678]);
const LOG_TWO = memory.data<f32>([0.69314718]);

/** Methods, because only there is `@inline` also valid TypeScript. */
export class Series {
  /** From memory: V8 builds a vector literal anew at each use, which costs more than a load. */
  @inline static constant(table: usize, place: usize = 0): v128 {
    return v128.load32_splat(table + 4 * place);
  }

  /** The first four terms of a power series, by Horner's rule; `top` is the coefficient of x³. */
  @inline static cubic(terms: usize, x: v128, top: v128): v128 {
    const square = f32x4.add(Series.constant(terms, 2), f32x4.mul(x, top));
    const linear = f32x4.add(Series.constant(terms, 1), f32x4.mul(x, square));
    return f32x4.add(Series.constant(terms), f32x4.mul(x, linear));
  }

  /** sin(πx) for |x| ≤ 1/2. */
  @inline static sinPi(x: v128): v128 {
    const square = f32x4.mul(x, x);
    const top = f32x4.add(Series.constant(SINE_TERMS, 3), f32x4.mul(square, Series.constant(SINE_TERMS, 4)));
    return f32x4.mul(x, Series.cubic(SINE_TERMS, square, top));
  }

  /** cos(πx) for |x| ≤ 1. */
  @inline static cos(x: v128): v128 {
    return Series.sinPi(f32x4.sub(Series.constant(HALF), f32x4.abs(x)));
  }

  /** sin(πx) for |x| ≤ 1. */
  @inline static sin(x: v128): v128 {
    const size = f32x4.abs(x);
    const folded = f32x4.pmin(size, f32x4.sub(Series.constant(ONE), size));
    return Series.sinPi(v128.or(folded, v128.xor(x, size)));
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
    const exponent = i32x4.shr_s(i32x4.sub(x, Series.constant(ROOT_HALF)), 23);
    const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
    const ratio = f32x4.div(
      f32x4.sub(mantissa, Series.constant(ONE)),
      f32x4.add(mantissa, Series.constant(ONE)),
    );
    const square = f32x4.mul(ratio, ratio);
    const series = Series.cubic(LOG_TERMS, square, Series.constant(LOG_TERMS, 3));
    return f32x4.add(
      f32x4.mul(f32x4.convert_i32x4_s(exponent), Series.constant(LOG_TWO)),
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
}
