import { DEGREES_PER_RADIAN } from '../../array/angles.js';
import type { Detection } from '../../flow.js';
import type { Scales } from '../scales.js';

/** The exports of `assembly/filters.ts` that take a window's measurements: in order of range, from index 0. */
export interface MeasureKernels {
  measure(
    index: number,
    rangeM: number,
    rangeSigmaM: number,
    rateMps: number,
    rateSigmaMps: number,
    sine: number,
    sineSigma: number,
  ): void;
  measureRoll(index: number, sine: number, upSine: number, upSigma: number): void;
}

export const SINE_SPAN = 2;
/** A range of this many times the radar's own is no measurement, and could overflow the filter. */
const FURTHEST_SPANS = 10;

/** A detection that the filters hold under `index`, until the next window. */
export interface Measurement {
  rangeM: number;
  snrDb: number;
  index: number;
}

/** Gives the filters the usable detections, nearest first. */
export function measure(detections: Detection[], filters: MeasureKernels, scales: Scales): Measurement[] {
  const furthestM = FURTHEST_SPANS * scales.rangeSpanM;
  const isUsable = ({ rangeM, sine, rangeSigmaM, sineSigma }: Detection): boolean =>
    Math.abs(rangeM) < furthestM && Number.isFinite(sine + rangeSigmaM + sineSigma);
  // Not `map`, whose arrays change their layout once it is optimised, so that their readers are compiled again.
  const measurements: Measurement[] = [];
  detections
    .filter(isUsable)
    .sort(byRange)
    .forEach((detection, index) => {
      const { rangeM, rangeSigmaM, rangeRateMps, rangeRateSigmaMps, sine, sineSigma, snrDb } = detection;
      filters.measure(index, rangeM, rangeSigmaM, rangeRateMps, rangeRateSigmaMps, sine, sineSigma);
      if (detection.elevationDeg !== undefined) measureRoll(detection, index, filters);
      measurements.push({ rangeM, snrDb, index });
    });
  return measurements;
}

const byRange = (a: Detection, b: Detection): number => a.rangeM - b.rangeM;

function measureRoll(detection: Detection, index: number, filters: MeasureKernels): void {
  const { sine, sineSigma, elevationDeg = NaN, elevationSigmaDeg } = detection;
  const elevation = elevationDeg / DEGREES_PER_RADIAN;
  const upSigma =
    elevationSigmaDeg === undefined
      ? sineSigma
      : (Math.cos(elevation) * elevationSigmaDeg) / DEGREES_PER_RADIAN;
  if (Number.isFinite(elevation + upSigma)) filters.measureRoll(index, sine, Math.sin(elevation), upSigma);
}

/** The index of the first of `sorted` that lies at `rangeM` or beyond. */
export function firstFrom(sorted: { rangeM: number }[], rangeM: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle].rangeM < rangeM) low = middle + 1;
    else high = middle;
  }
  return low;
}
