import { createFft } from './fft.js';
import { type Kernels, loadKernels } from './kernels.js';

/** The exports of assembly/spectral.ts, which documents them. */
type Kernel = (...offsetsAndSizes: number[]) => void;
export type Spectral = Record<
  | 'evenStages'
  | 'oddStage'
  | 'loadInterleaved'
  | 'storeProfile'
  | 'multiplySplit'
  | 'loadSplit'
  | 'addScaled'
  | 'subtractRows'
  | 'rowEnergies'
  | 'cellPowers'
  | 'gatherRows'
  | 'steerRows'
  | 'mapRows'
  | 'multiplyFloats',
  Kernel
> &
  Record<'descend' | 'largestBelow' | 'countFrom', (...offsetsAndSizes: number[]) => number>;

/** With a larger prime factor, Bluestein's transform on fft.js beats the plain sum in SIMD. */
const LARGEST_RADIX = 1000;

/** Transforms every column of a block at once. A row is groups of four columns: four real parts, four imaginary. */
export interface BatchFft {
  /** Its memory has the room that the caller asked for; blocks must lie in it. */
  readonly kernels: Kernels<Spectral>;
  readonly groups: number;
  readonly rowFloats: number;
  /** After `transform`, frequency `k` is in row `order[k]`. */
  readonly order: Int32Array;
  transform(blockOffset: number): void;
}

export const rowFloatsOf = (columns: number): number => 8 * Math.ceil(columns / 4);

/** Where in its row a column's real part lies. The imaginary part is four further on. */
export const laneOf = (column: number): number => 2 * column - (column & 3);

export function createBatchFft(length: number, columns: number, roomBytes: number): BatchFft {
  const rowFloats = rowFloatsOf(columns);
  const groups = rowFloats / 8;
  const radices = oddFactorsOf(length);
  const isByColumn = radices.some((radix) => radix > LARGEST_RADIX);
  const scratchFloats = 8 * Math.max(0, ...radices);
  const kernels = loadKernels<Spectral>('spectral', roomBytes + 12 * length + 4 * scratchFloats);
  const twiddles = kernels.floats(2 * length);
  const order = kernels.integers(length);
  const [twiddlesAt, scratchAt] = [twiddles.byteOffset, kernels.floats(scratchFloats).byteOffset];
  for (let k = 0; k < length; k++) {
    twiddles[2 * k] = Math.cos((2 * Math.PI * k) / length);
    twiddles[2 * k + 1] = -Math.sin((2 * Math.PI * k) / length);
    order[k] = isByColumn ? k : rowOf(k, length, radices);
  }
  const { evenStages, oddStage } = kernels.run;
  const inStages = (block: number): void => {
    let span = length;
    for (let stage = 0; stage < radices.length; span /= radices[stage++])
      oddStage(block, length, span, radices[stage], groups, twiddlesAt, scratchAt);
    evenStages(block, length, span, groups, twiddlesAt);
  };
  const transform = isByColumn ? byColumn(length, columns, twiddles.buffer) : inStages;
  return { kernels, groups, rowFloats, order, transform };
}

function oddFactorsOf(length: number): number[] {
  const factors: number[] = [];
  let rest = length / (length & -length);
  for (let factor = 3; rest > 1; factor += 2)
    for (; rest % factor === 0; rest /= factor) factors.push(factor);
  return factors;
}

/** Each stage sorts the frequencies by their next digit, so the digits of a row are those of its frequency, reversed. */
function rowOf(frequency: number, length: number, radices: number[]): number {
  let row = 0;
  for (let stage = 0, span = length; span > 1; stage++) {
    const radix = radices[stage] ?? 2;
    span /= radix;
    row += (frequency % radix) * span;
    frequency = Math.floor(frequency / radix);
  }
  return row;
}

function byColumn(length: number, columns: number, buffer: ArrayBufferLike): (blockOffset: number) => void {
  const memory = new Float32Array(buffer);
  const rowFloats = rowFloatsOf(columns);
  const fft = createFft(length);
  const input = new Float64Array(2 * length);
  const output = new Float64Array(2 * length);
  return (blockOffset) => {
    for (let column = 0; column < columns; column++) {
      const first = blockOffset / 4 + laneOf(column);
      for (let row = 0, at = first; row < length; row++, at += rowFloats) {
        input[2 * row] = memory[at];
        input[2 * row + 1] = memory[at + 4];
      }
      fft.forward(output, input);
      for (let row = 0, at = first; row < length; row++, at += rowFloats) {
        memory[at] = output[2 * row];
        memory[at + 4] = output[2 * row + 1];
      }
    }
  };
}
