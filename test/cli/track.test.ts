import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createRandom } from '../../src/numerics/random.js';
import { resultsOf, startCli, startCommand, startCramped } from '../support/cli.js';
import { projectPath } from '../support/environment.js';
import { temporaryFiles, temporaryFolder } from '../support/files.js';

const HEADER = 'time,xM,yM,rangeRateMps\n';
/** From (-2, 3) to the right at 1 m/s. */
const WALK = Array.from({ length: 40 }, (_, at) => {
  const xM = at / 10 - 2;
  return `${at / 10},${xM},3,${xM / Math.hypot(xM, 3)}\n`;
});

test('follows a point with no radar described', async () => {
  const frames = await resultsOf('track', temporaryFiles({ 'walk.csv': HEADER + WALK.join('') }));
  const near = (value: number) => expect.closeTo(value, 0.7);
  expect(frames).toHaveLength(40);
  expect(frames[39].tracks).toMatchObject([
    { id: 1, status: 'confirmed', xM: near(1.9), yM: near(3), vxMps: near(1), vyMps: near(0) },
  ]);
});

test('confirms no track on stray points', async () => {
  const random = createRandom(1);
  const rows = Array.from({ length: 600 }, (_, at) => [
    (at >> 1) / 10,
    random.uniform(-4, 4),
    random.uniform(1, 9),
    random.uniform(-3, 3),
  ]);
  const frames = await resultsOf('track', temporaryFiles({ 'strays.csv': HEADER + rows.join('\n') }));
  expect(frames.flatMap(({ tracks }) => tracks).filter(({ status }) => status !== 'tentative')).toEqual([]);
});

test('--objects people makes one track of a cloud', async () => {
  const rows = WALK.flatMap((row) => [2.85, 2.95, 3.05, 3.15].map((yM) => row.replace(',3,', `,${yM},`)));
  const path = temporaryFiles({ 'cloud.csv': HEADER + rows.join('') });
  const { tracks, detections } = (await resultsOf('track', path, '--objects', 'people'))[39];
  expect(tracks).toMatchObject([{ status: 'confirmed', xM: expect.closeTo(1.9, 0.5), detectionCount: 4 }]);
  expect(detections.map(({ trackId }) => trackId)).toEqual(Array(4).fill(tracks[0].id));
});

test.each(['csv', 'jsonl'])('finds the tracks of replay in its detections, as %s', async (ending) => {
  const [recording, path] = [projectPath('test/fixtures/coded-4x4'), join(temporaryFolder(), `d.${ending}`)];
  await resultsOf('replay', recording, '--detections', path);
  const [ours, theirs] = await Promise.all([resultsOf('track', path), resultsOf('replay', recording)]);
  expect(ours.map(({ detections }) => detections)).toEqual(theirs.map(({ detections }) => detections));
  expect(ours.at(-1).tracks).toMatchObject(
    theirs.at(-1).tracks.map(({ id, rangeM }) => ({ id, rangeM: expect.closeTo(rangeM, -0.5) })),
  );
});

test('counts the windows that left no row as misses', async () => {
  const rows = [0, 10, 20, 30, 40].map((sequence) => `${sequence},${sequence / 100},0,5,0\n`);
  const frames = await resultsOf('track', temporaryFiles({ 'd.csv': `sequence,${HEADER}${rows.join('')}` }));
  expect(frames[4].tracks).toMatchObject([{ id: 5, status: 'tentative' }]);
});

test('prints each frame of standard input as it ends, and keeps them after a fault', async () => {
  const { child, ended } = startCli(['track', '-']);
  child.stdin.write(HEADER + WALK[0] + WALK[1]);
  await once(child.stdout, 'data');
  child.stdin.end(WALK[0]);
  const { code, stdout, stderr } = await ended;
  expect([code, stdout.trim().split('\n').length]).toEqual([2, 2]);
  expect(stderr).toContain('standard input, row 4, column time');
});

test('takes --config and --tracks, and never writes over its input', async () => {
  const path = temporaryFiles({ 'walk.csv': HEADER + WALK.join(''), 'c.yaml': 'track: { confirmHits: 99 }' });
  const [config, tracks] = ['c.yaml', 'tracks.csv'].map((name) => join(path, '..', name));
  expect(await resultsOf('track', path, '--config', config, '--tracks', tracks)).toEqual([]);
  expect(readFileSync(tracks, 'utf8')).toMatch(/^sequence,time,id,status,.*\n39,3.9,1,tentative,/s);
  expect((await startCommand(['track', path, '--tracks', path, '--force']).ended).code).toBe(2);
});

test.each([
  ['', 'is empty'],
  [HEADER, 'holds no detection'],
])('a file of %j gets one line that says so, and a table with no rows', async (text, cause) => {
  const path = temporaryFiles({ 'a.csv': text });
  const { code, stderr } = await startCommand(['track', path, '--tracks', `${path}.csv`]).ended;
  expect([code, stderr]).toEqual([0, `warning: ${path} ${cause}\nWrote 0 frames to ${path}.csv.\n`]);
  expect(readFileSync(`${path}.csv`, 'utf8')).toMatch(/^sequence,time,id,.*\n$/);
});

test('a table that runs out of room is named, and ends in a whole row', async () => {
  const path = temporaryFiles({ 'walk.csv': HEADER + WALK.join('') });
  const { code, stderr } = await startCramped(2, ['track', path, '--tracks', `${path}.csv`]).ended;
  expect([code, stderr]).toEqual([1, expect.stringContaining(`error: cannot write ${path}.csv: EFBIG`)]);
  await resultsOf('track', path, '--tracks', `${path}.whole.csv`);
  const [cut, whole] = [`${path}.csv`, `${path}.whole.csv`].map((name) => readFileSync(name, 'utf8'));
  expect(cut).toBe(whole.slice(0, whole.lastIndexOf('\n', 2047) + 1));
});

test('takes --frame-seconds and --columns, and warns of a reversed sign', async () => {
  const rows = Array.from({ length: 40 }, (_, frame) => `${frame},0,${2 + frame / 10},-1\n`);
  const path = temporaryFiles({ 'a.csv': `Frame,X,Y,Doppler\n${rows.join('')}` });
  const { code, stderr } = await startCommand(['track', path, '--frame-seconds', '0.1']).ended;
  expect([code, stderr]).toEqual([0, expect.stringMatching(/^warning: .* sign.*=-doppler\n$/)]);
  const frames = await resultsOf('track', path, '--frame-seconds', '0.1', '--columns', 'x=X,v=-doppler');
  expect(frames[39]).toMatchObject({ time: 3.9, tracks: [{ vyMps: expect.closeTo(1, 1) }] });
});
