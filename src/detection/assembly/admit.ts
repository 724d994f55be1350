// From a search's starting points to cancelled targets: fit them with their neighbours, and keep what passes the test.
import { patternOf, radiansApart } from '../../array/assembly/antennas';
import { LEAST_OUTSIDE, SHARED_OUTSIDE } from '../../pursuit/assembly/support';
import { rangeBins } from '../../waveforms/assembly/waveform';
import { unfold } from './aliases';
import { cancel, restore } from './cancel';
import { fit } from './fit';
import {
  COMPANION_PRICE,
  dopplerCellsBetween,
  evidenceFor,
  mismatch,
  neighboursOf,
  overlapOf,
  OWN_CELLS,
  rangeCellsBetween,
} from './floor';
import { pedestalOf } from './pedestal';
import { residual } from './residual';
import { dopplerBins, MOST_TOGETHER, PATCH_GAIN, snapshots } from './shape';
import { Group, SavedGroup, Target, targets } from './target';

/** A neighbour is fitted again if a new target can have misled it by this share of what the patch still holds. */
const MISLED_SHARE = 0.25;
/** A target fluctuates if its pedestal has this share of its energy, and this many snapshots show it unsteady. */
const FLUCTUATING = 0.15;
const LEAST_UNSTEADY = 4;

const saved = new SavedGroup();

/** Whether a fitted target fills every Doppler bin, so that its cell must be searched as such. */
export function isFluctuating(target: Target): bool {
  if (snapshots < LEAST_UNSTEADY || target.isSteady) return false;
  const pedestal = pedestalOf(target);
  target.pedestal = -1;
  return pedestal > FLUCTUATING * target.energy;
}

/** Leaves the fluctuating members of a fitted group to a search of their own. */
export function leaveOutFluctuating(group: Group): void {
  const size = group.size;
  for (let at = size - 1; at >= 0; at--) if (isFluctuating(group.members[at])) group.remove(at);
  if (group.size < size) fit.run(group);
}

/**
 * Takes out of a fitted group what could not pass the test even once its neighbours have joined, which may have taken
 * part of a member or left errors of their own.
 */
export function screen(group: Group): void {
  prune(group, true, true);
}

/** Fits a screened group with its neighbours, cancels those that pass the test, and gives whether any of them is new. */
export function admit(group: Group): bool {
  const fresh = group.size;
  for (let at = 0; at < fresh; at++) recruit(group, group.members[at]);
  if (group.size > fresh) {
    fit.run(group);
    unfold(group);
  }
  prune(group, false, group.size > fresh);
  if (group.size > 0 && group.strongest.isFresh) mismatch.add(group);
  let isNew = false;
  for (let at = 0; at < group.size; at++) {
    isNew = isNew || group.members[at].isFresh;
    cancel(group.members[at]);
  }
  return isNew;
}

/** Fluctuating targets fill every Doppler bin, and only the transmitters' phases tell their speed. */
export function admitSpread(group: Group, first: i32): bool {
  for (let at = 0; at < group.size; at++) {
    const target = group.members[at];
    target.isSpread = true;
    target.ownBin = first;
  }
  if (group.size > 0) fit.run(group);
  prune(group, false, true);
  for (let bin = first + 1; group.size > 0; bin++) {
    for (let at = 0; at < group.size; at++) cancel(group.members[at]);
    if (bin === first + dopplerBins || !targets.hasRoom) return true;
    for (let at = 0; at < group.size; at++) group.members[at] = targets.createPart(group.members[at], bin);
    fit.run(group);
  }
  return false;
}

/** Takes the least likely member out of a fitted group until all pass, and with `hasMoved` until each is needed. */
function prune(group: Group, isEarly: bool, hasMoved: bool): void {
  while (group.size > 0) {
    let weakest = 0, least = Infinity; // prettier-ignore
    for (let at = 0; at < group.size; at++) {
      const target = group.members[at];
      const hasMet = target.reduction < LEAST_OUTSIDE * target.energy;
      const evidence = isEarly
        ? evidenceFor(target, group, target.reduction, target.mismatch / 2) + COMPANION_PRICE / 2
        : evidenceFor(target, group, target.reduction, target.mismatch);
      const rank = hasMet ? -1 / target.reduction - 1e3 : evidence;
      if (rank >= least) continue;
      least = rank;
      weakest = at;
    }
    if (least >= 0 && (!hasMoved || isEachNeeded(group))) return;
    if (least >= 0) continue;
    group.remove(weakest);
    if (group.size > 0) fit.run(group);
  }
}

/** The others may stand in by moving for a member that shares most of its energy with them. If they can, it is out. */
function isEachNeeded(group: Group): bool {
  for (let member = group.size - 1; member >= 0 && group.size > 1; member--) {
    const target = group.members[member];
    if (target.reduction < SHARED_OUTSIDE * target.energy && !isNeeded(group, member)) return false;
  }
  return true;
}

function isNeeded(group: Group, member: i32): bool {
  const target = group.members[member];
  const left = fit.left;
  group.remove(member);
  saved.save(group);
  fit.run(group, true);
  if (evidenceFor(target, group, max(0, fit.left - left) / PATCH_GAIN, target.mismatch) < 0) return false;
  saved.retreat(group, 0);
  group.add(target);
  fit.run(group, true);
  return !fit.hasMet();
}

/** Adds to the group the cancelled neighbours whose fits this target can have misled. */
function recruit(group: Group, target: Target): void {
  const neighbours = neighboursOf(target, null);
  for (let at = 0; at < neighbours.length && group.size < MOST_TOGETHER; at++) {
    const other = neighbours[at];
    const isAcrossTheEnd = abs(other.peak - target.peak) > <f64>rangeBins / 2;
    const cells = max(rangeCellsBetween(target, other), dopplerCellsBetween(target, other));
    if (isAcrossTheEnd || other.isSpread || cells > OWN_CELLS) continue;
    const reaching = target.energy * overlapOf(target, other);
    const least = PATCH_GAIN * other.noisePower + MISLED_SHARE * (fit.extended + target.mismatch);
    // The slopes of a response reach where its pattern has a null.
    const x = target.x - other.x, z = target.z - other.z; // prettier-ignore
    const pattern = radiansApart(x, z) < OWN_CELLS ? 1 : patternOf(true, x, z) * patternOf(false, x, z);
    if (reaching * min(1, pattern + 2.0 / residual.liveChannels) < least) continue;
    restore(other);
    group.add(other);
  }
}
