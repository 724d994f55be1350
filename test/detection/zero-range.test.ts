import { expect, test } from 'vitest';
import { pipeline } from '../../src/pipeline.js';
import { openSimulation } from '../../src/sources/simulator.js';
import { SCENE } from '../cli/scene.js';

test('noise that passes the gate at either end of a coded range axis gives no ghost', async () => {
  const { radar, pulses } = openSimulation(SCENE);
  const rangesM = [];
  await pulses({ durationSeconds: 3, reuseBuffers: true })
    .pipe(pipeline(radar))
    .forEach(({ detections }) =>
      rangesM.push(...detections.map(({ rangeM }) => Math.round(rangeM / 100) * 100)),
    );
  expect(rangesM).toEqual(new Array(93).fill(900));
});
