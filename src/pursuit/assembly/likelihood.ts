// The likelihood of what some targets leave, against one floor: the noise, plus what the model's errors put there.
//
//   cost = left / floor + free · log(floor) + e (1 + e / MOST_ERRORS), with e = (floor − least) / typical
//
// The floor is the power in one value that makes the cost least, but never under what is known of it. The last term
// says that errors hold a small share of their echoes. Without an echo the floor is the noise, so no echo can hide.

/** Beyond what is measured of them, the model's errors hold about this share of an echo. */
const TYPICAL_ERROR = 0.03;
/** Beyond this many times that they are ever less likely, so that a crowd is not taken for one echo's errors. */
const MOST_ERRORS = 8.0;

export class Likelihood {
  /** How many independent complex values the errors fill. */
  values: f64 = 1;
  /** The power in one value that is known to be no target's. */
  noise: f64 = 1;
  /** The share of an echo that the model is measured to miss. */
  errorShare: f64 = 0;
  /** The energy of the echoes that were cancelled here before. */
  background: f64 = 0;
  /** That of the last cost. */
  floor: f64 = 1;

  /** The cost, in nats, of leaving `excess` beyond the noise after `used` values were fitted to explain `explained`. */
  costOf(excess: f64, explained: f64, used: f64): f64 {
    const free = this.freeOf(used);
    const echoes = (this.background + explained) / this.values;
    const least = this.noise + this.errorShare * echoes;
    const typical = (TYPICAL_ERROR + this.errorShare) * echoes + 1e-30;
    const left = free * this.noise + excess;
    this.floor = max(least, (2 * left) / (free + sqrt(free * free + (4 * max(0, left)) / typical)));
    const errors = (this.floor - least) / typical;
    return left / this.floor + free * Math.log(this.floor / this.noise) + errors * (1 + errors / MOST_ERRORS);
  }

  /** The excess that the measured errors alone would leave. */
  leastExcessOf(explained: f64, used: f64): f64 {
    return (this.errorShare * (this.background + explained) * this.freeOf(used)) / this.values;
  }

  /** How finely a target of this energy is measured over the last cost's floor. Each fitted value costs its logarithm. */
  precisionOf(energy: f64): f64 {
    return (energy + this.floor) / this.noise;
  }

  private freeOf(used: f64): f64 {
    return max(0.5, this.values - used);
  }
}
