// Levenberg-Marquardt on every parameter of a group of targets at once.
import { energy, squared } from '../../numerics/assembly/complex';
import { claimLanes, energyOf, Lanes } from '../../numerics/assembly/lanes';
import { LEAST_OUTSIDE } from '../../pursuit/assembly/support';
import { oversampling } from '../../waveforms/assembly/waveform';
import { Jacobian } from './jacobian';
import { free, NormalEquations } from './normal-equations';
import { Patch } from './patch';
import { isFollowed, isInMean, migrationOf } from './point-response';
import { longestStep, priorOf, smearOf } from './priors';
import { residual } from './residual';
import { Rotation } from './rotation';
import {
  dopplerBins,
  folded,
  MOST_BINS,
  MOST_ROWS,
  PATCH_GAIN,
  PLANE_BYTES,
  snapshots,
  TIME_SPREAD_WITHIN,
  timeOf,
} from './shape';
import { Group, Parameter, SavedGroup } from './target';

/** The patch holds the bins within this many resolution cells of each target. */
const REACH_CELLS = 1.6;
const MOST_ITERATIONS = 16;
/** It stops when a step would explain less than this share of a noise power for each member. */
const TOLERANCE_OF_NOISE = 0.5;
/** A body that is no point has no exact place, so this share of what it leaves is close enough. */
const TOLERANCE_OF_EXTENT = 0.2;
/** What is left counts as more than noise beyond this many of the noise's deviations. */
const NOISE_SIGMAS = 3.0;
/** The fit weighs its cells, so their plain sum may rise by this much in a good step. */
const RISE = 1.15;
/** A step in Doppler of less than this many bins has settled it. */
const SETTLED_BINS = 0.3;

const jacobians = new Array<Jacobian>();

class Fit {
  /** The energy that the group left in its patch before the last step, and how much of that noise should be. */
  left: f64 = 0;
  noise: f64 = 0;
  /** What it left at other ranges and Dopplers than its members', as of a body that is no point. */
  extended: f64 = 0;
  private readonly patch: Patch = new Patch();
  private readonly planes: Lanes = claimLanes(MOST_BINS * PLANE_BYTES);
  private readonly equations: NormalEquations = new NormalEquations(jacobians);
  private readonly rotation: Rotation = new Rotation();
  private readonly before: SavedGroup = new SavedGroup();
  private group: Group = changetype<Group>(0);

  /**
   * The members must not be cancelled from the residual, which is left as it is. With `isTrial` it keeps the last
   * patch, so that what two accounts leave can be compared.
   */
  run(group: Group, isTrial: bool = false): void {
    this.group = group;
    while (jacobians.length < group.size) jacobians.push(new Jacobian());
    this.left = Infinity;
    for (let iteration = 1; iteration <= MOST_ITERATIONS; iteration++) {
      // Costs compare only on one patch, so it follows the members only now and then.
      if (!isTrial && (iteration === 1 || (iteration % 3 === 0 && !this.isCovered()))) {
        this.cover();
        this.left = Infinity;
      }
      const left = this.correlate();
      if (!(left <= RISE * this.left)) {
        this.before.retreat(group, 0.25);
        continue;
      }
      this.left = left;
      const byGains = this.equations.start(group);
      this.before.save(group);
      const tolerance = this.measure(byGains);
      this.addPriors();
      const byStep = this.equations.step(iteration === 1);
      if (byGains + byStep < tolerance) break;
      if (iteration < MOST_ITERATIONS && !this.hasMet()) continue;
      this.before.retreat(group, 0);
      break;
    }
    this.finish();
  }

  hasMet(): bool {
    for (let member = 0; member < this.group.size; member++)
      if (this.group.members[member].reduction < LEAST_OUTSIDE * this.group.members[member].energy)
        return true;
    return false;
  }

  private finish(): void {
    const group = this.group;
    for (let member = 0; member < group.size; member++) {
      const target = group.members[member];
      target.dopplerExcess = jacobians[member].dopplerExcess();
      for (let at = 0; at < free.length; at++) {
        if (free[at] <= Parameter.Z)
          target.variances[free[at]] =
            (this.disturbanceOf(member) / 2) * this.equations.spreadOf(member, free[at]);
      }
    }
  }

  /** Whether every member's peak still lies well inside the patch. */
  private isCovered(): bool {
    const patch = this.patch;
    for (let member = 0; member < this.group.size; member++) {
      const target = this.group.members[member];
      const row = abs(target.peak - patch.firstRow - <f64>(patch.rows - 1) / 2) + 0.6 * oversampling;
      const bin = abs(folded(target.bin - patch.firstBin - <f64>(patch.bins - 1) / 2, dopplerBins)) + 0.6;
      if (
        2 * row > patch.rows - 1 ||
        (2 * bin > patch.bins - 1 && patch.bins < dopplerBins && !target.isSpread)
      )
        return false;
    }
    return true;
  }

  private cover(): void {
    const lead = this.group.members[0];
    let lowRow = Infinity, highRow = -Infinity, lowBin = Infinity, highBin = -Infinity; // prettier-ignore
    for (let member = 0; member < this.group.size; member++) {
      const target = this.group.members[member];
      const walk = abs(migrationOf(target));
      const reach =
        REACH_CELLS * oversampling + smearOf(target.x, target.z) + walk * (TIME_SPREAD_WITHIN - timeOf(0));
      const bin = lead.bin + folded(target.bin - lead.bin, dopplerBins);
      const binReach = target.isSpread ? 0 : REACH_CELLS + walk * TIME_SPREAD_WITHIN;
      lowRow = min(lowRow, target.peak - reach);
      highRow = max(highRow, target.peak + reach);
      lowBin = min(lowBin, bin - binReach);
      highBin = max(highBin, bin + binReach);
    }
    const rows = min(MOST_ROWS, <i32>(floor(highRow) - ceil(lowRow)) + 1);
    const bins = min(MOST_BINS, <i32>(floor(highBin) - ceil(lowBin)) + 1);
    const firstRow = <i32>nearest((lowRow + highRow - (rows - 1)) / 2);
    this.noise = lead.noisePower * residual.liveChannels * snapshots * rows * bins;
    this.patch.cover(firstRow, rows, <i32>nearest((lowBin + highBin - (bins - 1)) / 2), bins, true);
  }

  /** Takes each member's products with what the group leaves of the patch, and gives the energy of that. */
  private correlate(): f64 {
    const patch = this.patch;
    const size = this.group.size;
    let left: f64 = 0;
    for (let member = 0; member < size; member++)
      jacobians[member].evaluate(this.group.members[member], patch, 0);
    for (let snapshot = 0; snapshot < snapshots; snapshot++) {
      patch.read(this.planes, snapshot);
      for (let member = 0; member < size; member++) {
        const response = jacobians[member].response;
        if (isFollowed(response.target)) jacobians[member].evaluate(response.target, patch, timeOf(snapshot));
        if (!response.make(snapshot, 0, patch.bytes)) continue;
        for (let plane = 0; plane < patch.bins; plane++)
          response.subtract(this.planes + plane * PLANE_BYTES, plane, 0, patch.bytes, 1);
      }
      for (let plane = 0; plane < patch.bins; plane++)
        left += energyOf(this.planes + plane * PLANE_BYTES, patch.bytes);
      for (let member = 0; member < size; member++) jacobians[member].correlate(this.planes, snapshot);
    }
    for (let member = 0; member < size; member++) {
      const target = this.group.members[member];
      if (isFollowed(target)) jacobians[member].evaluate(target, patch, 0);
    }
    return left;
  }

  /** Sets each member's energy, reduction and mismatch, and gives the least gain that is worth another iteration. */
  private measure(byGains: f64): f64 {
    const channels = <f64>residual.liveChannels;
    let tolerance: f64 = 0;
    let weakest = Infinity;
    let mismatch: f64 = 0;
    for (let member = 0; member < this.group.size; member++) {
      const target = this.group.members[member];
      const jacobian = jacobians[member];
      const ownGain = this.equations.ownGains[member];
      let gains: f64 = 0;
      for (let snapshot = 0; snapshot < snapshots; snapshot++) gains += energy(target.gains[snapshot]);
      target.energy = gains * residual.gainEnergy;
      target.reduction = this.equations.reductionOf(member) / jacobian.noiseGain;
      const noise = max(0, channels - 1) * snapshots * target.noisePower * jacobian.noiseGain;
      const left = (channels * jacobian.left) / ownGain - byGains - noise;
      target.mismatch = (max(0, left) * residual.gainEnergy) / max(ownGain, residual.gainEnergy / 4);
      tolerance += TOLERANCE_OF_NOISE * target.noisePower;
      weakest = min(weakest, target.energy);
      mismatch = max(mismatch, target.mismatch);
    }
    const beyondNoise = max(
      0,
      this.left - this.noise - NOISE_SIGMAS * sqrt(this.noise * this.group.members[0].noisePower),
    );
    this.extended = max(0, beyondNoise / PATCH_GAIN - mismatch);
    return tolerance + min((TOLERANCE_OF_EXTENT * beyondNoise) / PATCH_GAIN, weakest / 8);
  }

  /** What the model misses acts as noise that no snapshot averages away. */
  private disturbanceOf(member: i32): f64 {
    const target = this.group.members[member];
    return target.noisePower * jacobians[member].noiseGain + (2 * target.mismatch) / residual.liveChannels;
  }

  /** What is known beforehand, and a steady target's Doppler as its gains give it. */
  private addPriors(): void {
    const equations = this.equations;
    const rotation = this.rotation;
    for (let member = 0; member < this.group.size; member++) {
      const target = this.group.members[member];
      const disturbance = this.disturbanceOf(member);
      const stepCost = disturbance / 200;
      for (let at = 0; at < free.length; at++) {
        const prior = priorOf(free[at], target);
        equations.addKnown(member, free[at], stepCost / squared(longestStep(free[at], target)), 0);
        if (prior > 0)
          equations.addKnown(member, free[at], disturbance / (2 * prior * prior), -target.values[free[at]]);
      }
      if (target.isSpread) continue;
      rotation.measure(target.gains, target.reduction / target.noisePower, isInMean(target));
      target.isSteady = rotation.variance < Infinity;
      // Phase gives the Doppler only modulo one bin, so the bins themselves must have settled which.
      const isSettled = abs(target.doppler - target.lastDoppler) < SETTLED_BINS;
      target.lastDoppler = target.doppler;
      if (dopplerBins > 2 && !isSettled) continue;
      const weight = disturbance / (2 * rotation.variance);
      equations.addKnown(member, Parameter.Doppler, weight, folded(rotation.turns - target.doppler, 1));
    }
  }
}

export const fit: Fit = new Fit();
