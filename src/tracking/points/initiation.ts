import { tentativeTrack } from '../track-logic.js';
import type { Scales } from '../scales.js';
import type { Initiator } from '../tracker.js';
import { firstFrom, type Measurement } from './measurement.js';

const CLEAR_SNR_DB = 15;
/** Sidelobe ghosts lie at least this far below their source, and within this many range bins of it. */
const SIDELOBE_DB = 12;
const SIDELOBE_BINS = 2;

/** The share of a hit that a measurement is worth to a tentative track. Ghosts are weak, or beside strong echoes. */
export function hitWeight({ rangeM, snrDb }: Measurement, all: Measurement[], { rangeBinM }: Scales): number {
  const reachM = SIDELOBE_BINS * rangeBinM;
  for (let at = firstFrom(all, rangeM - reachM); at < all.length && all[at].rangeM < rangeM + reachM; at++) {
    if (all[at].snrDb > snrDb + SIDELOBE_DB) return 1 / 4;
  }
  return snrDb < CLEAR_SNR_DB ? 2 / 3 : 1;
}

/** Begins a tentative track on each unassigned measurement, strongest first, up to `maxTracks`. */
export function createInitiator<Estimate>(
  estimateFrom: (first: Measurement) => Estimate,
  scales: Scales,
): Initiator<Measurement, Estimate> {
  let nextId = 1;
  return (tracks, unassigned, all, time) =>
    tracks.concat(
      unassigned
        .toSorted((a, b) => b.snrDb - a.snrDb)
        .slice(0, scales.maxTracks - tracks.length)
        .map((first) => tentativeTrack(nextId++, estimateFrom(first), hitWeight(first, all, scales), time)),
    );
}
