import { expect, test } from 'vitest';
import { createBatchFft, laneOf } from '../../src/numerics/batch-fft.js';
import { createFft } from '../../src/numerics/fft.js';
import { hannResponse, hannWeights } from '../../src/numerics/hann.js';
import { createRandom } from '../../src/numerics/random.js';

const random = createRandom(1);
const noise = (length) => Float64Array.from({ length: 2 * length }, () => random.normal());
const largestGap = (one, other) =>
  one.reduce((gap, value, at) => Math.max(gap, Math.abs(value - other[at])), 0);

test.each([1, 2, 3, 8, 12, 100])(
  'a transform of %i is the defining sum, and its inverse undoes it',
  (length) => {
    const input = noise(length);
    const sum = new Float64Array(2 * length);
    for (let k = 0; k < length; k++) {
      for (let n = 0; n < length; n++) {
        const phase = (-2 * Math.PI * k * n) / length;
        sum[2 * k] += input[2 * n] * Math.cos(phase) - input[2 * n + 1] * Math.sin(phase);
        sum[2 * k + 1] += input[2 * n] * Math.sin(phase) + input[2 * n + 1] * Math.cos(phase);
      }
    }
    const [output, back] = [noise(length), noise(length)];
    createFft(length).forward(output, input);
    createFft(length).inverse(back, output);
    expect(largestGap(output, sum)).toBeLessThan(1e-10);
    expect(largestGap(back, input)).toBeLessThan(1e-12);
  },
);

test.each([1, 2, 3, 4, 6, 8, 32, 96, 100, 127, 255, 1009, 1024, 2048])(
  'the SIMD transform of %i equals fft.js',
  (length) => {
    const columns = [0, 1, 2, 3, 4].map(() => noise(length));
    const batch = createBatchFft(length, columns.length, 64 * length);
    const block = batch.kernels.floats(length * batch.rowFloats);
    const place = (row, column, at) => row * batch.rowFloats + laneOf(column) + 4 * (at & 1);
    columns.forEach((values, column) =>
      values.forEach((value, at) => (block[place(at >> 1, column, at)] = value)),
    );
    batch.transform(block.byteOffset);
    columns.forEach((values, column) => {
      const expected = noise(length);
      createFft(length).forward(expected, values);
      const found = expected.map((_, at) => block[place(batch.order[at >> 1], column, at)]);
      expect(largestGap(found, expected)).toBeLessThan(3e-6 * Math.sqrt(length));
    });
  },
);

test.each([-0.9, -0.3, 0, 0.5, 1])('a tapered tone %f bins off has the response of its sum', (offset) => {
  const amplitude = (bin) =>
    hannWeights(16).reduce(
      (sum, weight, n) => sum + weight * Math.cos((Math.PI * (bin - offset) * (n - 7.5)) / 8),
      0,
    );
  expect(hannResponse(1 - offset, 16)).toBeCloseTo(amplitude(1), 10);
});
