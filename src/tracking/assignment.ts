import { munkres } from 'munkres';

/** A track and a measurement that may belong together, by index. `gain`, above 0, is what pairing them is worth. */
export interface Pairing {
  track: number;
  measurement: number;
  gain: number;
}

/** The pairings of greatest total gain that use no track or measurement twice. */
export type Assigner = (candidates: Pairing[]) => Pairing[];

export const createAssigner = (): Assigner => (candidates) => {
  const [rows, columns] = [new Map<number, number>(), new Map<number, number>()];
  for (const { track, measurement } of candidates) {
    if (!rows.has(track)) rows.set(track, rows.size);
    if (!columns.has(measurement)) columns.set(measurement, columns.size);
  }
  // Munkres pairs every row that it can, so a pair that is no candidate costs the same as staying apart.
  const costs = Array.from(rows, () => new Float64Array(columns.size));
  const placed = candidates.map(({ track, measurement }) => [
    rows.get(track) ?? 0,
    columns.get(measurement) ?? 0,
  ]);
  placed.forEach(([row, column], at) => (costs[row][column] = -candidates[at].gain));
  const chosen = new Map(munkres(costs));
  return candidates.filter((_, at) => chosen.get(placed[at][0]) === placed[at][1]);
};
