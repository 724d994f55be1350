// What one search is asked, and what an answer to it costs.
import { Dictionary } from './dictionary';
import { Likelihood } from './likelihood';
import { Support } from './support';

/** In nats, for an atom's gain in each column after the first. */
const COLUMN_PRICE = 4.5;

export class Problem {
  /** The fixed tree's branches at each level, or none. */
  branches: StaticArray<i32> = new StaticArray<i32>(0);
  depth: i32 = 0;
  /** An adaptive search stops widening at this many nodes. */
  nodes: i32 = 0;
  channels: i32 = 0;
  noisePower: f64 = 0;
  /** Noise gives a column this much energy at most. */
  noiseEdge: f64 = 0;
  readonly likelihood: Likelihood = new Likelihood();
  /** What each atom costs for being chosen among all, in nats. */
  price: f64 = 0;
  isObserved: bool = false;
  /** Of the signal subspace that is searched, and their energy. */
  columns: i32 = 0;
  total: f64 = 0;

  constructor(private readonly dictionary: Dictionary) {}

  /** The complex values that one atom's gains and direction use up. */
  private get atomValues(): f64 {
    return <f64>this.columns + <f64>this.dictionary.axes / 2;
  }

  noiseLeftBy(size: i32): f64 {
    return this.noisePower * (this.channels * this.columns - size * this.atomValues);
  }

  /** What the noise and the measured errors leave beside this many atoms. */
  leastLeftOf(size: i32): f64 {
    const likelihood = this.likelihood;
    const explained = this.total / (1 + likelihood.errorShare);
    return this.noiseLeftBy(size) + likelihood.leastExcessOf(explained, size * this.atomValues);
  }

  /** The penalised likelihood of a support, if with `more` atoms of equal strength it left `left`. */
  costOf(support: Support, left: f64, more: i32): f64 {
    const likelihood = this.likelihood;
    const size = support.size + more;
    const columns = <f64>this.columns;
    let cost = likelihood.costOf(left - this.noiseLeftBy(size), this.total - left, size * this.atomValues);
    let precision: f64 = 1;
    for (let at = 0; at < size; at++) {
      const reduction = at < support.size ? support.reductions[at] : max(0, support.left - left) / more;
      precision *= likelihood.precisionOf(reduction / columns);
      if (at < support.size) cost += this.dictionary.priceOf(support.directions[at], support.dopplers[at]);
    }
    // Gains in further columns cost every atom alike, or a weak wrong atom would undercut the right one.
    const ofColumns = columns > 1 ? (columns - 1) * (COLUMN_PRICE + Math.log(likelihood.precisionOf(0))) : 0;
    return cost + size * (this.price + ofColumns) + (this.atomValues - columns + 1) * Math.log(precision);
  }

  /** The least cost below a node, if each further atom explains at most `reduction`. */
  boundOf(node: Support, reduction: f64): f64 {
    let bound = Infinity;
    for (let more = 1; node.size + more <= this.depth; more++) {
      const least = min(node.left, this.leastLeftOf(node.size + more));
      const left = node.left - more * reduction;
      bound = min(bound, this.costOf(node, max(least, left), more));
      if (left <= least) break;
    }
    return bound;
  }
}
