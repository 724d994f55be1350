// Merges neighbouring tracks, so that each target keeps one id.
import { isDueToConfirm } from '../track-logic.js';
import type { Scales } from '../scales.js';
import type { FilterBank, PointTrack } from './filter-bank.js';

/** Confirms the tracks that are due, unless they continue or repeat another. Returns those that remain. */
export function mergeAndConfirm(tracks: PointTrack[], bank: FilterBank, scales: Scales): PointTrack[] {
  bank.keep(tracks);
  const due = tracks.filter((track) => isDueToConfirm(track, scales));
  const coasting = tracks.filter(({ isConfirmed, missedWindows }) => isConfirmed && missedWindows > 0);
  if (due.length + coasting.length === 0) return tracks;
  const deleted = new Set<PointTrack>();
  const isSeen = (track: PointTrack): boolean => track.missedWindows === 0 && !deleted.has(track);
  const isSame = (one: PointTrack, other: PointTrack): boolean =>
    bank.run.isSame(one.estimate, other.estimate) === 1;

  function takeOver(older: PointTrack, newer: PointTrack): void {
    const { lastHitTime, missedWindows, missedSeconds } = newer;
    bank.exchange(older, newer);
    Object.assign(older, { lastHitTime, missedWindows, missedSeconds, isMasked: false });
    older.score = Math.max(older.score, newer.score);
    deleted.add(newer);
  }

  for (const track of due) {
    const neighbours = bank
      .neighboursOf(track, track.lastHitTime - track.firstHitTime)
      .filter((other) => !deleted.has(other));
    const lost = neighbours.filter(({ lastHitTime }) => lastHitTime <= track.firstHitTime);
    // Two targets that the radar cannot part give one echo between them, which is no third target.
    if (lost.length > 1) continue;
    if (lost.length === 1) takeOver(lost[0], track);
    else if (neighbours.some((other) => isSame(track, other))) deleted.add(track);
    else track.isConfirmed = true;
  }
  for (const track of coasting) {
    if (track.missedWindows === 0 || deleted.has(track)) continue;
    const seen = bank.neighboursOf(track, 0).filter(isSeen);
    track.isMasked = seen.length > 0;
    // A track that has coasted for long is vague enough to match any neighbour.
    const duplicate = track.missedWindows <= 2 ? seen.find((other) => isSame(track, other)) : undefined;
    if (duplicate && track.id < duplicate.id) takeOver(track, duplicate);
    else if (duplicate) deleted.add(track);
  }
  return deleted.size === 0 ? tracks : tracks.filter((track) => !deleted.has(track));
}
