// Which of the Dopplers that fold into a cell is a target's own. The search weighs the transmitters' phases, and the
// fit weighs the range walk, which the array's errors cannot imitate. Both are nats of one likelihood.
import { squared } from '../../numerics/assembly/complex';
import { binsPerTurn } from '../../waveforms/assembly/waveform';
import { ALIASES, directionPriceOf, dopplerPriceOf, DOUBTFUL_NATS } from './doppler-prior';
import { fit } from './fit';
import { COMPANION_PRICE, shapeEvidenceFor } from './floor';
import { walkBlurOf } from './point-response';
import { atoms } from './search';
import { dopplerBins, PATCH_GAIN, SEARCH_MISMATCH, waveform } from './shape';
import { Group, Parameter, SavedGroup, Target } from './target';
import { IS_RESHAPED } from './terms';

/** The first order measures only about this share of a whole alias's walk or shape. */
const SEEN_SHARE = 0.35;

const saved = new SavedGroup();

/** Moves each member of a fitted group to the best of the aliases that the transmitters' phases cannot tell from its own. */
export function unfold(group: Group): void {
  for (let member = 0; member < group.size; member++) {
    const target = group.members[member];
    const first = target.doppler - dopplerBins * (nearest(target.doppler / dopplerBins) + ALIASES);
    for (let step = 0; step <= 2 * ALIASES && !target.isSpread; step++) {
      const bins = dopplerBins * nearest((first - target.doppler) / dopplerBins + step);
      if (bins !== 0) weighAlias(group, target, bins);
    }
  }
}

/** The array's errors cannot imitate a walk, but they can imitate a code's alias, which differs between transmitters. */
function unexplainedAround(target: Target): f64 {
  return fit.extended + (IS_RESHAPED ? target.mismatch : 0);
}

function weighAlias(group: Group, target: Target, bins: f64): void {
  const price = dopplerPriceOf(target.doppler + bins) - dopplerPriceOf(target.doppler);
  const left = fit.left;
  // A wrong alias leaves this much, by its walk or by a code's shape along range.
  const unlike =
    (walkBlurOf(bins) + min(1, squared(bins / dopplerBins)) * waveform.aliasMismatch) * target.energy;
  const seen = target.dopplerExcess / bins;
  const hoped = squared(seen / SEEN_SHARE) * unlike;
  const around = unexplainedAround(target);
  const isHopeful =
    seen > SEEN_SHARE / 3 &&
    shapeEvidenceFor(target, max(around, hoped), max(0, around - hoped)) > max(price, DOUBTFUL_NATS);
  const expected = unlike * (2 * seen - 1);
  let margin = price - shapeEvidenceFor(target, around + max(0, expected), around + max(0, -expected));
  if (!isHopeful && margin > DOUBTFUL_NATS) return;
  const isAlike = IS_RESHAPED
    ? abs(bins) === dopplerBins
    : atoms.coherenceAt(target.doppler, target.doppler + bins) > 1 - SEARCH_MISMATCH;
  if (!isAlike) return;
  if (isHopeful) {
    saved.save(group);
    target.values[Parameter.Doppler] += bins;
    // A wrong alias has drawn the peak about half way to its own shift.
    target.values[Parameter.Peak] += (binsPerTurn * bins) / (2 * dopplerBins);
    target.clearGains();
    fit.run(group, true);
    const after = unexplainedAround(target);
    margin = price - shapeEvidenceFor(target, after + (left - fit.left) / PATCH_GAIN, after);
    if (margin < 0) target.isAmbiguous = false;
    else saved.retreat(group, 0);
    target.lastDoppler = target.doppler;
    fit.run(group, margin >= 0);
  }
  target.isAmbiguous = target.isAmbiguous || abs(margin) < DOUBTFUL_NATS || (margin < 0 && !isHopeful);
}

/**
 * Of a fitted group that has an alias, and a rival that has none and costs `margin` more in the search, it gives the
 * likelier, fitted. The search knew nothing of the walk, nor of the unresolved echoes around that reach into the cell.
 */
export function likelierOf(group: Group, rival: Group, margin: f64): Group {
  const lead = group.strongest;
  if (margin + shapeEvidenceFor(lead, 0, fit.extended) > DOUBTFUL_NATS) return group;
  const left = fit.left;
  const after = fit.extended + lead.mismatch;
  let reduction: f64 = 0;
  for (let at = 0; at < group.size; at++) reduction += group.members[at].reduction;
  if (rival.size > 0) {
    fit.run(rival, true);
    reduction = (fit.left - left) / PATCH_GAIN;
  }
  margin = shapeEvidenceFor(lead, after + reduction, after) + priceOf(rival, after) - priceOf(group, after);
  const winner = margin < 0 ? rival : group;
  if (winner.size > 0) fit.run(winner);
  for (let at = 0; at < winner.size && abs(margin) < DOUBTFUL_NATS; at++)
    winner.members[at].isAmbiguous = true;
  return winner;
}

/** A member costs a target's price, or what leaving it out would cost if that is less. */
function priceOf(group: Group, unexplained: f64): f64 {
  let price: f64 = 0;
  for (let at = 0; at < group.size; at++) {
    const target = group.members[at];
    price += min(COMPANION_PRICE, shapeEvidenceFor(target, unexplained + target.reduction, unexplained));
    price +=
      dopplerPriceOf(target.doppler) - dopplerPriceOf(atoms.binsOf(0)) + directionPriceOf(target.x, target.z);
  }
  return price;
}
