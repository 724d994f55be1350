import { columnsOf } from '../numerics/matrix.js';
import type { Place } from '../radar/waveforms/model.js';
import { byTransmitter } from './beams.js';
import { locate } from './locate.js';
import { type Cell, type Reading, readCell, surplusOf, twistOf } from './reading.js';
import type { Survey } from './survey.js';

/** Doppler is tried this many pulse rates either side of what the pulses show, nearest first. */
const ALIASES = [1, 2];
/** Where the pulses show none, it is tried in this many steps over the span. */
const BLIND_STEPS = 8;
/** A reading that leaves more than this share of the energy is worth a second look. */
const POOR_FIT = 0.02;
const RESTING_BINS = 0.1;

/**
 * The best reading of a cell. Pulses give Doppler only modulo their rate, or not at all if the target fluctuates;
 * but each Doppler twists the transmitters differently, so a wrong one fits badly.
 */
export function bestReading(survey: Survey, cell: Cell): Reading {
  const { pulseRateHz } = survey.radar;
  const probe = columnsOf(cell.subspace, 0);
  const { peakBins, dopplerHz } = locate(survey, cell, probe);
  const placeAt = (hertz: number): Place => ({
    delayBins: peakBins - hertz * survey.waveform.binsPerHz,
    dopplerHz: hertz,
  });
  const plain = readCell(survey, cell, placeAt(dopplerHz ?? 0));
  // A wrong twist either leaves much unexplained or passes for several targets.
  const isFitted = plain.excess < Math.max(4 * plain.excessSigma, (POOR_FIT * plain.energy) / 2);
  if (isFitted && plain.targets.length < 2) return plain;

  // Much of the world is at rest, and little of it moves at exactly a blind speed.
  if (
    dopplerHz !== undefined &&
    Math.abs(dopplerHz) < (RESTING_BINS * pulseRateHz) / survey.window.dopplerBins
  )
    return plain;

  const scoreAt = (hertz: number): number => {
    const matched = twistOf(survey, cell.spot.rangeBin, placeAt(hertz)).map((part, at) =>
      at & 1 ? -part : part,
    );
    return survey.strongestBeam(byTransmitter(matched, probe));
  };
  const best =
    dopplerHz === undefined ? scanBlind(scoreAt, pulseRateHz) : scanAliases(scoreAt, dopplerHz, pulseRateHz);
  if (best === (dopplerHz ?? 0)) return plain;
  const other = readCell(survey, cell, placeAt(best));
  // Enough targets fit any twist.
  const isSparse = other.targets.length <= Math.max(1, survey.window.channels / 5);
  return isSparse && isClearlyBetter(survey, other, plain) ? other : plain;
}

/** Whether `other` removes most of what `plain` leaves, counting a price for each target. */
export function isClearlyBetter(survey: Survey, other: Reading, plain: Reading): boolean {
  const noise = survey.threshold * plain.cell.noisePower;
  const price = Math.max(noise, POOR_FIT * plain.energy);
  const saved = plain.excess - other.excess + price * (plain.targets.length - other.targets.length);
  return other.targets.length > 0 && saved > Math.max(0.75 * noise, 0.6 * surplusOf(plain));
}

function scanAliases(scoreAt: (hertz: number) => number, dopplerHz: number, pulseRateHz: number): number {
  const towardRest = dopplerHz > 0 ? -pulseRateHz : pulseRateHz;
  let [best, bestScore] = [dopplerHz, scoreAt(dopplerHz)];
  for (const hertz of ALIASES.flatMap((alias) => [
    dopplerHz + alias * towardRest,
    dopplerHz - alias * towardRest,
  ])) {
    // Aliases can twist alike; then the slower one stands.
    const score = scoreAt(hertz);
    if (score > (1 + POOR_FIT / 2) * bestScore) [best, bestScore] = [hertz, score];
  }
  return best;
}

function scanBlind(scoreAt: (hertz: number) => number, pulseRateHz: number): number {
  const hertzAt = (step: number): number => pulseRateHz * (step / BLIND_STEPS - 0.5);
  const scores = Array.from({ length: BLIND_STEPS + 1 }, (_, step) => scoreAt(hertzAt(step)));
  const top = scores.indexOf(Math.max(...scores));
  const middle = Math.max(1, Math.min(BLIND_STEPS - 1, top));
  const [below, here, above] = scores.slice(middle - 1, middle + 2);
  const curve = 2 * here - below - above;
  return hertzAt(curve > 0 ? middle + Math.max(-1, Math.min(1, (above - below) / (2 * curve))) : top);
}
