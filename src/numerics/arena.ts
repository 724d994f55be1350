import { PAGE_BYTES, RESERVED_BYTES, startKernels } from './kernels.js';
import { type ComplexMatrix, createMatrix } from './matrix.js';

/** The bytes of one vector: its real parts, padded with zeros to an even count, then its imaginary parts. */
export const vectorBytesOf = (length: number): number => 16 * (length + (length & 1));

/**
 * Kernels with scratch memory that grows to the largest job so far. Starting kernels is slow, so a workspace keeps
 * one arena for each kind of job. A claim can replace the views: read them after the last one.
 */
export class Arena<Exports> {
  readonly run: Exports;
  doubles = new Float64Array(0);
  integers = new Int32Array(0);
  /** Where the next claim starts. Lower it to give memory back. */
  top = RESERVED_BYTES;
  readonly #memory = new WebAssembly.Memory({ initial: 1 });

  constructor(name: string) {
    this.run = startKernels<Exports>(name, {}, this.#memory);
  }

  clear(): void {
    this.top = RESERVED_BYTES;
  }

  /** The offset of `bytes` that may hold anything. */
  claim(bytes: number): number {
    const offset = this.top;
    this.top += Math.ceil(bytes / 64) * 64;
    if (this.top > this.doubles.byteLength) {
      this.#memory.grow(Math.ceil(Math.max(0, this.top - this.#memory.buffer.byteLength) / PAGE_BYTES));
      const { buffer } = this.#memory;
      this.doubles = new Float64Array(buffer);
      this.integers = new Int32Array(buffer);
    }
    return offset;
  }

  /** Claims room for real values, padded like a vector's parts, and copies them in. */
  claimReals(values: ArrayLike<number>): number {
    const offset = this.claim(8 * values.length + 8);
    this.doubles.set(values, offset / 8);
    this.doubles[offset / 8 + values.length] = 0;
    return offset;
  }

  /** Writes each column as a vector. */
  write(offset: number, { rows, columns, re, im }: ComplexMatrix, scale = 1): void {
    const { doubles } = this;
    const part = rows + (rows & 1);
    for (let column = 0, from = 0, to = offset / 8; column < columns; column++, to += 2 * part) {
      doubles[to + part - 1] = doubles[to + 2 * part - 1] = 0;
      for (let row = 0; row < rows; row++, from++) {
        doubles[to + row] = scale * re[from];
        doubles[to + part + row] = scale * im[from];
      }
    }
  }

  read(offset: number, rows: number, columns: number, scale = 1): ComplexMatrix {
    const { doubles } = this;
    const matrix = createMatrix(rows, columns);
    const { re, im } = matrix;
    const part = rows + (rows & 1);
    for (let column = 0, from = offset / 8, to = 0; column < columns; column++, from += 2 * part) {
      for (let row = 0; row < rows; row++, to++) {
        re[to] = scale * doubles[from + row];
        im[to] = scale * doubles[from + part + row];
      }
    }
    return matrix;
  }
}

/** The kernels of assembly/vectors.ts, where each is described. Arrays are byte offsets. */
export interface VectorKernels {
  sumOfSquares(values: number, bytes: number): number;
  copyScaled(copy: number, values: number, bytes: number, factor: number): void;
  products(matrix: number, left: number, rows: number, right: number, columns: number, part: number): void;
  combine(sums: number, vectors: number, matrix: number, rows: number, columns: number, part: number): void;
  project(matrix: number, basis: number, rows: number, vectors: number, columns: number, part: number): void;
  differentiate(slope: number, vector: number, positions: number, part: number): void;
  steer(vector: number, positions: number, length: number, sine: number): void;
  eigen(matrix: number, size: number, wanted: number, values: number, vectors: number, scratch: number): void;
}
