// Finds the samples whose prediction errors stand out from a segment's others. The cube root of a sum of squares is
// nearly normal (Wilson and Hilferty, 1931), so a median and a spread describe it.

/** A run of bad samples has one this many deviations above the median, and goes on while they are so many. */
const PEAK_DEVIATIONS = 7;
const EDGE_DEVIATIONS = 2;
/** The prediction spreads a strong burst over its neighbours, so one search takes only errors this near the largest. */
const LEAST_SHARE = 0.03;
/**
 * Where the taper is lower than the first of these, an error counts only as far as it reaches the profile: a strong
 * echo's sidelobes leave some there. Below the second it has no say in the median either.
 */
const FULL_TAPER = 0.8;
const LEAST_TAPER = 0.1;
/** The lower quartile of a normal lies this many deviations below its median. */
const QUARTILE_DEVIATIONS = 0.6745;
/** The median and quartile are taken from about this many samples. */
const RANKED = 128;
/** Weights of ¼, ½ and ¼ average as well as this many equal ones. */
const SMOOTHED_SAMPLES = 8 / 3;

/**
 * Sets `marks` on the runs that stand out in `errors`, and returns their median. A run must also stand out in
 * `evidence`, which is the part of each error that counts. Noise alone makes an error a mean of `looks` exponential
 * values. The median is taken as at least `least`, and a peak must be `leastRatio` times it.
 */
export type OutlierSearch = (
  errors: Float64Array,
  evidence: Float64Array,
  marks: Uint8Array,
  looks: number,
  least: number,
  leastRatio: number,
) => number;

export function createOutlierSearch(taper: Float64Array): OutlierSearch {
  const samples = taper.length;
  const reaches = taper.map((weight) => Math.min(1, weight / FULL_TAPER) ** 2);
  const [smoothed, counted] = [0, 1].map(() => new Float64Array(samples));
  const stride = Math.ceil(samples / RANKED);
  const ranked = new Float32Array(Math.ceil(samples / stride));
  return (errors, evidence, marks, looks, least, leastRatio) => {
    smooth(smoothed, errors);
    // What is marked already was filled in, so it has no error, and would pull the median down.
    let count = 0;
    for (let at = 0; at < samples; at += stride)
      if (!marks[at] && taper[at] >= LEAST_TAPER) ranked[count++] = smoothed[at];
    ranked.fill(Infinity, count).sort();
    const median = Math.max(least, ranked[count >> 1]);
    // Errors that the receivers share, as those of a dense scene are, spread more widely than noise.
    const measured = (1 - Math.cbrt(ranked[count >> 2] / ranked[count >> 1])) / QUARTILE_DEVIATIONS;
    const deviation = Math.max(1 / (3 * Math.sqrt(SMOOTHED_SAMPLES * looks)), measured || 0);
    smooth(counted, evidence);
    let largest = 0;
    for (let at = 0; at < samples; at++) {
      counted[at] = median + reaches[at] * (counted[at] - median);
      if (!marks[at] && counted[at] > largest) largest = counted[at];
    }
    const near = LEAST_SHARE * largest;
    const peak = Math.max(near, median * Math.max(leastRatio, (1 + PEAK_DEVIATIONS * deviation) ** 3));
    const edge = Math.max(
      near,
      median * Math.max(Math.sqrt(leastRatio), (1 + EDGE_DEVIATIONS * deviation) ** 3),
    );
    for (let at = 0; largest > peak && at < samples; at++) {
      if (!(counted[at] > peak)) continue;
      let first = at;
      while (first > 0 && smoothed[first - 1] > edge) first--;
      while (at + 1 < samples && smoothed[at + 1] > edge) at++;
      marks.fill(1, first, at + 1);
    }
    return median;
  };
}

function smooth(into: Float64Array, values: Float64Array): void {
  for (let at = 0; at < values.length; at++) {
    const beside = values[at > 0 ? at - 1 : at] + values[at + 1 < values.length ? at + 1 : at];
    into[at] = 0.5 * values[at] + 0.25 * beside;
  }
}
