import { laneOf } from './batch-fft.js';
import { loadKernels } from './kernels.js';

type SeriesKernels = Record<'multiply' | 'turn' | 'transform' | 'taper', (...values: number[]) => void>;

/** Single-precision work on complex series of one length, a power of two from 16. `laneOf` gives the layout. */
export interface SeriesTools {
  /** A new series, holding these interleaved values. */
  create(values?: ArrayLike<number>): Float32Array;
  multiply(values: Float32Array, factors: Float32Array): void;
  /** Multiplies `count` values from `first` on by exp(j2π (start + n · step)). */
  turn(values: Float32Array, first: number, count: number, start: number, step: number): void;
  /** The forward transform, or its conjugate. It spoils `values`. */
  transform(result: Float32Array, values: Float32Array, isConjugated: boolean): void;
  /** Interleaves `values`, each plus `side` times its two cyclic neighbours. */
  taper(result: Float32Array, values: Float32Array, side: number): void;
}

/** `create` may be called `most` times. */
export function createSeriesTools(length: number, most: number): SeriesTools {
  const kernels = loadKernels<SeriesKernels>('series', 8 * length * (most + 2));
  const { run } = kernels;
  const rows = length / 4;
  const [twiddles, laneTurns, scratch] = [2 * rows, 2 * length, 32].map((count) => kernels.floats(count));
  const order = kernels.integers(rows);
  const setTurn = (into: Float32Array, re: number, im: number, turns: number): void => {
    into[re] = Math.cos(2 * Math.PI * turns);
    into[im] = Math.sin(2 * Math.PI * turns);
  };
  for (let row = 0; row < rows; row++) {
    order[row] = (order[row >> 1] >> 1) | (row & 1 ? rows >> 1 : 0);
    setTurn(twiddles, 2 * row, 2 * row + 1, -row / rows);
    for (let lane = 0; lane < 4; lane++)
      setTurn(laneTurns, 8 * row + lane, 8 * row + lane + 4, (-row * lane) / length);
  }
  const [twiddlesAt, turnsAt, orderAt, scratchAt] = [twiddles, laneTurns, order, scratch].map(
    ({ byteOffset }) => byteOffset,
  );
  return {
    create(values = []) {
      const series = kernels.floats(2 * length);
      for (let at = 0; at < values.length; at++) series[laneOf(at >> 1) + 4 * (at & 1)] = values[at];
      return series;
    },
    multiply: (values, factors) => run.multiply(values.byteOffset, factors.byteOffset, length),
    turn(values, first, count, start, step) {
      for (let lane = 0; lane < 4; lane++) setTurn(scratch, lane, lane + 4, start + lane * step);
      const radians = 8 * Math.PI * step;
      run.turn(values.byteOffset + 8 * first, count, scratchAt, Math.cos(radians), Math.sin(radians));
    },
    transform: (result, values, isConjugated) =>
      run.transform(
        result.byteOffset,
        values.byteOffset,
        length,
        twiddlesAt,
        turnsAt,
        orderAt,
        scratchAt,
        isConjugated ? -1 : 1,
      ),
    taper: (result, values, side) => run.taper(result.byteOffset, values.byteOffset, length, side),
  };
}
