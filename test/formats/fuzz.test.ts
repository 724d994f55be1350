// Damaged files give a result or an InputError, and nothing else.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lastValueFrom, take } from 'rxjs';
import { expect, test } from 'vitest';
import { check } from '../../src/config/check.js';
import { loadSettings } from '../../src/config/load.js';
import { problemSchema } from '../../src/config/search.js';
import { parseConfig } from '../../src/config/schema.js';
import { tidy } from '../../src/config/tidy.js';
import { InputError } from '../../src/input-error.js';
import { createRandom } from '../../src/numerics/random.js';
import { createSolver } from '../../src/solver.js';
import { openRecording } from '../../src/sources/recording.js';
import { positionsAmong, readVariables, snapshotsAmong } from '../../src/formats/variables.js';
import { needPython, projectPath, trialsOf } from '../support/environment.js';
import { temporaryFolder } from '../support/files.js';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? trialsOf(400));
const WORDS = [
  '0',
  '-1',
  '1',
  '3',
  '0.5',
  '1e400',
  '1e-320',
  '99999999999',
  '65536',
  'null',
  '[]',
  '{}',
  '""',
  '"a"',
  '',
];
const RADAR = {
  carrierHz: 1e10,
  pulseRateHz: 1000,
  txPositions: [0],
  rxPositions: [0, 0.5],
  waveform: { kind: 'zadoff-chu', chips: 16, chipRateHz: 1e6 },
};
const META = JSON.stringify({
  global: {
    'core:datatype': 'ci8',
    'core:num_channels': 2,
    'core:offset': 0,
    'core:trailing_bytes': 0,
    'mbmp:radar': { ...RADAR, rxPositions: undefined },
  },
  captures: [
    {
      'core:sample_start': 0,
      'core:header_bytes': 2,
      'core:datetime': '2020-01-01T00:00:00.0Z',
      'spatial:element_geometry': [{ point: [0, 0, 0] }, { point: [0, 1, 0] }],
    },
    { 'core:sample_start': 20, 'core:global_index': 40 },
    { 'core:sample_start': 50, 'core:datetime': '2020-01-01T00:00:02.5Z' },
  ],
});

function damage(random, original) {
  let text = original.toString('latin1');
  for (let edits = 1 + random.integer(2); edits > 0; edits--) {
    const [at, kind] = [random.integer(Math.min(text.length, 1400)), random.integer(8)];
    if (kind === 0) text = text.slice(0, at);
    else if (kind === 1) text = text.slice(0, at) + text.slice(at + 1 + random.integer(8));
    else if (kind < 4)
      text =
        text.slice(0, at) +
        String.fromCharCode([0, 255, random.integer(256)][random.integer(3)]) +
        text.slice(at + 1);
    else
      text =
        text.slice(0, at) +
        text.slice(at).replace(/-?[\d.]+|\[[^[\]]*]/, WORDS[random.integer(WORDS.length)]);
  }
  return Buffer.from(text, 'latin1');
}

const play = (path, radar, options) =>
  lastValueFrom(openRecording(path, radar, options).pulses().pipe(take(8)), { defaultValue: 0 });
const snapshots = (path) => snapshotsAmong(path, readVariables(path));
function solveLine(path) {
  const line = loadSettings(path);
  const { positions, grid, snapshots, ...options } = check(problemSchema, tidy(problemSchema, line));
  return createSolver({ positions, grid }).solve(snapshots, options);
}

const NUMPY = `import numpy as np, scipy.io as io, tarfile
y = np.arange(6).reshape(2, 3) * (1 + 2j)
np.save('a.npy', y); np.save('cube.npy', np.ones((16, 3, 2), 'c8')); io.savemat('a.mat', {'d': {'y': y}, 's': 'text'}); io.savemat('z.mat', {'y': y}, do_compression=True)
with tarfile.open('b.sigmf', 'w') as archive: archive.add('a.sigmf-meta'); archive.add('a.sigmf-data')`;

/** What Python wrote, by name. It writes all of its files for the first test that needs one. */
const written = new Map<string, Buffer>();

function writtenByPython(context, cwd, name) {
  if (!written.has(name)) {
    spawnSync(needPython(context, 'scipy'), ['-c', NUMPY], { cwd });
    for (const file of readdirSync(cwd)) written.set(file, readFileSync(join(cwd, file)));
  }
  return written.get(name);
}

test.for([
  ['a.sigmf-meta', META, play],
  [
    'a.cfg',
    readFileSync(projectPath('test/fixtures/two-transmitters.cfg')),
    (path) => play(path.replace(/cfg$/, 'bin')),
  ],
  ['a.csv', 'title\nposition;re;im\n0;1,5;"2"\n0,5;-3e2;4\n', snapshots],
  ['b.csv', '(1+2j),3 - 4i\n-1j,5\n', snapshots],
  ['a.txt', 'x\n0\n0,5\n3\n', (path) => positionsAmong(path, readVariables(path, true))],
  [
    'a.yaml',
    `radar: ${JSON.stringify(RADAR)}\ndetect:\n  branches: [2, 1]\n`,
    (path) => parseConfig(loadSettings(path)),
  ],
  [
    'a.jsonl',
    '{"positions":[0,0.5,3],"snapshots":{"re":[[1],[0],[2]],"im":[0,1,3]},"targets":2,"grid":9,"branches":[2,1],"noisePower":1}',
    solveLine,
  ],
  ['a.npy', undefined, snapshots],
  ['cube.npy', undefined, (path) => play(path, RADAR, { axes: 'sample,pulse,rx' })],
  ['a.mat', undefined, snapshots],
  ['z.mat', undefined, snapshots],
  ['b.sigmf', undefined, play],
])('%s', async ([name, content, read], context) => {
  const cwd = temporaryFolder();
  const path = join(cwd, name);
  for (const [file, bytes] of Object.entries({
    'a.sigmf-meta': META,
    'a.sigmf-data': Buffer.alloc(400),
    'a.bin': Buffer.alloc(9000),
  })) {
    writeFileSync(join(cwd, file), bytes);
  }
  const original = content ? Buffer.from(content) : writtenByPython(context, cwd, name);
  const attempt = async (bytes) => {
    // Some file systems write to the disk at once when a file is overwritten.
    rmSync(path, { force: true });
    writeFileSync(path, bytes);
    await read(path);
  };
  await attempt(original);
  const random = createRandom(1);
  let refused = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const bytes = damage(random, original);
    await attempt(bytes).catch((error) => {
      if (!(error instanceof InputError))
        throw new Error(`${error.stack}\nfor ${JSON.stringify(bytes.toString('latin1', 0, 900))}`);
      expect(error.message).toMatch(/^.{10,1000}$/s);
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(ROUNDS / 20);
});
