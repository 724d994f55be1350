// One target, one id: what a track's neighbours mean for it.
import type { Axis } from './axis.js';
import { isDueToConfirm, type Life } from './life.js';
import { firstFrom } from './measurement.js';
import { type Scales, unfold } from './scales.js';

/** Squared deviations, summed over range, bearing and their rates, within which two tracks are one target. */
const SAME_SQUARED = 12;
const NEIGHBOUR_BINS = 2;
const SWERVE_SECONDS = 1;

/** The change of velocity over which a track that was lost is still recognised. */
const swerveMps = ({ accelerationMps2 }: Scales): number => accelerationMps2 * SWERVE_SECONDS;

/** Confirms the tracks that are due, unless they continue or repeat another. Returns those that remain. */
export function settleIdentities(lives: Life[], scales: Scales): Life[] {
  const due = lives.filter((life) => isDueToConfirm(life, scales));
  const coasting = lives.filter(({ isConfirmed, missedWindows }) => isConfirmed && missedWindows > 0);
  if (due.length + coasting.length === 0) return lives;
  const gone = new Set<Life>();
  const placed = lives
    .map((life) => ({ life, rangeM: life.estimate.mean.range.p }))
    .sort((a, b) => a.rangeM - b.rangeM);

  function neighboursOf(life: Life, driftM: number): Life[] {
    const rangeM = life.estimate.mean.range.p;
    const reachM = NEIGHBOUR_BINS * scales.rangeBinM + driftM;
    return placed
      .slice(firstFrom(placed, rangeM - reachM), firstFrom(placed, rangeM + reachM))
      .map((entry) => entry.life)
      .filter(
        (other) =>
          other !== life && other.isConfirmed && !gone.has(other) && isUnresolved(life, other, scales),
      );
  }

  for (const life of due) {
    const neighbours = neighboursOf(life, swerveMps(scales) * (life.seenTime - life.bornTime));
    const lost = neighbours.filter(({ seenTime }) => seenTime <= life.bornTime);
    // Two targets that the radar cannot part give one echo between them, which is no third target.
    if (lost.length > 1) continue;
    if (lost.length === 1) takeOver(lost[0], life, gone);
    else if (neighbours.some((other) => isSame(life, other))) gone.add(life);
    else life.isConfirmed = true;
  }
  for (const life of coasting) {
    if (life.missedWindows === 0 || gone.has(life)) continue;
    const seen = neighboursOf(life, 0).filter(({ missedWindows }) => missedWindows === 0);
    life.isMasked = seen.length > 0;
    // A track that has coasted for long is vague enough to match any neighbour.
    const twin = life.missedWindows <= 2 ? seen.find((other) => isSame(life, other)) : undefined;
    if (twin && life.id < twin.id) takeOver(life, twin, gone);
    else if (twin) gone.add(life);
  }
  return lives.filter((life) => !gone.has(life));
}

function takeOver(elder: Life, younger: Life, gone: Set<Life>): void {
  const { estimate, seenTime, missedWindows, missedSeconds } = younger;
  Object.assign(elder, { estimate, seenTime, missedWindows, missedSeconds, isMasked: false });
  elder.credit = Math.max(elder.credit, younger.credit);
  gone.add(younger);
}

/** Whether two tracks at about one range also share a beam and a Doppler bin. */
function isUnresolved(
  { estimate: { mean: a } }: Life,
  { estimate: { mean: b } }: Life,
  scales: Scales,
): boolean {
  const rateGapMps = Math.abs(unfold(a.range.v, b.range.v, scales) - b.range.v);
  return (
    rateGapMps < Math.max(scales.rateBinMps, swerveMps(scales)) + 3 * Math.sqrt(a.range.vv + b.range.vv) &&
    Math.abs(Math.sin(a.bearing.p) - Math.sin(b.bearing.p)) < scales.beamwidth
  );
}

const isSame = ({ estimate: { mean: a } }: Life, { estimate: { mean: b } }: Life): boolean =>
  squaredDistance(a.range, b.range) + squaredDistance(a.bearing, b.bearing) < SAME_SQUARED;

const squaredDistance = (a: Axis, b: Axis): number =>
  (a.p - b.p) ** 2 / (a.pp + b.pp) + (a.v - b.v) ** 2 / (a.vv + b.vv);
