// Which of the Dopplers that fold into a cell is a target's own. The search weighs the transmitters' phases, and the
// fit weighs the range walk, which the array's errors cannot imitate. Both are nats of one likelihood.
import { squared } from '../../numerics/assembly/complex';
import { binsPerTurn } from '../../waveforms/assembly/waveform';
import { SEARCH_MISMATCH } from './atoms';
import { ALIASES, dopplerPriceOf, DOUBTFUL_NATS } from './doppler-prior';
import { fit } from './fit';
import { COMPANION_PRICE, shapeEvidenceFor } from './floor';
import { walkBlurOf } from './point-response';
import { residual } from './residual';
import { atoms } from './search';
import { dopplerBins, PATCH_GAIN, waveform } from './shape';
import { Group, Parameter, SavedGroup, Target } from './target';

/** The measured walk falls short of a long one, so an alias is fitted if this share of its walk is seen. */
const SEEN_WALK = 0.15;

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

function weighAlias(group: Group, target: Target, bins: f64): void {
  const price = dopplerPriceOf(target.doppler + bins) - dopplerPriceOf(target.doppler);
  const left = fit.left;
  // A wrong alias leaves this much by its walk, and this much by a code's shape along range.
  const walked = walkBlurOf(bins) * target.energy;
  const reshaped = abs(bins) === dopplerBins ? waveform.aliasMismatch * target.energy : 0;
  const seen = target.walkExcess / bins;
  const hoped = max(seen > SEEN_WALK ? 8 * squared(seen) * walked : 0, min(2 * reshaped, left - fit.noise));
  const isHopeful = hoped > max(fit.extended, reshaped / 2) && shapeEvidenceFor(target, hoped, 0) > price;
  const expected = walked * (2 * seen - 1) - reshaped;
  let margin =
    price - shapeEvidenceFor(target, fit.extended + max(0, expected), fit.extended + max(0, -expected));
  if (!isHopeful && margin > DOUBTFUL_NATS) return;
  const isReshaped = reshaped > SEARCH_MISMATCH * target.energy;
  if (!isReshaped && atoms.coherenceAt(target.doppler, target.doppler + bins) < 1 - SEARCH_MISMATCH) return;
  if (isHopeful) {
    saved.save(group);
    target.values[Parameter.Doppler] += bins;
    // A wrong alias has drawn the peak about half way to its own shift.
    target.values[Parameter.Peak] += (binsPerTurn * bins) / (2 * dopplerBins);
    target.clearGains();
    fit.run(group, true);
    margin = price - shapeEvidenceFor(target, fit.extended + (left - fit.left) / PATCH_GAIN, fit.extended);
    if (margin < 0) target.isAmbiguous = false;
    else saved.retreat(group, 0);
    fit.run(group, margin >= 0);
  }
  target.isAmbiguous = target.isAmbiguous || abs(margin) < DOUBTFUL_NATS || (margin < 0 && !isHopeful);
}

/**
 * Of a fitted group that has an alias, and a rival that has none and costs `margin` more in the search, it gives the
 * likelier, fitted.
 */
export function likelierOf(group: Group, rival: Group, margin: f64): Group {
  const lead = group.strongest;
  const extended = fit.extended;
  // Echoes around that are not yet resolved reach into the cell from any direction, so an alias must stand out of them.
  for (let at = 0; at < group.size; at++) {
    const target = group.members[at];
    const price = dopplerPriceOf(target.doppler) - dopplerPriceOf(atoms.binsOf(0));
    if (price > DOUBTFUL_NATS)
      margin = min(margin, (residual.liveChannels * target.reduction) / extended - price - COMPANION_PRICE);
  }
  let winner = margin < 0 && rival.size === 0 ? rival : group;
  if (rival.size > 0 && margin + shapeEvidenceFor(lead, 0, extended) < DOUBTFUL_NATS) {
    fit.run(rival, true);
    margin += shapeEvidenceFor(lead, fit.extended, extended);
    if (margin < 0) winner = rival;
    fit.run(winner);
  }
  for (let at = 0; at < winner.size && abs(margin) < DOUBTFUL_NATS; at++)
    winner.members[at].isAmbiguous = true;
  return winner;
}
