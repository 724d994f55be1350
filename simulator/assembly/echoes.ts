// Echoes and noise, four targets at a time. A row is four real parts, then four imaginary: one target a lane.
// Phases come as f64 cycles, because a carrier's phase runs to millions of them.
import { addTo, GROUP_BYTES, imOf, minus, plus, put, reOf } from '../../src/numerics/assembly/lanes';
import { Series } from './series';

export { fft } from '../../src/numerics/assembly/fft';
export { addLanes, gatherGrids, spreadTones } from './tones';

/** A tone is stepped in f32 for this many rows, then set again from its f64 phase. */
const ROWS_PER_RUN: usize = 32;

/** Complex Gaussian noise of power 1, by Box and Muller's method. Writes whole rows. */
export function fillNoise(to: usize, floats: usize, state: usize): void {
  const scale = f32x4.splat(1.0 / 2147483648.0);
  for (const end = to + 4 * floats; to < end; to += GROUP_BYTES) {
    const odd = v128.or(i32x4.shr_u(Series.draw(state), 1), i32x4.splat(1));
    const radius = f32x4.sqrt(f32x4.abs(Series.log(f32x4.mul(scale, f32x4.convert_i32x4_s(odd)))));
    const angle = f32x4.mul(scale, f32x4.convert_i32x4_s(Series.draw(state)));
    put(to, f32x4.mul(radius, Series.cos(angle)), f32x4.mul(radius, Series.sin(angle)));
  }
}

/** One row an element: its f32 size times exp(j2π · cycles), from four f64 cycles. */
export function steer(to: usize, elements: usize, cycles: usize, sizes: usize): void {
  for (let element: usize = 0; element < elements; element++, to += GROUP_BYTES, cycles += GROUP_BYTES) {
    const angle = Series.halfTurns(cycles, 1, cycles, 0);
    const size = v128.load32_splat(sizes + 4 * element);
    put(to, f32x4.mul(size, Series.cos(angle)), f32x4.mul(size, Series.sin(angle)));
  }
}

export function addRows(to: usize, rows: usize, from: usize): void {
  for (let at: usize = 0; at < rows * GROUP_BYTES; at += 16) addTo(to + at, v128.load(from + at));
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
  for (let row: usize = 0; row < rows; row++, to += GROUP_BYTES) {
    let sumRe = f32x4.splat(0);
    let sumIm = sumRe;
    for (let transmitter: usize = 0; transmitter < transmitters; transmitter++) {
      const twiddle = twiddles + 8 * ((0 - row * transmitter * shift) & (chips - 1));
      const turnRe = v128.load32_splat(twiddle);
      const turnIm = v128.load32_splat(twiddle, 4);
      const re = reOf(steering + transmitter * GROUP_BYTES);
      const im = imOf(steering + transmitter * GROUP_BYTES);
      sumRe = f32x4.add(sumRe, minus(re, turnRe, im, turnIm));
      sumIm = f32x4.add(sumIm, plus(re, turnIm, im, turnRe));
    }
    put(to, sumRe, sumIm);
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
  const step = Series.halfTurns(tone, 0, tone + 32, 1);
  const stepRe = Series.cos(step);
  const stepIm = Series.sin(step);
  for (let row: usize = 0; row < rows;) {
    const angle = Series.halfTurns(tone, 1, tone + 32, <f64>row);
    let toneRe = Series.cos(angle);
    let toneIm = Series.sin(angle);
    for (const end = min(rows, row + ROWS_PER_RUN); row < end; row++, to += GROUP_BYTES) {
      const source = from + load<usize>(order + 4 * row) * GROUP_BYTES;
      let re = minus(reOf(source), toneRe, imOf(source), toneIm);
      let im = plus(reOf(source), toneIm, imOf(source), toneRe);
      if (factors) {
        const factorRe = v128.load32_splat(factors + 8 * row);
        const factorIm = v128.load32_splat(factors + 8 * row, 4);
        const scaledRe = minus(re, factorRe, im, factorIm);
        im = plus(re, factorIm, im, factorRe);
        re = scaledRe;
      }
      put(to, re, im);
      const nextRe = minus(toneRe, stepRe, toneIm, stepIm);
      toneIm = plus(toneRe, stepIm, toneIm, stepRe);
      toneRe = nextRe;
    }
  }
}

/** Lays out `steering` times four f32 `amplitudes` for `receive`: receiver pair, lane, then gains and j × gains. */
export function pairGains(to: usize, steering: usize, receivers: usize, amplitudes: usize): void {
  for (let receiver: usize = 0; receiver < receivers; receiver++, steering += GROUP_BYTES) {
    for (let lane: usize = 0; lane < 4; lane++) {
      const amplitude = load<f32>(amplitudes + 4 * lane);
      const re = amplitude * load<f32>(steering + 4 * lane);
      const im = amplitude * load<f32>(steering + 4 * lane, 16);
      const at = to + (4 * (receiver >> 1) + lane) * GROUP_BYTES + 8 * (receiver & 1);
      store<f32>(at, re);
      store<f32>(at, im, 4);
      store<f32>(at, -im, 16);
      store<f32>(at, re, 20);
    }
  }
}

/** One target's sample at `wave` in two receivers: I, Q, I, Q. `turned` is j times `gains`. */
function received(wave: usize, gains: v128, turned: v128): v128 {
  return plus(v128.load32_splat(wave), gains, v128.load32_splat(wave, 16), turned);
}

/**
 * Adds four targets' `waves` to the interleaved samples of the first `count` receivers. An odd last receiver is paired with gains of
 * zero, which add nothing to the two floats after it.
 */
export function receive(
  samples: usize,
  rows: usize,
  receivers: usize,
  count: usize,
  waves: usize,
  gains: usize,
): void {
  const sampleBytes = receivers * 8;
  const wavesEnd = waves + rows * GROUP_BYTES;
  for (let pair: usize = 0; pair < count * 8; pair += 16, gains += 4 * GROUP_BYTES) {
    const first = v128.load(gains);
    const firstTurned = v128.load(gains, 16);
    const second = v128.load(gains, 32);
    const secondTurned = v128.load(gains, 48);
    const third = v128.load(gains, 64);
    const thirdTurned = v128.load(gains, 80);
    const fourth = v128.load(gains, 96);
    const fourthTurned = v128.load(gains, 112);
    for (let wave = waves, at = samples + pair; wave < wavesEnd; wave += GROUP_BYTES, at += sampleBytes) {
      const low = f32x4.add(received(wave, first, firstTurned), received(wave + 4, second, secondTurned));
      const high = f32x4.add(
        received(wave + 8, third, thirdTurned),
        received(wave + 12, fourth, fourthTurned),
      );
      addTo(at, f32x4.add(low, high));
    }
  }
}
