import { azimuthDegOf } from './angles.js';
import { type GridAtoms, steering } from './atoms.js';
import { beamSpectrum } from './spectrum.js';

/** A lobe with this share of the main one's power is told from it by little or nothing. */
export const GRATING_LEVEL = 0.97;
export const EXACT_LEVEL = 0.9999;

export interface Lobe {
  /** In sine from the main lobe, on either side. */
  offset: number;
  level: number;
}

/** The beam pattern's power, 1 at its peak, at these offsets from it in direction cosines. A line has no `heights`. */
export function patternAt(
  positions: readonly number[],
  x: number,
  heights?: readonly number[],
  z = 0,
): number {
  let [re, im] = [0, 0];
  for (let at = 0; at < positions.length; at++) {
    const phase = 2 * Math.PI * (positions[at] * x + (heights ? heights[at] * z : 0));
    re += Math.cos(phase);
    im += Math.sin(phase);
  }
  return (re * re + im * im) / positions.length ** 2;
}

/** The sidelobes up to an offset of 2 that reach `leastLevel`, each at its own top, nearest first. */
function sidelobesOf(
  { positions, spreadWavelengths }: Pick<GridAtoms, 'positions' | 'spreadWavelengths'>,
  leastLevel: number,
): Lobe[] {
  // The spectrum of an echo from sine -1 is the pattern at offsets 0 to 2.
  const echo = steering(positions, [-1]);
  const points = Math.min(2 ** 17, 64 + Math.ceil(24 * spreadWavelengths));
  const [levels, step] = [beamSpectrum(positions, echo, points), 2 / (points - 1)];
  const lobes: Lobe[] = [];
  for (let at = 1; at < points; at++) {
    if (levels[at] < 0.85 * leastLevel || levels[at] <= levels[at - 1] || levels[at] < (levels[at + 1] ?? 0))
      continue;
    let offset = at * step;
    for (let width = step; width > step / 100; width /= 16) {
      const [below, here, above] = [-width, 0, width].map((shift) => patternAt(positions, offset + shift));
      offset += width * Math.max(-1, Math.min(1, (above - below) / (2 * (2 * here - above - below)) || 0));
    }
    offset = Math.min(2, offset);
    const level = patternAt(positions, offset);
    if (level >= leastLevel) lobes.push({ offset, level });
  }
  return lobes;
}

export const gratingLobesOf = (atoms: GridAtoms): Lobe[] => sidelobesOf(atoms, GRATING_LEVEL);

/** Says so if two directions within the view look alike. At its very edges that is no news. */
export function gratingWarnings(lobes: Lobe[], [low, high]: [number, number], setting: string): string[] {
  const [nearest] = lobes;
  if (!nearest || nearest.offset > 0.98 * (high - low)) return [];
  const halfDeg = Math.floor(10 * azimuthDegOf(nearest.offset / 2)) / 10;
  return [
    `the array has a grating lobe: directions ${+nearest.offset.toPrecision(3)} apart in sine look alike. ` +
      `Set ${setting} to where targets can be, such as [-${halfDeg}, ${halfDeg}]`,
  ];
}

/** Of the directions that look like `sine`, the one nearest the middle of the view; `sine` itself if none is in it. */
export function foldIntoView(sine: number, lobes: Lobe[], [low, high]: [number, number]): number {
  const isInView = (each: number): boolean => each >= low && each <= high;
  let best = sine;
  for (const { offset, level } of lobes) {
    const alias = sine + (2 * sine > low + high ? -offset : offset);
    const isNearer = Math.abs(2 * alias - low - high) < Math.abs(2 * best - low - high);
    if (isNearer && isInView(alias) && (level > EXACT_LEVEL || !isInView(sine))) best = alias;
  }
  return best;
}

/** A half-wavelength array's lobe at an offset of 2 joins only the two ends of the view, and does not count. */
export function peakSidelobeDb(atoms: GridAtoms): number {
  const lobes = sidelobesOf(atoms, 0.02 / atoms.channels).filter(({ offset }) => offset < 1.999);
  return 10 * Math.log10(lobes.reduce((most, { level }) => Math.max(most, level), 1e-9));
}
