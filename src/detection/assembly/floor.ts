// The one test for a target: a penalised likelihood against the noise, plus what the model's errors can put there.
import {
  patternOf,
  radiansApart,
  receivers,
  spreadX,
  spreadZ,
  transmitters,
} from '../../array/assembly/antennas';
import { squared } from '../../numerics/assembly/complex';
import { insertSorted } from '../../numerics/assembly/sorted';
import { Likelihood } from '../../pursuit/assembly/likelihood';
import { oversampling, rangeBins } from '../../waveforms/assembly/waveform';
import { firstInRow } from './cancel';
import { pedestalOf } from './pedestal';
import { smearOf } from './priors';
import { residual } from './residual';
import { DELAY_REACH, dopplerBins, folded, snapshots } from './shape';
import { Group, Target } from './target';

/** In noise powers: the reduction that noise alone reaches somewhere in a cell at the false alarm rate, and in one snapshot. */
export declare const threshold: f64;
declare const snapshotThreshold: f64;

/** The model mismatch is the median over this many of a window's strongest targets. */
const MEASUREMENTS = 15;
/** No array is worse than this. A fit that leaves more has met several echoes. */
const MOST_MISMATCH = 0.15;
/** No echo is a point to better than this share, within this many resolution cells and radians of itself. */
const POINT_ERROR = 1e-3;
export const OWN_CELLS = 3.0;

/** The complex values that a target's gain and direction use up. */
const TARGET_VALUES: f64 = 1 + (f64(spreadX > 0) + f64(spreadZ > 0)) / 2;
/** In nats. It makes the test's threshold that of the false alarm rate, where the floor is the noise. */
const LONE_PRICE: f64 = snapshotThreshold - TARGET_VALUES * Math.log(1 + snapshotThreshold);
/** Few cells hold an echo, so a second target in one is allowed about the false alarm rate to the power of two thirds. */
export const COMPANION_PRICE: f64 = (2 * LONE_PRICE) / 3;

/** A small array's errors fill this many values, or all its channels. */
const LEAST_VALUES = 8;

/**
 * The share of an echo's errors that lies in a target's direction, where they belong to the antennas. A receiver's
 * error shows within the transmit beam, and a transmitter's within the receive beam.
 */
function errorShownOf(echo: Target, target: Target): f64 {
  const x = echo.x - target.x, z = echo.z - target.z; // prettier-ignore
  return patternOf(true, x, z) / max(1, receivers - 1) + patternOf(false, x, z) / max(1, transmitters - 1);
}

/** The share of an echo's energy that the model misses at the echo's own range and Doppler. */
class Mismatch {
  private readonly sorted: StaticArray<f64> = new StaticArray<f64>(MEASUREMENTS);
  count: i32 = 0;

  add(group: Group): void {
    if (this.count === MEASUREMENTS) return;
    const target = group.strongest;
    let energy: f64 = 0;
    for (let at = 0; at < group.size; at++)
      energy += group.members[at].energy * overlapOf(target, group.members[at]);
    const uncertainty = sqrt(<f64>(residual.liveChannels * snapshots)) * target.noisePower;
    const kept = max(0.25, 1 - (group.size * TARGET_VALUES) / residual.liveChannels);
    insertSorted(
      this.sorted,
      this.count++,
      max(0, target.mismatch - uncertainty) / (kept * (energy + target.background)),
    );
  }

  /** One or two targets may each be no point, so they measure nothing. */
  get isMeasured(): bool {
    return this.count >= 3;
  }

  get share(): f64 {
    return this.isMeasured ? min(MOST_MISMATCH, this.sorted[(this.count - 1) >> 1]) : 0;
  }
}

export const mismatch: Mismatch = new Mismatch();
const likelihood = new Likelihood();

/** The power that stands for the noise and an interference floor, in a test that is written for one snapshot. */
function knownFloorOf(noisePower: f64, interference: f64): f64 {
  return (
    (threshold * noisePower) / snapshotThreshold +
    interference / (snapshotThreshold - LONE_PRICE + COMPANION_PRICE)
  );
}

/**
 * The nats by which a target beats its absence. It explains `reduction` and leaves `excess` beyond the noise, where
 * `companions` other targets have `background` and the model misses `errorShare` of every echo. Errors that
 * lie in its direction with a greater share `errorShown` than in others count as that many fewer values.
 */
export function evidenceOf(
  reduction: f64,
  excess: f64,
  knownFloor: f64,
  background: f64,
  errorShare: f64,
  companions: f64,
  errorShown: f64,
): f64 {
  const used = companions * TARGET_VALUES;
  // Noise has no favourite direction, and nor has what is far more than the array's measured errors.
  const ofArray = min(
    excess + reduction,
    mismatch.isMeasured ? LEAST_VALUES * errorShare * background : Infinity,
  );
  const channels = <f64>residual.liveChannels;
  const concentration = (errorShown * ofArray) / (excess + reduction + channels * knownFloor);
  likelihood.values = min(channels, max(LEAST_VALUES + used, 1 / concentration));
  likelihood.noise = knownFloor;
  likelihood.errorShare = errorShare;
  likelihood.background = background;
  const absent = likelihood.costOf(excess + reduction - TARGET_VALUES * knownFloor, 0, used);
  const present = likelihood.costOf(excess, reduction, used + TARGET_VALUES);
  const price = background > snapshotThreshold * knownFloor ? COMPANION_PRICE : LONE_PRICE;
  return absent - present - TARGET_VALUES * Math.log(likelihood.precisionOf(reduction)) - price;
}

/** The same for a fitted member of a group, were it to explain `reduction` and leave `excess`. */
export function evidenceFor(target: Target, group: Group, reduction: f64, excess: f64): f64 {
  let nearby: f64 = 0, companions: f64 = 0, shown: f64 = 0, interference = target.interference; // prettier-ignore
  const neighbours = neighboursOf(target, group);
  for (let at = 0; at < neighbours.length; at++) {
    const other = neighbours[at];
    const overlap = overlapOf(target, other);
    companions += overlap;
    nearby += overlap * other.energy;
    if (residual.liveChannels > LEAST_VALUES) shown += overlap * other.energy * errorShownOf(other, target);
    if (other.energy > target.energy) interference += residueOf(other, target);
  }
  const knownFloor = knownFloorOf(target.noisePower, interference);
  return evidenceOf(
    reduction,
    excess,
    knownFloor,
    max(nearby, target.background),
    mismatch.share,
    companions,
    shown / (nearby + reduction + 1e-30),
  );
}

/** The nats by which leaving `after` beyond the noise, around a target's own range and Doppler, beats leaving `before`. */
export function shapeEvidenceFor(target: Target, before: f64, after: f64): f64 {
  likelihood.values = residual.liveChannels;
  likelihood.noise = knownFloorOf(target.noisePower, target.interference + POINT_ERROR * target.energy);
  likelihood.errorShare = 0;
  likelihood.background = 1e30;
  const least = min(0, min(before, after));
  return likelihood.costOf(before - least, 0, 0) - likelihood.costOf(after - least, 0, 0);
}

/** The energy that a real echo can leave in its own beam, at the place of a weaker target. */
function residueOf(echo: Target, target: Target): f64 {
  const cells = rangeCellsBetween(echo, target);
  if (cells > OWN_CELLS || radiansApart(echo.x - target.x, echo.z - target.z) > OWN_CELLS) return 0;
  const spread = cells < 1 && echo.cancelledFrom > 0 ? (threshold / snapshots) * pedestalOf(echo) : 0;
  return spread + (dopplerCellsBetween(echo, target) < OWN_CELLS ? POINT_ERROR * echo.energy : 0);
}

export function rangeCellsBetween(one: Target, other: Target): f64 {
  const smear = DELAY_REACH > 0.5 ? smearOf(one.x - other.x, one.z - other.z) / 2 : 0;
  return max(0, abs(folded(one.peak - other.peak, rangeBins)) - smear) / oversampling;
}

export function dopplerCellsBetween(one: Target, other: Target): f64 {
  const isResolved = dopplerBins > 1 && !one.isSpread && !other.isSpread;
  return isResolved ? abs(folded(one.doppler - other.doppler, dopplerBins)) : 0;
}

/** An envelope of the share of one target's energy that lies at the other's range and Doppler. */
export function overlapOf(one: Target, other: Target): f64 {
  const alongRange = 1 + 1.5 * squared(rangeCellsBetween(one, other));
  return 1 / squared(alongRange * (1 + 1.5 * squared(dopplerCellsBetween(one, other))));
}

const neighbours = new Array<Target>();

/** The reported targets near one in range, and the rest of its group. The list lasts until the next call. */
export function neighboursOf(target: Target, group: Group | null): Array<Target> {
  const reach = min((rangeBins - 1) >> 1, <i32>ceil(OWN_CELLS * oversampling + DELAY_REACH));
  neighbours.length = 0;
  for (let row = -reach; row <= reach; row++) {
    let other = firstInRow(<i32>nearest(target.peak) + row);
    while (other) {
      if (!other.isPart) neighbours.push(other);
      other = other.next;
    }
  }
  for (let at = 0; group && at < group.size; at++)
    if (group.members[at] !== target) neighbours.push(group.members[at]);
  return neighbours;
}
