// Warnings of an answer that the snapshots cannot support. Energies are shares of the snapshots' own.
import type { Manifold } from '../array/manifold.js';
import { principalComponents } from '../numerics/components.js';
import { normOf, scaled } from '../numerics/matrix.js';
import type { Workspace } from '../numerics/workspace.js';
import { mostUnique, type PursuitOptions } from '../pursuit/pursue.js';
import type { FittedPursuit } from './estimate.js';
import { isColoured, type NoiseFloor, noiseFloorOf } from './noise.js';
import { counted } from '../text/phrases.js';

/** Phase errors of 30° on every channel leave about this share of the signal. */
const MAX_SIGNAL_LEFT = 0.25;
/** Where signal cannot be told from noise, the residual may hold this share of both. */
const MAX_LEFT = 0.5;
/** A residual with less than this share of the energy does an answer little harm. */
const NEGLIGIBLE = 0.01;
/** Where sources may fill the channels, the last of them shows only faintly in the residual. */
const FAINT = 1e-3;
/** Further sources can fill this many spare channels and leave no noise floor, and this many so evenly as to look white. */
const FEW_SPARE = 8;
const FEWEST_SPARE = 3;
/** A residual holds more than noise if it is this many standard deviations above the noise's mean. */
const SIGMAS = 5;

const CAUSES = 'check the positions and the order of the channels';

/** The noise floor that the snapshots' eigenvalues show. A single snapshot shows none. */
export function floorOf(workspace: Workspace, { snapshots, pursuit }: FittedPursuit): NoiseFloor | undefined {
  const { rows, columns } = snapshots;
  if (columns === 1) return undefined;
  pursuit.eigenvalues ??= principalComponents(
    scaled(snapshots, 1 / normOf(snapshots)),
    () => 0,
    workspace,
  ).eigenvalues;
  return noiseFloorOf(pursuit.eigenvalues, rows, columns);
}

/** The energy left beyond noise of this power, or 0 if chance accounts for it. */
export function excessOf({ snapshots, pursuit, unexplained }: FittedPursuit, noisePower: number): number {
  const entries = (snapshots.rows - pursuit.support.length) * snapshots.columns;
  const excess = unexplained - noisePower * entries;
  return excess > SIGMAS * noisePower * Math.sqrt(entries) ? excess : 0;
}

const leaves = (share: number, of: string): string =>
  `the answer leaves ${Math.round(100 * Math.min(1, share))}% of the ${of} unexplained`;

const unknownNoise = (unexplained: number): string =>
  `${leaves(unexplained, 'energy')}: if that is noise, give its power. ` +
  `If not, there may be as many sources as channels, or else ${CAUSES}`;

/** Doubts an answer with more sources than the array can identify. `noisePower` is the user's, as a share. */
function countDoubt(
  manifold: Manifold,
  found: FittedPursuit,
  isCounted: boolean,
  noisePower = 0,
): string | undefined {
  const { rows: channels, columns } = found.snapshots;
  const count = found.pursuit.support.length;
  const most = Math.min(channels - 1, mostUnique(manifold, Math.min(channels, columns)));
  if (count > most) {
    return (
      `${count} sources are too many for ${channels} channels and ${counted(columns, 'snapshot')}: ` +
      `other directions would fit as well, so ask for at most ${most}`
    );
  }
  const harmless = noisePower ? NEGLIGIBLE : FAINT;
  if (!isCounted || count < Math.max(2, most) || excessOf(found, noisePower) < harmless) return undefined;
  return (
    `${count} sources are the most that ${channels} channels can tell apart here: ` +
    `if there are more, these directions are wrong; if fewer, ${CAUSES}`
  );
}

/** Compares the answer with the signal that stands above the noise, whose `rank` is known if there are several snapshots. */
function signalDoubt(
  manifold: Manifold,
  found: FittedPursuit,
  noisePower: number,
  rank?: number,
): string | undefined {
  const { rows: channels, columns } = found.snapshots;
  const count = found.pursuit.support.length;
  const excess = excessOf(found, noisePower);
  const share = excess && excess / Math.max(excess, 1 - noisePower * channels * columns);
  if (share > MAX_SIGNAL_LEFT)
    return `${leaves(share, 'signal')}: there are more sources than it has, or else ${CAUSES}`;
  // One source through the wrong array is fitted by several that move as one. True multipath is fitted exactly, by few.
  const isCoherent = !!rank && rank < count && count < columns;
  if (!isCoherent || (share < NEGLIGIBLE && count <= mostUnique(manifold, rank))) return undefined;
  return (
    `the ${count} sources share ${counted(rank, 'independent signal')}, which they do not fit as multipath would: ` +
    `some may be ghosts, so ${CAUSES}`
  );
}

/** Doubts a count that took the residual for noise, where sources in every spare channel would pass for that noise. */
function hiddenDoubt(found: FittedPursuit, rank: number): string | undefined {
  const { snapshots, pursuit, unexplained, weights } = found;
  const { rows: channels, columns } = snapshots;
  const count = pursuit.support.length;
  const spare = channels - count;
  if (spare > FEW_SPARE || unexplained < FAINT) return undefined;
  if (isColoured(pursuit.eigenvalues ?? [], count, channels, columns)) {
    return (
      `what the answer leaves is not white noise: ${channels} channels may hold more sources than they can tell ` +
      'apart, and these directions may then be wrong'
    );
  }
  // Each channel's own noise power can whiten whatever is left in so few.
  if (weights && spare < FEWEST_SPARE) return unknownNoise(unexplained);
  const isUnconfirmed = spare <= FEWEST_SPARE || rank < count;
  return isUnconfirmed && unexplained > MAX_SIGNAL_LEFT ? unknownNoise(unexplained) : undefined;
}

/** The first reason, if any, to doubt an answer. */
export function doubtOf(
  workspace: Workspace,
  manifold: Manifold,
  found: FittedPursuit,
  { targets, noisePower, maxResidual, penalty }: PursuitOptions,
): string | undefined {
  const { snapshots, pursuit, unexplained } = found;
  if (targets === 0) return undefined;
  const given = noisePower && (Math.sqrt(noisePower) / (normOf(snapshots) || 1)) ** 2;
  const doubt = countDoubt(manifold, found, targets === undefined, given);
  if (doubt) return doubt;
  // As many sources as channels can look just like white noise, and in one snapshot so can anything.
  if (given === undefined && (pursuit.support.length === 0 || snapshots.columns === 1)) {
    return unexplained > MAX_LEFT ? unknownNoise(unexplained) : undefined;
  }
  // Eigenvalues that the search did without are worth their cost only if much is left.
  const isNeeded = given === undefined && unexplained > MAX_SIGNAL_LEFT;
  const floor = pursuit.eigenvalues || isNeeded ? floorOf(workspace, found) : undefined;
  if (given !== undefined) return signalDoubt(manifold, found, given, floor?.rank);
  if (!floor) return undefined;
  const countsByResidual = (targets ?? maxResidual ?? penalty) === undefined;
  return (
    (floor.rank ? signalDoubt(manifold, found, floor.noisePower, floor.rank) : undefined) ??
    (countsByResidual ? hiddenDoubt(found, floor.rank) : undefined)
  );
}
