import { type Arena, vectorBytesOf, type VectorKernels } from '../numerics/arena.js';
import type { ComplexMatrix } from '../numerics/matrix.js';
import type { Workspace } from '../numerics/workspace.js';
import { type Manifold, type Steering } from '../array/manifold.js';
import { type Effort, effortOf } from './effort.js';

/** With less than this share of its energy outside the others, an atom is taken for a repeat. */
const LEAST_ENERGY = 1e-12;

/** A fit, channel by channel. */
export interface ChannelFit {
  /** The residual's energy. */
  left: number[];
  /** The share of the channel's own noise that the atoms take up. */
  leverages: number[];
}

/**
 * Least squares of snapshots on a few atoms, by Gram-Schmidt in double precision. It lives in the workspace's
 * scratch memory, so the next one takes its place. Its loops destructure no lists, which is slow until V8 optimises them.
 */
export class LeastSquares {
  /** Of the snapshots. */
  readonly energy: number;
  /** The least share of its energy that an atom of the last fit has outside those before it. */
  independence = 1;
  readonly manifold: Manifold;
  readonly effort: Effort;
  readonly #steering: Steering;
  readonly #arena: Arena<VectorKernels>;
  readonly #columns: number;
  readonly #bytes: number;
  /** Byte offsets. With atoms A = QR: `basis` is Q, and `inverse` is R⁻ᴴ. */
  readonly #at: Record<
    | 'data'
    | 'rest'
    | 'vectors'
    | 'basis'
    | 'slopes'
    | 'along'
    | 'inverse'
    | 'gains'
    | 'square'
    | 'information',
    number
  >;
  #count = 0;
  #parameters: readonly number[] = [];

  /** Fits will have at most `most` atoms. The snapshots are multiplied by `scale` as they are copied in. */
  constructor(workspace: Workspace, manifold: Manifold, snapshots: ComplexMatrix, most: number, scale = 1) {
    const memory = (this.#arena = workspace.scratch());
    const columns = (this.#columns = snapshots.columns);
    const bytes = (this.#bytes = vectorBytesOf(manifold.channels));
    this.manifold = manifold;
    this.effort = effortOf(workspace);
    this.#steering = manifold.steeringIn(memory);
    const unknowns = most * manifold.axes.length;
    const at = (this.#at = {
      data: memory.claim(columns * bytes),
      rest: memory.claim(columns * bytes),
      vectors: memory.claim(most * bytes),
      basis: memory.claim(most * bytes),
      slopes: memory.claim(unknowns * bytes),
      along: memory.claim(16 * unknowns * Math.max(columns, unknowns)),
      inverse: memory.claim(16 * most * most),
      gains: memory.claim(16 * most * columns),
      square: memory.claim(16 * unknowns * unknowns),
      information: memory.claim(8 * unknowns * unknowns),
    });
    memory.write(at.data, snapshots, scale);
    this.energy = memory.run.sumOfSquares(at.data, columns * bytes);
  }

  /** Fits the atoms with these parameters, and returns the residual's energy. The other methods describe the last fit. */
  fit(parameters: readonly number[]): number {
    const { run, doubles } = this.#arena;
    const at = this.#at;
    const bytes = this.#bytes;
    const columns = this.#columns;
    const count = (this.#count = parameters.length / this.manifold.axes.length);
    this.#parameters = parameters;
    this.effort.spend(count * (this.manifold.channels + count / 2) * (count + 2 * columns + 8));
    const along = at.along / 8;
    const inverse = at.inverse / 8;
    const gains = at.gains / 8;
    this.independence = 1;
    for (let atom = 0; atom < count; atom++) {
      this.#steering.steer(at.vectors + atom * bytes, parameters, atom * this.manifold.axes.length);
      run.copyScaled(at.basis + atom * bytes, at.vectors + atom * bytes, bytes, 1);
      const scale = this.#orthonormalise(atom);
      this.independence = Math.min(this.independence, scale && 1 / scale ** 2);
      for (let row = 0; row < count; row++) {
        let re = row === atom ? 1 : 0;
        let im = 0;
        for (let earlier = row; earlier < atom; earlier++) {
          const from = inverse + 2 * (row * count + earlier);
          const by = along + 2 * earlier;
          re -= doubles[from] * doubles[by] + doubles[from + 1] * doubles[by + 1];
          im -= doubles[from + 1] * doubles[by] - doubles[from] * doubles[by + 1];
        }
        doubles[inverse + 2 * (row * count + atom)] = scale * re;
        doubles[inverse + 2 * (row * count + atom) + 1] = scale * im;
      }
    }
    run.copyScaled(at.rest, at.data, columns * bytes, 1);
    run.project(at.along, at.basis, count, at.rest, columns, bytes / 2);
    for (let column = 0; column < columns; column++) {
      for (let atom = 0; atom < count; atom++) {
        let re = 0;
        let im = 0;
        for (let later = atom; later < count; later++) {
          const from = inverse + 2 * (atom * count + later);
          const by = along + 2 * (column * count + later);
          re += doubles[from] * doubles[by] + doubles[from + 1] * doubles[by + 1];
          im += doubles[from] * doubles[by + 1] - doubles[from + 1] * doubles[by];
        }
        doubles[gains + 2 * (atom * columns + column)] = re;
        doubles[gains + 2 * (atom * columns + column) + 1] = im;
      }
    }
    return run.sumOfSquares(at.rest, columns * bytes);
  }

  /** Each atom's squared gain, summed over snapshots. */
  gainEnergies(): number[] {
    return this.#rowEnergies(this.#at.gains, this.#columns);
  }

  /** How much the residual's energy would rise without each atom. */
  reductions(): number[] {
    const exposures = this.#rowEnergies(this.#at.inverse, this.#count);
    return this.gainEnergies().map((energy, atom) => energy / (exposures[atom] || 1));
  }

  residual(scale = 1): ComplexMatrix {
    return this.#arena.read(this.#at.rest, this.manifold.channels, this.#columns, scale);
  }

  byChannel(): ChannelFit {
    return {
      left: this.#channelEnergies(this.#at.rest, this.#columns),
      leverages: this.#channelEnergies(this.#at.basis, this.#count),
    };
  }

  /** The parameters' gradient and Gauss-Newton matrix, Re(DᴴP⊥D ∘ (XXᴴ)ᵀ) with slopes D, which lasts until the next call. */
  linearise(): { gradient: number[]; information: Float64Array } {
    const { run, doubles } = this.#arena;
    const at = this.#at;
    const bytes = this.#bytes;
    const columns = this.#columns;
    const [dimensions, unknowns] = [this.manifold.axes.length, this.#parameters.length];
    // With the factoring that follows.
    this.effort.spend(
      unknowns * (this.manifold.channels + unknowns) * (2 * this.#count + unknowns + columns),
    );
    const information = doubles.subarray(at.information / 8, at.information / 8 + unknowns * unknowns);
    const atomOf = (unknown: number): number => Math.floor(unknown / dimensions);
    for (let unknown = 0; unknown < unknowns; unknown++) {
      const axis = unknown % dimensions;
      const vector = at.vectors + atomOf(unknown) * bytes;
      this.#steering.differentiate(
        at.slopes + unknown * bytes,
        vector,
        axis,
        this.#parameters,
        unknown - axis,
      );
    }
    run.project(at.along, at.basis, this.#count, at.slopes, unknowns, bytes / 2);
    run.products(at.square, at.slopes, unknowns, at.slopes, unknowns, bytes / 2);
    run.products(at.along, at.slopes, unknowns, at.rest, columns, bytes / 2);
    const gradient = [];
    for (let unknown = 0; unknown < unknowns; unknown++) {
      const own = at.gains / 8 + 2 * atomOf(unknown) * columns;
      let slope = 0;
      for (let column = 0, by = at.along / 8 + 2 * unknown; column < columns; column++, by += 2 * unknowns) {
        slope += doubles[own + 2 * column] * doubles[by] + doubles[own + 2 * column + 1] * doubles[by + 1];
      }
      gradient.push(slope);
      for (let other = 0; other <= unknown; other++) {
        let re = 0;
        let im = 0;
        let by = at.gains / 8 + 2 * atomOf(other) * columns;
        for (let from = own; from < own + 2 * columns; from += 2, by += 2) {
          re += doubles[from] * doubles[by] + doubles[from + 1] * doubles[by + 1];
          im += doubles[from] * doubles[by + 1] - doubles[from + 1] * doubles[by];
        }
        const entry = at.square / 8 + 2 * (other * unknowns + unknown);
        information[unknown * unknowns + other] = doubles[entry] * re - doubles[entry + 1] * im;
      }
    }
    return { gradient, information };
  }

  /** Makes one vector of the basis orthonormal to those before it. Returns its scale, or 0 if nothing was left. */
  #orthonormalise(index: number): number {
    const { run } = this.#arena;
    const at = this.#at;
    const bytes = this.#bytes;
    const vector = at.basis + index * bytes;
    run.project(at.along, at.basis, index, vector, 1, bytes / 2);
    const energy = run.sumOfSquares(vector, bytes);
    const scale = energy > LEAST_ENERGY ? 1 / Math.sqrt(energy) : 0;
    run.copyScaled(vector, vector, bytes, scale);
    return scale;
  }

  #channelEnergies(offset: number, vectors: number): number[] {
    const { doubles } = this.#arena;
    const part = this.#bytes / 16;
    const energies = [];
    for (let channel = 0; channel < this.manifold.channels; channel++) {
      let energy = 0;
      for (let at = offset / 8 + channel, end = at + 2 * part * vectors; at < end; at += part)
        energy += doubles[at] * doubles[at];
      energies.push(energy);
    }
    return energies;
  }

  #rowEnergies(offset: number, length: number): number[] {
    const { doubles } = this.#arena;
    const energies = [];
    for (let at = offset / 8; energies.length < this.#count;) {
      let energy = 0;
      for (const end = at + 2 * length; at < end; at++) energy += doubles[at] ** 2;
      energies.push(energy);
    }
    return energies;
  }
}
