import { expect, test } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { parseConfig } from '../../src/config/schema.js';
import { radarLimits } from '../../src/runtime/commands/inspect.js';
import { codedRadar } from '../support/echoes.js';

const steps = (count, step) => Array.from({ length: count }, (_, at) => at * step);
const limitsOf = (array) => radarLimits(parseRadar({ ...codedRadar, ...array }), parseConfig());

test('a lattice has the beams of its rows and of its columns', () => {
  // N elements d wavelengths apart have a beam of 0.886 / (N d) radians, which repeats every 1 / d in sine.
  const lattice = { txPositions: steps(8, 0), txHeights: steps(8, 1), rxPositions: steps(8, 0.5) };
  expect(limitsOf(lattice)).toMatchObject({
    widthWavelengths: 3.5,
    heightWavelengths: 7,
    beamwidthDeg: expect.closeTo(12.8, 0),
    elevationBeamwidthDeg: expect.closeTo(6.4, 0),
    unambiguousAzimuthDeg: expect.closeTo(90, 0),
    unambiguousElevationDeg: expect.closeTo(30, 1),
    peakSidelobeDb: expect.closeTo(0, 1),
    nearFieldM: expect.closeTo(2 * 7 ** 2 * 0.02998, 2),
  });
});

test('a line has no elevation, even when it is raised', () => {
  expect(JSON.stringify(limitsOf({ txHeights: [2, 2, 2, 2] }))).not.toMatch(/elevation|height/i);
});
