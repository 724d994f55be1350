// A board's inverted antennas are turned back once, whether or not a calibration holds them.
import { DEGREES_PER_RADIAN } from './angles.js';

/** Random phases seldom agree this much better one way than the other. */
const CLEAR_RATIO = 2;

type Factor = [re: number, im: number];

/** How well each transmitter's factors agree in phase. */
const agreementOf = (rows: Factor[][]): number =>
  rows.reduce(
    (total, row) =>
      total + Math.hypot(...[0, 1].map((part) => row.reduce((sum, pair) => sum + pair[part], 0))),
    0,
  );

/** Factors with the inversions in them once. They are taken to be as `areHeld` says, unless they clearly are not. */
export function invertedOnce(rows: Factor[][], signs: number[][], areHeld: boolean): Factor[][] {
  const inverted = rows.map((row, tx) =>
    row.map(([re, im], rx): Factor => [signs[tx][rx] * re, signs[tx][rx] * im]),
  );
  const [asGiven, asInverted] = [agreementOf(rows), agreementOf(inverted)];
  return (areHeld ? asGiven > CLEAR_RATIO * asInverted : asInverted <= CLEAR_RATIO * asGiven)
    ? inverted
    : rows;
}

/** A measured calibration holds the inversions, and one that was typed may not. */
export function withInversions<Given extends { phaseDeg?: number[] }>(
  given: Given,
  signs: number[][],
): Given {
  const { phaseDeg = signs.flat().map(() => 0) } = given;
  if (phaseDeg.length !== signs.flat().length || !signs.flat().includes(-1)) return given;
  const rows = signs.map((row, tx) =>
    row.map((_, rx): Factor => {
      const radians = phaseDeg[tx * row.length + rx] / DEGREES_PER_RADIAN;
      return [Math.cos(radians), Math.sin(radians)];
    }),
  );
  if (given.phaseDeg && invertedOnce(rows, signs, true) === rows) return given;
  return { ...given, phaseDeg: signs.flat().map((sign, at) => phaseDeg[at] + (sign < 0 ? 180 : 0)) };
}
