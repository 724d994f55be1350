/** In [0, period), whatever the sign of `value`. */
export const modulo = (value: number, period: number): number => value - period * Math.floor(value / period);

/** Fills interleaved `values` with exp(j2π (start + n · step)), both in turns. */
export function fillRamp(values: Float64Array, start: number, step: number): void {
  const stepRe = Math.cos(2 * Math.PI * step);
  const stepIm = Math.sin(2 * Math.PI * step);
  let re = Math.cos(2 * Math.PI * start);
  let im = Math.sin(2 * Math.PI * start);
  for (let at = 0; at < values.length; at += 2) {
    values[at] = re;
    values[at + 1] = im;
    const nextRe = re * stepRe - im * stepIm;
    im = re * stepIm + im * stepRe;
    re = nextRe;
  }
}
