import { assign, type Pairing } from './assignment.js';
import type { Life } from './life.js';
import { firstFrom, type Measurement } from './measurement.js';

/** That a target is detected in a window, against that it is missed. */
const DETECTION_ODDS = 9;

/**
 * Gives each track at most one of `measurements`, which are sorted by range. A pairing's gain is the log of its
 * likelihood over `ghostDensity`. Confirmed tracks choose first, so that a stray detection cannot unseat one.
 */
export function associate(lives: Life[], measurements: Measurement[], ghostDensity: number): Pairing[] {
  const taken = measurements.map(() => false);
  const rangeVariance = measurements.reduce((most, each) => Math.max(most, each.rangeVariance), 0);

  function choose(isConfirmed: boolean): Pairing[] {
    const candidates: Pairing[] = [];
    for (let track = 0; track < lives.length; track++) {
      if (lives[track].isConfirmed !== isConfirmed) continue;
      const { estimate } = lives[track];
      const reachM = estimate.reachM(rangeVariance);
      const end = firstFrom(measurements, estimate.mean.range.p + reachM);
      for (let at = firstFrom(measurements, estimate.mean.range.p - reachM); at < end; at++) {
        const ratio = taken[at] ? 0 : (DETECTION_ODDS * estimate.likelihood(measurements[at])) / ghostDensity;
        if (ratio > 1) candidates.push({ track, measurement: at, gain: Math.log(ratio) });
      }
    }
    return assign(candidates);
  }

  const first = choose(true);
  for (const { measurement } of first) taken[measurement] = true;
  return first.concat(choose(false));
}
