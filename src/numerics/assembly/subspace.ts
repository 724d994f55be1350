import { conjugate, energy, phasor, scaled, squared } from './complex';
import { addMultiple, claimLanes, dot, energyOf, Lanes, scale } from './lanes';

/** The components need only span the signal, so a few rounds do. */
const POWER_ITERATIONS = 3;

/** The largest energy that unit noise gives a component, by Marchenko and Pastur. */
export function noiseEdgeOf(channels: i32, snapshots: i32): f64 {
  return squared(sqrt(<f64>max(0, channels)) + sqrt(<f64>snapshots));
}

/** The strong principal components of a set of snapshots, by power iteration and deflation. */
export class Subspace {
  /** The components end to end, each at its singular value's length. */
  readonly columns: Lanes;
  rank: i32 = 0;
  private readonly weights: StaticArray<v128>;

  constructor(
    private readonly snapshots: i32,
    private readonly vectorBytes: usize,
    private readonly mostColumns: i32,
  ) {
    this.columns = claimLanes(mostColumns * vectorBytes);
    this.weights = new StaticArray<v128>(snapshots);
  }

  /** Keeps the first component, and others that reach `share` of it and pass the noise's edge. It uses the data up. */
  find(data: Lanes, channels: i32, noisePower: f64, share: f64): void {
    const bytes = this.vectorBytes;
    this.rank = 1;
    if (this.snapshots === 1) return memory.copy(this.columns, data, bytes);
    let least: f64 = 0;
    for (this.rank = 0; this.rank < this.mostColumns; this.rank++) {
      const column = this.columns + this.rank * bytes;
      const strength = this.extract(column, data);
      if (this.rank === 0) least = share * strength;
      else if (
        strength < max(least, noisePower * noiseEdgeOf(channels - this.rank, this.snapshots - this.rank))
      )
        return;
      for (let at = 0; at < this.snapshots; at++)
        addMultiple(data + at * bytes, column, scaled(conjugate(this.weights[at]), -1), bytes);
    }
  }

  /** Makes the only component the snapshots' transform at this many turns a snapshot. */
  takeTone(data: Lanes, turns: f64): void {
    const bytes = this.vectorBytes;
    this.rank = 1;
    memory.fill(this.columns, 0, bytes);
    for (let at = 0; at < this.snapshots; at++)
      addMultiple(
        this.columns,
        data + at * bytes,
        scaled(phasor(-turns * at), 1 / sqrt(<f64>this.snapshots)),
        bytes,
      );
  }

  /** column = data · weights, for the unit weights that make it longest. Gives its energy. */
  private extract(column: Lanes, data: Lanes): f64 {
    const bytes = this.vectorBytes;
    let strength: f64 = -1;
    for (let at = 0; at < this.snapshots; at++) {
      const own = energyOf(data + at * bytes, bytes);
      if (own > strength) memory.copy(column, data + at * bytes, bytes);
      strength = max(strength, own);
    }
    for (let round = 0; round < POWER_ITERATIONS; round++) {
      scale(column, column, 1 / sqrt(strength + 1e-30), bytes);
      let total: f64 = 1e-30;
      for (let at = 0; at < this.snapshots; at++)
        total += energy((this.weights[at] = dot(data + at * bytes, column, bytes)));
      memory.fill(column, 0, bytes);
      for (let at = 0; at < this.snapshots; at++)
        addMultiple(
          column,
          data + at * bytes,
          (this.weights[at] = scaled(this.weights[at], 1 / sqrt(total))),
          bytes,
        );
      strength = energyOf(column, bytes);
    }
    return strength;
  }
}
