import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startCli, startCommand } from '../support/cli.js';
import { projectPath, sharedFile } from '../support/environment.js';
import { temporaryFiles } from '../support/files.js';

const parseLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const good = {
  positions: [0, 0.5, 3.5],
  snapshots: { re: [[1], [0], [0]], im: [[0], [1], [-1]] },
  targets: 1,
};

async function solve(input) {
  const { code, stdout, stderr } = await startCommand(['solve', temporaryFiles({ 'a.jsonl': input })]).ended;
  return { code, stderr, results: parseLines(stdout) };
}

test.each([
  [JSON.stringify(good), /"azimuthDeg":(30|29.9999)/, /^$/],
  ['', /^$/, /standard input holds no problem: it is empty\n/],
])('reads standard input: %s', async (input, printed, logged) => {
  const { child, ended } = startCli(['solve', '-']);
  child.stdin.end(input);
  expect(await ended).toEqual({
    code: 0,
    stdout: expect.stringMatching(printed),
    stderr: expect.stringMatching(logged),
  });
});

test.each([
  ['a.jsonl', '', 0, 'a.jsonl holds no problem: it is empty\n'],
  ['a.jsonl', '# later\n', 0, 'it is empty but for comments'],
  ['a.csv', '', 2, 'a.csv is empty'],
  ['a.npy', '', 2, 'a.npy is empty'],
  ['a.mat', '', 2, 'a.mat is empty'],
])('%s holding %j gets a line that says it is empty', async (name, text, code, line) => {
  const ended = await startCommand(['solve', temporaryFiles({ [name]: text })]).ended;
  expect(ended).toEqual({ code, stdout: '', stderr: expect.stringContaining(line) });
});

test('snapshots of 1,024 × 2,049 are answered, after a line that says it takes a while', async () => {
  const positions = Array.from({ length: 1024 }, (_, at) => at / 2);
  const snapshots = { re: new Array(1024).fill(new Array(2049).fill(0)) };
  const { code, stderr } = await solve(JSON.stringify({ positions, snapshots, grid: 8, targets: 0 }));
  expect([code, stderr]).toEqual([0, expect.stringContaining('subspace of 1024 × 2049 snapshots')]);
});

test('gives the NumPy reference answer to each of the 60 problems', async () => {
  const { code, stdout } = await startCommand(['solve', projectPath('test/fixtures/paper-problems.jsonl')])
    .ended;
  const expected = parseLines(
    readFileSync(projectPath('test/fixtures/paper-problems.expected.jsonl'), 'utf8'),
  );
  expect(code).toBe(0);
  expect(expected).toHaveLength(60);
  expect(parseLines(stdout).map(({ detections }) => detections.map(({ gridIndex }) => gridIndex))).toEqual(
    expected.map(({ gridIndexes }) => gridIndexes),
  );
});

test('finds the two real reflectors', async (context) => {
  const { stdout } = await startCommand(['solve', sharedFile(context, 'two-reflectors.jsonl')]).ended;
  const near = (...degrees) => degrees.map((value) => expect.closeTo(value, 1));
  expect(parseLines(stdout).map(({ detections }) => detections.map(({ azimuthDeg }) => azimuthDeg))).toEqual([
    near(-0.01, 6.98),
    near(-0.29, 6.28),
    near(-0.01, 6.92),
  ]);
});

test('a bad line gets its cause in its place, and the rest are solved', async () => {
  const bad = [
    [JSON.stringify(good).replace('[-1]', '[NaN]'), /holds NaN/],
    [JSON.stringify(good).replace('[-1]', '[null]'), /snapshots.im\[2\]\[0\] is null/],
    [JSON.stringify(good).replace('[-1]', '[1,2]'), /snapshots.im\[2\] has 2 values.*ragged/],
    [JSON.stringify({ ...good, targets: 4 }), /targets is 4, more than the 3 channels/],
    [JSON.stringify({ ...good, positions: [0, 1] }), /3 rows, but there are 2 channels/],
    [JSON.stringify({ ...good, branches: [2, 1] }), /2 levels, but targets is 1/],
    [JSON.stringify({ ...good, branches: Array(9).fill(200) }), /more than 5000000 nodes/],
    [JSON.stringify({ ...good, gird: 5 }), /gird .*grid/],
    [JSON.stringify({ ...good, snapshots: undefined }), /snapshots is missing/],
    ['{"positions": [', /not JSON/],
    ['[1]', /give an object/],
  ];
  const { code, stderr, results } = await solve(
    [...bad.map(([line]) => line), JSON.stringify({ ...good, id: 'last' })].join('\n'),
  );
  expect(code).toBe(2);
  bad.forEach(([, cause], at) =>
    expect(results[at]).toEqual({ error: expect.stringMatching(cause), line: at + 1 }),
  );
  expect(results.at(-1)).toMatchObject({ id: 'last', detections: [{ azimuthDeg: expect.closeTo(30, 5) }] });
  expect(stderr.match(/^error: /gm)).toHaveLength(bad.length);
});

test.each(['utf8', 'utf16le'])('reads %s with a byte-order mark, CRLF and blank lines', async (encoding) => {
  const line = JSON.stringify(good);
  const { code, results } = await solve(Buffer.from(`\uFEFF${line}\r\n\r\n${line}\r\n`, encoding));
  expect(code).toBe(0);
  expect(results.map(({ detections }) => detections[0].sine)).toEqual([
    expect.closeTo(0.5),
    expect.closeTo(0.5),
  ]);
});

test("the README's snapshots give their three targets, with --plot before the file too", async () => {
  const { stdout, stderr } = await startCommand(['solve', '--plot', projectPath('examples/snapshots.csv')])
    .ended;
  expect(JSON.parse(stdout).detections.map(({ azimuthDeg }) => Math.round(azimuthDeg))).toEqual([
    -20, 10, 13,
  ]);
  expect(stderr).toContain('▼');
});

test('for a file of snapshots, the warning of grating lobes names the flag', async () => {
  const { stderr } = await startCommand(['solve', projectPath('examples/snapshots.csv'), '--spacing', '1'])
    .ended;
  expect(stderr).toContain('Set --field-of-view-deg to where targets can be, such as -30,30');
});

test('gives each result its warnings, and logs the first few', async () => {
  const doubtful = Array.from({ length: 7 }, (_, id) => ({ ...good, targets: 3, id }));
  const { code, stderr, results } = await solve(
    [good, ...doubtful].map((each) => JSON.stringify(each)).join('\n'),
  );
  expect(code).toBe(0);
  expect(results.map(({ warnings }) => warnings.length)).toEqual([0, 1, 1, 1, 1, 1, 1, 1]);
  expect(stderr.match(/^warning: \d: 3 sources are too many for 3 channels/gm)).toHaveLength(5);
  expect(stderr).toContain('2 more results have warnings');
});
