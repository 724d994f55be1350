import { expect, it } from 'vitest';
import { createCrowdWatch } from '../../src/tracking/points/crowd.js';
import { type Cloud, followCloud, line } from '../support/clouds.js';

function adviceFor(cloud: Omit<Cloud, 'seconds'>) {
  const lines: string[] = [];
  const watch = createCrowdWatch((text) => lines.push(text));
  for (const { detections } of followCloud({ ...cloud, seconds: 3 })) watch(detections);
  return lines;
}

it('suggests --objects once for a walker', () => {
  expect(adviceFor({ movers: [{ at: line(0, 2, 0, 1), points: [4, 9] }] })).toEqual([
    expect.stringContaining('--objects people'),
  ]);
});

it('says nothing of separate points, or of a scene at rest', () => {
  const movers = [2, 4, 6, 8, 10, 12].map((y) => ({
    at: line(0, y, 0, 1),
    points: [1, 1] as [number, number],
  }));
  expect(adviceFor({ movers, furniture: 120 })).toEqual([]);
});
