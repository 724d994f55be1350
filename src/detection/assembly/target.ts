import { binsPerTurn, binsPerWavelength } from '../../waveforms/assembly/waveform';
import { dopplerBins, MOST_TOGETHER, snapshots } from './shape';

/** Of a point at the middle of the window, seen from the array's centre. Time is in snapshots. */
export enum Parameter {
  /** The range bin at which it peaks: its delay, and the shift that Doppler adds. */
  Peak,
  /** In turns a snapshot, which are Doppler bins. Not folded. */
  Doppler,
  /** The direction's parts along x and z, and how fast they change. */
  X,
  Z,
  DriftX,
  DriftZ,
  /** How fast the Doppler changes. */
  Acceleration,
}
export const PARAMETERS = 7;
/** A window holds at most this many, found or tried. Cells beyond that are cut. */
const MOST_TARGETS = 16_384;

export class Target {
  readonly values: StaticArray<f64> = new StaticArray<f64>(PARAMETERS);
  readonly variances: StaticArray<f64> = new StaticArray<f64>(PARAMETERS);
  /** Its complex amplitude in each snapshot. */
  readonly gains: StaticArray<v128> = new StaticArray<v128>(snapshots);

  /** Of the cell where it was found: the noise, and what earlier targets explain there and may have left. */
  noisePower: f64 = 0;
  background: f64 = 0;
  interference: f64 = 0;
  /** The index of that cell. */
  cell: i32 = 0;

  /** What it would put into a cell centred on it, over all channels and snapshots. */
  energy: f64 = 0;
  /** How much more the fit would leave without it, scaled so that noise counts as in one cell. */
  reduction: f64 = 0;
  /** What the fit leaves beyond noise at its range and Doppler, in all directions, on the scale of `energy`. */
  mismatch: f64 = 0;
  /** How much more Doppler, in bins, its range walk or its shape along range shows than it has. */
  dopplerExcess: f64 = 0;
  /** The level of its own beam along Doppler, or −1 until that is measured. */
  pedestal: f64 = -1;

  /** Its Doppler in the fit's last iteration. */
  lastDoppler: f64 = NaN;
  /** Its gains turn evenly from snapshot to snapshot. */
  isSteady: bool = false;
  /** It fluctuates, so each Doppler bin has gains of its own, and this is the part in `ownBin`. */
  isSpread: bool = false;
  ownBin: i32 = 0;
  /** It is such a part in another bin than the first: cancelled, but not reported. */
  isPart: bool = false;
  /** Another alias of its Doppler is nearly as likely. */
  isAmbiguous: bool = false;
  /** It has never been cancelled. */
  isFresh: bool = true;
  /** It is cancelled from the first this many cells that were loaded, and from none while it is 0. */
  cancelledFrom: i32 = 0;
  /** The next target in its range bin. */
  next: Target | null = null;

  get peak(): f64 {
    return this.values[Parameter.Peak];
  }

  get doppler(): f64 {
    return this.values[Parameter.Doppler];
  }

  get x(): f64 {
    return this.values[Parameter.X];
  }

  get z(): f64 {
    return this.values[Parameter.Z];
  }

  /** The middle of its response along Doppler. */
  get bin(): f64 {
    return this.isSpread ? this.ownBin : this.doppler;
  }

  clearGains(): void {
    for (let snapshot = 0; snapshot < snapshots; snapshot++) this.gains[snapshot] = f64x2.splat(0);
  }

  reset(peak: f64, doppler: f64, x: f64, z: f64): void {
    this.values.fill(0);
    this.values[Parameter.Peak] = peak;
    this.values[Parameter.Doppler] = doppler;
    this.values[Parameter.X] = x;
    this.values[Parameter.Z] = z;
    this.clearGains();
    this.energy = this.reduction = this.mismatch = 0;
    this.pedestal = -1;
    this.lastDoppler = NaN;
    this.isPart = this.isSpread = this.isAmbiguous = false;
    this.isFresh = true;
    this.cancelledFrom = 0;
  }
}

export function delayOf(peak: f64, doppler: f64): f64 {
  return peak - (binsPerTurn * doppler) / dopplerBins;
}

/** Nearer than this many bins, a wavefront's curvature changes too fast with range for a fit's steps to follow it. */
export const NEAREST_BINS = 0.25;

export function rangeWavelengthsOf(peak: f64, doppler: f64): f64 {
  return max(delayOf(peak, doppler), NEAREST_BINS) / (2 * binsPerWavelength);
}

/** Targets that are fitted together. */
export class Group {
  readonly members: StaticArray<Target> = new StaticArray<Target>(MOST_TOGETHER);
  size: i32 = 0;

  get strongest(): Target {
    let strongest = this.members[0];
    for (let at = 1; at < this.size; at++)
      if (this.members[at].energy > strongest.energy) strongest = this.members[at];
    return strongest;
  }

  add(target: Target): void {
    this.members[this.size++] = target;
  }

  remove(index: i32): void {
    this.size--;
    for (let at = index; at < this.size; at++) this.members[at] = this.members[at + 1];
  }
}

/** The parameters and gains that a group's members had. */
export class SavedGroup {
  private readonly values: StaticArray<f64> = new StaticArray<f64>(MOST_TOGETHER * PARAMETERS);
  private readonly gains: StaticArray<v128> = new StaticArray<v128>(MOST_TOGETHER * snapshots);

  save(group: Group): void {
    for (let member = 0; member < group.size; member++) {
      const target = group.members[member];
      for (let at = 0; at < PARAMETERS; at++) this.values[member * PARAMETERS + at] = target.values[at];
      for (let at = 0; at < snapshots; at++) this.gains[member * snapshots + at] = target.gains[at];
    }
  }

  /** Takes the members back, but for this share of the way that they have gone. */
  retreat(group: Group, kept: f64): void {
    for (let member = 0; member < group.size; member++) {
      const target = group.members[member];
      for (let at = 0; at < PARAMETERS; at++) {
        const saved = this.values[member * PARAMETERS + at];
        target.values[at] = saved + kept * (target.values[at] - saved);
      }
      for (let at = 0; at < snapshots; at++) {
        const saved = this.gains[member * snapshots + at];
        target.gains[at] = f64x2.add(saved, f64x2.mul(f64x2.splat(kept), f64x2.sub(target.gains[at], saved)));
      }
    }
  }
}

/** Every target of the window. The objects serve window after window. */
class Targets {
  readonly all: Array<Target> = new Array<Target>();
  count: i32 = 0;

  create(): Target {
    if (this.count === this.all.length) this.all.push(new Target());
    return this.all[this.count++];
  }

  /** For one more group. */
  get hasRoom(): bool {
    return this.count + MOST_TOGETHER <= MOST_TARGETS;
  }

  /** What a fluctuating target has in another Doppler bin. */
  createPart(whole: Target, bin: i32): Target {
    const part = this.create();
    part.reset(whole.peak, whole.doppler, whole.x, whole.z);
    part.noisePower = whole.noisePower;
    part.isSpread = part.isPart = true;
    part.ownBin = bin;
    return part;
  }
}

export const targets: Targets = new Targets();
