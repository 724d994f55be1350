// A planar array's grating lobes and sidelobes, as offsets in direction cosines.
import { Arena, vectorBytesOf, type VectorKernels } from '../numerics/arena.js';
import { azimuthDegOf } from './angles.js';
import { apertureOf, spreadOf } from './aperture.js';
import { EXACT_LEVEL, GRATING_LEVEL, patternAt } from './grating-lobes.js';
import { boxOf, type Cosines, cosinesAt, isInView, type View } from './view.js';

/** Samples of the pattern are this many radians of root mean square phase apart. */
const STEP_RADIANS = 0.5;
/** The least share of a lobe's top that its nearest sample has. */
const SAMPLED_SHARE = 0.7;
const MOST_STEPS = 1024;
/** Channels × samples, and channels × lobes climbed: a second or two each. An array that can be searched needs fewer samples. */
const MOST_SAMPLE_TERMS = 2 ** 30;
const MOST_CLIMB_TERMS = 2 ** 19;
const MOST_CLIMBS = 2 ** 14;
const VIEW_SAMPLES = 64;

export interface PlaneLobe {
  /** From the main lobe. The opposite offset has a lobe too. */
  offset: Cosines;
  level: number;
}

export const planePatternAt = (
  positions: readonly number[],
  heights: readonly number[],
  [x, z]: Cosines,
): number => patternAt(positions, x, heights, z);

/** The pattern at offsets from 0 to `reach[0]` steps along, and within `reach[1]` steps across, row by row. */
function samplePattern([along, across]: number[][], steps: number[], reach: number[]): Float64Array[] {
  const [channels, count, bytes] = [along.length, reach[0] + 1, vectorBytesOf(along.length)];
  const arena = new Arena<VectorKernels>('vectors');
  const [xs, zs] = [along, across].map((values) => arena.claimReals(values));
  const [columns, row, sums] = [count * bytes, bytes, 16 * count].map((size) => arena.claim(size));
  const { run, doubles } = arena;
  // A sample's phases are its column's plus its row's, so it is the product of two steering vectors.
  for (let at = 0; at < count; at++) run.steer(columns + at * bytes, xs, channels, -at * steps[0]);
  return Array.from({ length: 2 * reach[1] + 1 }, (_, index) => {
    run.steer(row, zs, channels, (index - reach[1]) * steps[1]);
    run.products(sums, columns, count, row, 1, bytes / 2);
    const levels = new Float64Array(count);
    for (let at = 0; at < count; at++)
      levels[at] = doubles[sums / 8 + 2 * at] ** 2 + doubles[sums / 8 + 2 * at + 1] ** 2;
    return levels;
  });
}

/** Climbs from a sample to the top of its lobe, by a parabola along each axis in turn. */
function climb([along, across]: number[][], start: Cosines, steps: number[]): PlaneLobe {
  const offset: Cosines = [...start];
  for (const share of [1, 1 / 2, 1 / 4, 1 / 16, 1 / 64]) {
    steps.forEach((step, axis) => {
      const [below, here, above] = [-1, 0, 1].map((side) =>
        planePatternAt(along, across, offset.with(axis, offset[axis] + side * share * step) as Cosines),
      );
      offset[axis] +=
        share *
        step *
        Math.max(-1, Math.min(1, (above - below) / (2 * Math.abs(2 * here - above - below)) || 0));
    });
  }
  return { offset, level: planePatternAt(along, across, offset) };
}

/** A sample that is higher than its neighbours. `top` gives its lobe, unless that is the main one or out of reach. */
interface Peak {
  level: number;
  distance: number;
  top: () => PlaneLobe | undefined;
}

/** Those within an offset of 2 that may reach `leastLevel`. On the principal axes no lobe is a slanted ridge. */
function peaksOf(positions: readonly number[], heights: readonly number[], leastLevel: number): Peak[] {
  const { principal, major, isCollinear } = apertureOf(positions, heights);
  const wanted = principal.map((values) =>
    Math.min(MOST_STEPS, 8 + Math.ceil((4 * Math.PI * spreadOf(values)) / STEP_RADIANS)),
  );
  if (isCollinear) wanted[1] = 0;
  const share = Math.min(1, Math.sqrt(MOST_SAMPLE_TERMS / (2 * wanted[0] * wanted[1] * positions.length)));
  const reach = wanted.map((count) => Math.ceil(share * count));
  const steps = reach.map((count) => count && 2 / count);
  const topFrom = (start: Cosines): PlaneLobe | undefined => {
    const top = climb(principal, start, steps);
    const [along, across] = top.offset;
    const offset: Cosines = [along * major[0] - across * major[1], along * major[1] + across * major[0]];
    const length = Math.hypot(along, across);
    return top.level >= leastLevel && length > steps[0] && length < 2.001
      ? { offset, level: top.level }
      : undefined;
  };
  const rows = samplePattern(principal, steps, reach);
  const peaks: Peak[] = [];
  rows.forEach((levels, row) =>
    levels.forEach((level, at) => {
      if (level < SAMPLED_SHARE * leastLevel || (at === 0 && row <= reach[1])) return;
      for (let up = -1; up <= 1; up++) {
        for (let side = -1; side <= 1; side++) if (rows[row + up]?.[at + side] > level) return;
      }
      const start: Cosines = [at * steps[0], (row - reach[1]) * steps[1]];
      peaks.push({ level, distance: Math.hypot(...start), top: () => topFrom(start) });
    }),
  );
  return peaks;
}

const affordable = (peaks: Peak[], channels: number): Peak[] =>
  peaks.slice(0, Math.min(MOST_CLIMBS, MOST_CLIMB_TERMS / channels));

/** Nearest first. Of very many, only the nearest. */
export function planeLobesOf(positions: readonly number[], heights: readonly number[]): PlaneLobe[] {
  const peaks = peaksOf(positions, heights, GRATING_LEVEL).sort(
    (one, other) => one.distance - other.distance,
  );
  return affordable(peaks, positions.length)
    .flatMap(({ top }) => top() ?? [])
    .sort((one, other) => Math.hypot(...one.offset) - Math.hypot(...other.offset));
}

/** A half-wavelength lattice's lobes at an offset of 2 join only opposite edges of the view, and do not count. */
export function planePeakSidelobeDb(positions: readonly number[], heights: readonly number[]): number {
  const peaks = peaksOf(positions, heights, 0.02 / positions.length).sort(
    (one, other) => other.level - one.level,
  );
  let highest = 1e-9;
  for (const { level, top } of affordable(peaks, positions.length)) {
    if (level < SAMPLED_SHARE * highest) break;
    const lobe = top();
    if (lobe && Math.hypot(...lobe.offset) < 1.999) highest = Math.max(highest, lobe.level);
  }
  return 10 * Math.log10(highest);
}

/** Whether two directions of the view are this far apart. At its very edges that is no news. */
function fitsInView([x, z]: Cosines, view: View): boolean {
  const sample = ([low, high]: number[], at: number): number => low + ((high - low) * at) / VIEW_SAMPLES;
  for (let row = 0; row <= VIEW_SAMPLES; row++) {
    for (let at = 0; at <= VIEW_SAMPLES; at++) {
      const [fromX, fromZ] = cosinesAt(sample(view.azimuth, at), sample(view.elevation, row));
      if (isInView(view, fromX + x / 0.98, fromZ + z / 0.98)) return true;
    }
  }
  return false;
}

/** Says so if two directions within the view look alike. `settings` name the view in azimuth, and any in elevation. */
export function planeGratingWarnings(lobes: PlaneLobe[], view: View, settings: [string, string?]): string[] {
  const spans = boxOf(view).map(([low, high]) => high - low);
  const nearest = lobes.find(
    ({ offset }) => offset.every((part, axis) => Math.abs(part) <= spans[axis]) && fitsInView(offset, view),
  );
  if (!nearest) return [];
  const [x, z] = nearest.offset.map((part) => Math.abs(+part.toFixed(3)));
  const halfDeg = Math.floor(10 * azimuthDegOf(Math.max(x, z) / 2)) / 10;
  const setting = settings[x >= z ? 0 : 1];
  return [
    `the array has a grating lobe: directions ${x} apart in sine and ${z} in the sine of elevation look alike. ` +
      (setting
        ? `Set ${setting} to where targets can be, such as [-${halfDeg}, ${halfDeg}]`
        : `A target more than ${halfDeg}° above or below boresight may be reported in the wrong direction`),
  ];
}

/** Of the directions that look like this one, that nearest the middle of the view; itself if none is in the view. */
export function foldIntoPlaneView(direction: Cosines, lobes: PlaneLobe[], view: View): Cosines {
  const middle = cosinesAt(
    (view.azimuth[0] + view.azimuth[1]) / 2,
    (view.elevation[0] + view.elevation[1]) / 2,
  );
  const distanceOf = ([x, z]: Cosines): number =>
    isInView(view, x, z) ? Math.hypot(x - middle[0], z - middle[1]) : Infinity;
  const isOutside = !isInView(view, ...direction);
  let best = direction;
  for (const { offset, level } of lobes) {
    for (const side of level > EXACT_LEVEL || isOutside ? [-1, 1] : []) {
      const alias: Cosines = [direction[0] + side * offset[0], direction[1] + side * offset[1]];
      if (distanceOf(alias) < distanceOf(best)) best = alias;
    }
  }
  return best;
}
