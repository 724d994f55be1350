// Keeps what a release wrote and offered, and its examples, for test/released.test.ts:
// node scripts/keep-release.js BUILT_CHECKOUT NAME NATS_URL
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import {
  commandsOf,
  configurationOf,
  exportsOf,
  launcherOf,
  outputOf,
  servedBy,
  servedOverNats,
  serversOf,
} from './surface.js';

const CODED = {
  radar: {
    carrierHz: 10e9,
    pulseRateHz: 500,
    txPositions: [0, 2],
    rxPositions: [0, 0.5, 1, 1.5],
    waveform: { kind: 'zadoff-chu', chips: 32, chipRateHz: 5e6 },
  },
  simulator: {
    targets: [
      { rangeM: 240, azimuthDeg: 30, snrDb: 15 },
      { rangeM: 90, azimuthDeg: -20, vyMps: 2, snrDb: 10 },
    ],
    impairments: { phaseErrorDeg: 20, gainErrorDb: 1 },
  },
  window: { snapshots: 2, dopplerBins: 4 },
};
const FMCW = {
  radar: {
    carrierHz: 77e9,
    pulseRateHz: 4000,
    txPositions: [0, 7.8],
    rxPositions: [0, 1.95, 3.9, 5.85],
    positionUnit: 'mm',
    waveform: {
      kind: 'fmcw-tdm',
      samples: 16,
      sampleRateHz: 2.5e6,
      slopeHzPerSecond: 60e12,
      chirpStarts: [0, 0.4],
    },
    pulsesPerBurst: 8,
    burstRateHz: 20,
  },
  simulator: { targets: [{ rangeM: 3, azimuthDeg: -40, vyMps: -1.5, snrDb: 15 }] },
};

if (process.argv.length !== 5) {
  console.error('usage: node scripts/keep-release.js BUILT_CHECKOUT NAME NATS_URL');
  process.exit(2);
}
const [checkout, release, natsUrl] = process.argv.slice(2);
const root = resolve(checkout);
const cwd = fileURLToPath(new URL(`../test/fixtures/released/${release}`, import.meta.url));
// This fails if the folder exists: what a release stored is never written again.
mkdirSync(cwd);
cpSync(join(root, 'examples'), join(cwd, 'examples'), { recursive: true });
const start = launcherOf(root, cwd);
const run = (words) => outputOf(start, words.split(' '));
writeFileSync(join(cwd, 'coded.yaml'), stringify(CODED));
writeFileSync(join(cwd, 'fmcw.yaml'), stringify(FMCW));
await run('simulate coded --config coded.yaml --duration 0.032');
await run('simulate fmcw --config fmcw.yaml --duration 0.1');
await run('calibrate coded --range-m 240 --azimuth-deg 30 --output calibration.yaml');
await run('design --transmitters 3 --receivers 3 --targets 1 --trials 10');
rmSync(join(cwd, 'array.svg'));

for (const name of ['coded', 'fmcw'])
  writeFileSync(join(cwd, `${name}.inspect.json`), await run(`inspect ${name} --json`));
await run('replay fmcw --detections fmcw.detections.csv --tracks fmcw.tracks.csv');

const surface = {
  exports: await exportsOf(root),
  commands: await commandsOf(start),
  configuration: await configurationOf(root),
};
for (const [name, words] of Object.entries(serversOf(cwd)))
  surface[name] = await servedBy(start, words, { seconds: 4 });
Object.assign(surface, await servedOverNats(start, cwd, natsUrl, { seconds: 4 }));
writeFileSync(join(cwd, 'surface.json'), `${JSON.stringify(surface, null, 1)}\n`);
