import { expect, test } from 'vitest';
import { createGate, noiseFloorOf } from '../../src/detection/gate/cfar.js';
import { createRandom } from '../../src/numerics/random.js';

const random = createRandom(1);
const snapshotsOf = (_, into) => (into.re.fill(1), into);
const KINDS = {
  scattered: () => Math.exp(random.uniform(0, 6)),
  'a few levels': () => 4 ** random.integer(5),
  rising: (_, cell) => 1 + cell * cell,
  alike: () => 3,
};

test.each(Object.keys(KINDS))('the gate passes what sorting would, of powers that are %s', (kind) => {
  // Too few cells for a second band, so all share the window's floor.
  for (const rangeBins of [1, 2, 3, 17, 64, 101, 129]) {
    const power = Float64Array.from({ length: rangeBins }, KINDS[kind]);
    const window = { power, rangeBins, dopplerBins: 1, channels: 4, snapshots: 2, snapshotsOf };
    const { cells, noisePowers, gateRatio } = createGate(window, 0.01)(window);
    const floor = noiseFloorOf(window);
    const above = [...power.keys()].filter((cell) => power[cell] > gateRatio * floor);
    expect([...noisePowers]).toEqual(new Array(rangeBins).fill(floor));
    expect([...cells]).toEqual(above.sort((one, other) => power[other] - power[one]));
  }
});

test.each([0, NaN, Infinity])('a window whose every power is %f passes nothing', (value) => {
  const power = new Float64Array(512).fill(value);
  const window = { power, rangeBins: 64, dopplerBins: 8, channels: 4, snapshots: 2, snapshotsOf };
  expect(createGate(window, 0.01)(window).cells).toHaveLength(0);
});

test("a window without noise passes its echo, and not single precision's rounding", () => {
  const power = new Float64Array(64).fill(1e-14, 0, 8).fill(1, 20, 21);
  const window = { power, rangeBins: 64, dopplerBins: 1, channels: 4, snapshots: 2, snapshotsOf };
  expect([...createGate(window, 0.01)(window).cells]).toEqual([20]);
});
