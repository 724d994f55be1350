import { sumOfSquares } from '../numerics/beams.js';
import { multiplyEach } from '../numerics/fft.js';
import { fillRamp } from '../numerics/phase.js';
import { createDoubles } from '../numerics/storage.js';

/** The share of energy that may stray from an even turning, where Doppler bins already confine the answer. */
const CONFINED_STRAY = 0.3;
/** Without them, the chance that a target of random phase passes for a steady one. */
const CHANCE_STEADY = 1e-4;
const LEAST_SIGMA_TURNS = 5e-4;

/**
 * How far a steady target's gain (interleaved, one a snapshot) turns from one snapshot to the next. That is its
 * Doppler in bins, modulo 1. Undefined if it does not turn evenly. `snr` is summed over snapshots.
 */
export function phaseSlope(
  gains: number[],
  snr: number,
  isConfined: boolean,
): { turns: number; sigmaTurns: number } | undefined {
  const count = gains.length / 2;
  if (count < (isConfined ? 2 : 4)) return undefined;
  let pairRe = 0;
  let pairIm = 0;
  for (let at = 2; at < gains.length; at += 2) {
    pairRe += gains[at - 2] * gains[at] + gains[at - 1] * gains[at + 1];
    pairIm += gains[at - 2] * gains[at + 1] - gains[at - 1] * gains[at];
  }
  const rough = Math.atan2(pairIm, pairRe) / (2 * Math.PI);

  // Unwound by the rough slope, the gains are nearly constant, and one least-squares step finds the rest.
  const unwound = createDoubles(gains.length);
  const ramp = createDoubles(gains.length);
  unwound.set(gains);
  fillRamp(ramp, 0, -rough);
  multiplyEach(unwound, ramp);
  let [meanRe, meanIm, tiltRe, tiltIm] = [0, 0, 0, 0];
  for (let snapshot = 0; snapshot < count; snapshot++) {
    meanRe += unwound[2 * snapshot] / count;
    meanIm += unwound[2 * snapshot + 1] / count;
    tiltRe += (snapshot - (count - 1) / 2) * unwound[2 * snapshot];
    tiltIm += (snapshot - (count - 1) / 2) * unwound[2 * snapshot + 1];
  }
  const meanEnergy = meanRe ** 2 + meanIm ** 2;
  const leverage = (count * (count * count - 1)) / 12;
  const radians = (tiltIm * meanRe - tiltRe * meanIm) / (meanEnergy * leverage);
  const stray = 1 - (meanEnergy * (count + radians ** 2 * leverage)) / sumOfSquares(gains);
  if (
    !(stray < (isConfined ? CONFINED_STRAY : Math.min(CONFINED_STRAY, CHANCE_STEADY ** (2 / (count - 2)))))
  ) {
    return undefined;
  }
  const noiseShare = Math.max(1 / snr, stray / (2 * count));
  const sigmaTurns = Math.sqrt((6 * noiseShare) / (count * count - 1)) / (2 * Math.PI);
  return { turns: rough + radians / (2 * Math.PI), sigmaTurns: Math.hypot(sigmaTurns, LEAST_SIGMA_TURNS) };
}
