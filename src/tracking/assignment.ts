import { munkres } from 'munkres';

/** A track and a measurement that may belong together, by index. `gain`, above 0, is what pairing them is worth. */
export interface Pairing {
  track: number;
  measurement: number;
  gain: number;
}

/** Numbers the distinct values from 0. */
const placesOf = (values: number[]): number[] => {
  const places = new Map([...new Set(values)].map((value, place) => [value, place]));
  return values.map((value) => places.get(value) ?? 0);
};

/**
 * The pairings of greatest total gain that use no track or measurement twice. Munkres needs a full matrix, so it is
 * given only the candidates that compete for a track or a measurement.
 */
export function assign(candidates: Pairing[]): Pairing[] {
  const [ofTrack, ofMeasurement]: number[][] = [[], []];
  for (const { track, measurement } of candidates) {
    ofTrack[track] = (ofTrack[track] ?? 0) + 1;
    ofMeasurement[measurement] = (ofMeasurement[measurement] ?? 0) + 1;
  }
  const rivals = candidates.filter(
    ({ track, measurement }) => ofTrack[track] > 1 || ofMeasurement[measurement] > 1,
  );
  const rows = placesOf(rivals.map(({ track }) => track));
  const columns = placesOf(rivals.map(({ measurement }) => measurement));
  const width = new Set(columns).size;
  // Munkres pairs every row that it can, even at infinite cost. A pair that is no candidate costs 0, and is ignored.
  const costs = Array.from(new Set(rows), () => new Float64Array(width));
  rivals.forEach(({ gain }, at) => (costs[rows[at]][columns[at]] = -gain));
  const chosen = new Map(munkres(costs));
  const losers = new Set(rivals.filter((_, at) => chosen.get(rows[at]) !== columns[at]));
  return candidates.filter((candidate) => !losers.has(candidate));
}
