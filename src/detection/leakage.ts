import { gainsOf, orthonormal, sumOfSquares } from '../numerics/beams.js';
import type { ComplexMatrix } from '../numerics/matrix.js';
import type { Spot } from './cell-reader.js';
import type { Echo } from './echo.js';
import type { Survey } from './survey.js';

/** A leak of fewer noise powers than this is not worth a null. */
const LEAST_NULLED = 4;
/** A signature that holds this many times its predicted leak hides a new target, and is not nulled. */
const SURPRISE = 4;

/** What the targets found so far put into a spot. */
export interface Leakage {
  /** Orthonormal. */
  nulls: ComplexMatrix[];
  /** The energy that may remain after nulling. */
  remnant: number;
}

/** The echoes worth a null in a spot, strongest first. Half of the channels are always left to search with. */
export function leakingEchoes({ echoes, window, dead }: Survey, spot: Spot, noisePower: number): Echo[] {
  const leaking: Echo[] = [];
  for (const echo of echoes) {
    const leak = echo.leak(spot);
    if (!(leak > LEAST_NULLED * noisePower)) continue;
    let at = leaking.length;
    for (; at > 0 && leaking[at - 1].leak(spot) < leak; at--) leaking[at] = leaking[at - 1];
    leaking[at] = echo;
  }
  const most = (window.channels - dead.nulls.length) >> 1;
  return leaking.length > most ? leaking.slice(0, most) : leaking;
}

/** What known leaks explain of a spot: the nulls, and the energy along them. */
export function leakageAt(
  survey: Survey,
  spot: Spot,
  noisePower: number,
): Leakage & { nulledEnergy: number } {
  const leaking = leakingEchoes(survey, spot, noisePower);
  const signatures = leaking.map((echo) => echo.signature(spot.rangeBin));
  const heard = signatures.map((signature) => sumOfSquares(survey.listen(spot, signature)));
  const nulled = leaking.filter((_, at) => {
    // The other leaks show along this signature too.
    let amplitude = 0;
    leaking.forEach((other, otherAt) => {
      const overlap = otherAt === at ? 1 : sumOfSquares(gainsOf(signatures[at], signatures[otherAt]));
      amplitude += Math.sqrt(overlap * other.leak(spot));
    });
    return heard[at] < SURPRISE * amplitude ** 2 + survey.threshold * noisePower;
  });
  let [remnant, nulledEnergy] = [0, 0];
  for (const echo of survey.echoes)
    remnant += echo.remnant(spot) + (nulled.includes(echo) ? 0 : echo.leak(spot));
  const nulls = orthonormal([...survey.dead.nulls, ...nulled.map((echo) => echo.signature(spot.rangeBin))]);
  for (const beam of nulls)
    nulledEnergy += signatures.includes(beam)
      ? heard[signatures.indexOf(beam)]
      : sumOfSquares(survey.listen(spot, beam));
  return { nulls, remnant, nulledEnergy };
}
