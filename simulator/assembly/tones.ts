// The kernels of ../tones.ts, which explains the method.
import { addTo, GROUP_BYTES, put } from '../../src/numerics/assembly/lanes';
import { Series } from './series';

const TAPS: usize = 8;
/** A frequency's taps start this many points below it. */
const TAPS_BELOW: usize = 3;
const WEIGHTS = memory.data(32, 16);

/** One channel's four tones, as ../tones.ts writes them: f64 cycles, f64 cycles a sample, and f64 sizes. */
const STEPS: usize = 32;
const SIZES: usize = 64;
const CHANNEL_BYTES: usize = 96;

/** A channel's grid is its real parts, then its imaginary, each with room for taps that pass the end. */
function partBytes(points: usize): usize {
  return 4 * (points + TAPS);
}

/** Adds each tone's taps to its channel's grid. `table` has the taps for `fractions` + 1 places between two points. */
export function spreadTones(
  grids: usize,
  channels: usize,
  points: usize,
  tones: usize,
  middleSample: f64,
  table: usize,
  fractions: usize,
): void {
  const part = partBytes(points);
  for (let channel: usize = 0; channel < channels; channel++, tones += CHANNEL_BYTES, grids += 2 * part) {
    const angle = Series.halfTurns(tones, 1, tones + STEPS, middleSample);
    const sizes = v128.shuffle<f32>(
      f32x4.demote_f64x2_zero(v128.load(tones + SIZES)),
      f32x4.demote_f64x2_zero(v128.load(tones + SIZES, 16)),
      0,
      1,
      4,
      5,
    );
    put(WEIGHTS, f32x4.mul(sizes, Series.cos(angle)), f32x4.mul(sizes, Series.sin(angle)));
    for (let lane: usize = 0; lane < 4; lane++) {
      // The frequency is negated, so that the forward transform gives time.
      const step = load<f64>(tones + STEPS + 8 * lane);
      const place = (ceil(step) - step) * <f64>(points * fractions);
      const whole = <i32>place;
      const share = f32x4.splat(<f32>(place - <f64>whole));
      const taps = table + 4 * TAPS * ((<usize>whole) & (fractions - 1));
      const at = grids + 4 * (((<usize>whole) >> ctz(fractions)) & (points - 1));
      const re = v128.load32_splat(WEIGHTS + 4 * lane);
      const im = v128.load32_splat(WEIGHTS + 4 * lane, 16);
      for (let half: usize = 0; half < 4 * TAPS; half += 16) {
        const below = v128.load(taps + half);
        const tap = f32x4.add(below, f32x4.mul(share, f32x4.sub(v128.load(taps + half + 4 * TAPS), below)));
        addTo(at + half, f32x4.mul(re, tap));
        addTo(at + part + half, f32x4.mul(im, tap));
      }
    }
  }
}

/** Moves up to four channels' grids into the lanes of `rows`, and leaves the grids clear. */
export function gatherGrids(rows: usize, points: usize, grids: usize, channels: usize): void {
  for (let part: usize = 0; part < 2 * channels; part++, grids += partBytes(points)) {
    addTo(grids, v128.load(grids + 4 * points));
    addTo(grids + 16, v128.load(grids + 4 * points, 16));
    const lane = rows + 4 * (part >> 1) + 16 * (part & 1);
    for (let point: usize = 0; point < points; point++) {
      store<f32>(lane + ((point - TAPS_BELOW) & (points - 1)) * GROUP_BYTES, load<f32>(grids + 4 * point));
    }
    memory.fill(grids, 0, partBytes(points));
  }
}

/** Sample n of `channels` neighbouring receivers gains their lanes of row `order[n]`, times f32 `scales[n]`. */
export function addLanes(
  samples: usize,
  count: usize,
  receivers: usize,
  channels: usize,
  rows: usize,
  order: usize,
  scales: usize,
): void {
  for (let sample: usize = 0; sample < count; sample++, samples += 8 * receivers) {
    const row = rows + load<usize>(order + 4 * sample) * GROUP_BYTES;
    const scale = load<f32>(scales + 4 * sample);
    for (let lane: usize = 0; lane < channels; lane++) {
      const at = samples + 8 * lane;
      store<f32>(at, load<f32>(at) + scale * load<f32>(row + 4 * lane));
      store<f32>(at, load<f32>(at, 4) + scale * load<f32>(row + 4 * lane, 16), 4);
    }
  }
}
