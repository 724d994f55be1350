import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseRadar } from '../../../src/config/radar.js';
import { parseConfig } from '../../../src/config/schema.js';
import { tableSink } from '../../../src/runtime/runner/outputs.js';
import { codedRadar } from '../../support/echoes.js';
import { temporaryFolder } from '../../support/files.js';

const frame = {
  sequence: 0,
  time: 1,
  detections: [{ rangeM: 9, elevationDeg: 12, elevationSigmaDeg: 0.5 }],
  tracks: [{ id: 1, elevationDeg: 11, zM: 2, vzMps: -1, elevationSigmaDeg: 0.25 }],
};

function tablesOf(radar) {
  const folder = temporaryFolder();
  const paths = { detections: join(folder, 'detections.csv'), tracks: join(folder, 'tracks.csv') };
  const sink = tableSink(paths, parseConfig(), parseRadar(radar));
  sink.take({ kind: 'message', message: { type: 'frame', ...frame } });
  sink.close();
  return Object.values(paths).map((path) => readFileSync(path, 'utf8'));
}

test("a planar array's tables end in elevation and height, and a line's have neither", () => {
  const [detections, tracks] = tablesOf({ ...codedRadar, txHeights: [0, 1, 0, 2] });
  expect(detections).toMatch(/,rangeRateSigmaMps,elevationDeg,elevationSigmaDeg\n0,1,9,.*,12,0.5\n$/);
  expect(tracks).toMatch(/,velocitySigmaMps,elevationDeg,zM,vzMps,elevationSigmaDeg\n.*,11,2,-1,0.25\n$/);
  expect(tablesOf(codedRadar).join()).not.toMatch(/elevation|zM/);
});
