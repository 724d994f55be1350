// Where an array is too wide for the paper's plane waves and single delay.
import { nearField } from '../array/geometry.js';
import { type Radar, wavelengthM } from './radar.js';
import { rangeAxis } from './range-axis.js';

/** Pairs share a code's delay while no path differs from the origin's by more than this share of a chip. */
const SHARED_DELAY_CHIPS = 1 / 8;
/** Plane waves serve while the far field starts within this many range bins, */
const NEAR_FIELD_BINS = 4;
/** and while the pairs see a target within this many bins of each other. */
const RANGE_SPREAD_BINS = 1 / 4;

/** A measure of the transmitters and of the receivers, in metres. */
function eachSideM(radar: Radar, measure: (x: number[], z: number[]) => number): number[] {
  return (['tx', 'rx'] as const).map((side) => {
    const x = radar[`${side}Positions`];
    return wavelengthM(radar) * measure(x, radar[`${side}Heights`] ?? x.map(() => 0));
  });
}

/** Whether each antenna pair has its own delay, besides its own phase. */
export function hasPairDelays(radar: Radar): boolean {
  if (radar.propagation !== 'exact') return false;
  if (radar.waveform.kind !== 'zadoff-chu') return true;
  const [txM, rxM] = eachSideM(radar, (x, z) => Math.max(...x.map((own, at) => Math.hypot(own, z[at]))));
  return txM + rxM > SHARED_DELAY_CHIPS * 2 * rangeAxis(radar).binM;
}

/** One line, if the radar does not say how waves propagate and is wide enough for that to matter. */
export function propagationWarnings(radar: Radar): string[] {
  if (radar.propagation) return [];
  const span = (values: number[]): number => Math.max(...values) - Math.min(...values);
  const [txM, rxM] = eachSideM(radar, (x, z) => Math.hypot(span(x), span(z)));
  const farFieldM = nearField(radar) * wavelengthM(radar);
  const { binM } = rangeAxis(radar);
  const advice = 'set radar.propagation to exact for real echoes, or to plane to keep plane waves';
  if (farFieldM > NEAR_FIELD_BINS * binM) {
    return [`this array sees curved wavefronts within ${+farFieldM.toPrecision(2)} m: ${advice}`];
  }
  const spreadBins = (txM + rxM) / (2 * binM);
  return spreadBins > RANGE_SPREAD_BINS
    ? [`this array's pairs see a target up to ${+spreadBins.toPrecision(2)} range bins apart: ${advice}`]
    : [];
}
