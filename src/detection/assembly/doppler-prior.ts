// How likely each Doppler and direction is before the data are seen, as a price in nats.
import { dopplerBins } from './shape';

/** The Dopplers that are reported, in bins, and whether a direction is. */
declare const lowestDoppler: f64;
declare const highestDoppler: f64;
declare const hasFieldOfView: bool;
declare function isInView(x: f64, z: f64): bool;

/** Doppler is tried this many pulse rates either side of what the pulses show. */
export const ALIASES = 2;
/** A radar is built for its targets' speeds, so one beyond its span is less likely by this much. */
const ALIAS_PRICE = 8.0;
/** A rival within this many nats leaves a detection's speed in doubt. */
export const DOUBTFUL_NATS = 3.0;

/** Slow targets are the commoner, as 1 / Doppler², and what is at rest is always to be expected. */
export function dopplerPriceOf(doppler: f64): f64 {
  const bins = abs(doppler);
  const isBeyondSpan = bins > <f64>dopplerBins / 2 + min(0.5, <f64>dopplerBins / 8);
  const isUnwanted = bins > 1 && (doppler < lowestDoppler || doppler > highestDoppler);
  return 2 * Math.log(1 + bins) + ALIAS_PRICE * (f64(isBeyondSpan) + 3 * f64(isUnwanted));
}

export function directionPriceOf(x: f64, z: f64): f64 {
  return hasFieldOfView && !isInView(x, z) ? 2 * ALIAS_PRICE : 0;
}
