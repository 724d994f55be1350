import FFT from 'fft.js';

/** A discrete Fourier transform of interleaved complex values. `output` and `input` must not overlap. */
export interface Fft {
  forward(output: Float64Array, input: Float64Array): void;
  /** Divides by the length, so it undoes `forward`. */
  inverse(output: Float64Array, input: Float64Array): void;
}

export const isPowerOfTwo = (value: number): boolean => value >= 1 && (value & (value - 1)) === 0;
export const nextPowerOfTwo = (value: number): number => 2 ** Math.ceil(Math.log2(value));

/** A transform of any length: fft.js itself for powers of two, and Bluestein's convolution on it otherwise. */
export function createFft(length: number): Fft {
  if (length < 2 || !isPowerOfTwo(length)) return createBluestein(length);
  const fft = new FFT(length);
  return {
    forward: (output, input) => fft.transform(output, input),
    inverse: (output, input) => fft.inverseTransform(output, input),
  };
}

/** Multiplies interleaved complex `values` by `factors`, in place. */
export function multiplyEach<Values extends Float32Array | Float64Array>(
  values: Values,
  factors: Values,
): void {
  for (let at = 0; at < factors.length; at += 2) {
    const re = values[at];
    values[at] = re * factors[at] - values[at + 1] * factors[at + 1];
    values[at + 1] = re * factors[at + 1] + values[at + 1] * factors[at];
  }
}

/** exp(-jπ n² / length), interleaved. */
export function chirp(length: number): Float64Array {
  const values = new Float64Array(2 * length);
  for (let n = 0; n < length; n++) {
    const phase = (-Math.PI * ((n * n) % (2 * length))) / length;
    values[2 * n] = Math.cos(phase);
    values[2 * n + 1] = Math.sin(phase);
  }
  return values;
}

function createBluestein(length: number): Fft {
  const padded = nextPowerOfTwo(2 * length);
  const fft = createFft(padded);
  const sweep = chirp(length);
  const [time, spectrum, response] = [0, 1, 2].map(() => new Float64Array(2 * padded));
  for (let lag = 1 - length; lag < length; lag++) {
    const at = 2 * ((lag + padded) % padded);
    time[at] = sweep[2 * Math.abs(lag)];
    time[at + 1] = -sweep[2 * Math.abs(lag) + 1];
  }
  fft.forward(response, time);

  const transform = (output: Float64Array, input: Float64Array, sign: number, scale: number): void => {
    time.fill(0);
    for (let at = 0; at < 2 * length; at++) time[at] = at & 1 ? sign * input[at] : input[at];
    multiplyEach(time, sweep);
    fft.forward(spectrum, time);
    multiplyEach(spectrum, response);
    fft.inverse(time, spectrum);
    multiplyEach(time, sweep);
    for (let at = 0; at < 2 * length; at++) output[at] = (at & 1 ? sign : 1) * scale * time[at];
  };
  return {
    forward: (output, input) => transform(output, input, 1, 1),
    inverse: (output, input) => transform(output, input, -1, 1 / length),
  };
}
