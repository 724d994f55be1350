import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shareOf } from '../../src/experiments/interval.js';
import { startCommand } from '../support/cli.js';
import { temporaryFiles, temporaryFolder } from '../support/files.js';

test('certify answers each line, and explains a bad one', async () => {
  const dictionary = {
    re: [
      [1, 0, 0.6],
      [0, 1, 0.8],
    ],
  };
  const lines = [
    { dictionary, targets: 2 },
    { dictionary, targets: 1 },
    { dictionary, targets: 1, oir: 0.3 },
    { dictionary },
  ];
  const { stdout, code } = await startCommand([
    'certify',
    temporaryFiles({ 'lines.jsonl': lines.map((line) => JSON.stringify(line)).join('\n') }),
  ]).ended;
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toEqual([
    { coherence: expect.closeTo(0.8), cumulativeCoherence: expect.closeTo(1.4), branchesNeeded: 2 },
    { coherence: expect.closeTo(0.8), cumulativeCoherence: expect.closeTo(0.8), branchesNeeded: 1 },
    expect.objectContaining({ branchesNeeded: 2 }),
    { line: 4, error: expect.stringContaining('targets is missing') },
  ]);
  expect(code).toBe(2);
});

test("Wilson's interval has its textbook values", () => {
  expect(shareOf(10, 100)).toMatchObject({ low: expect.closeTo(0.0552, 4), high: expect.closeTo(0.1744, 4) });
});

test('reproduce writes six figures that its seed fixes, and replaces none unasked', async () => {
  const output = temporaryFolder();
  const run = (...more) => startCommand(['reproduce', '--trials', '2', '--output', output, ...more]).ended;
  const read = () => readFileSync(join(output, 'error-snr.csv'), 'utf8');
  expect((await run()).stdout.trim().split('\n')).toHaveLength(12);
  const first = read();
  expect(first).toMatch(/^"MBMP \[2,2,2,2,1]",47,0,0,0\.657\d+,2$/m);
  expect(readFileSync(join(output, 'run-time.svg'), 'utf8')).not.toMatch(/NaN|Infinity/);
  expect((await run()).code).toBe(2);
  await run('--force');
  expect(read()).toBe(first);
});

test('a designed 4×4 array errs at most half as often as random ones, keeps its bounds, and runs', async () => {
  const output = join(temporaryFolder(), 'array');
  const { stdout } = await startCommand([
    'design',
    '--snr-db',
    '15',
    '--spacing',
    '2',
    '--aperture',
    '60',
    '--trials',
    '1500',
    '--output',
    output,
    '--json',
  ]).ended;
  const { errorRate, randomErrorRate, txPositions, rxPositions } = JSON.parse(stdout);
  expect(errorRate.high).toBeLessThan(randomErrorRate.low / 2);
  for (const side of [txPositions, rxPositions]) {
    expect(side[3] - side[0]).toBeLessThanOrEqual(30);
    expect(Math.min(...side.slice(1).map((position, at) => position - side[at]))).toBeGreaterThanOrEqual(2);
  }
  expect(
    (await startCommand(['run', '--config', `${output}.yaml`, '--port', '0', '--duration', '0.1']).ended)
      .code,
  ).toBe(0);
});

test('given an error rate, design finds an array and a tree that meet it', async () => {
  const words = [
    'design',
    '--aperture',
    '40',
    '--targets',
    '2',
    '--error-rate',
    '0.02',
    '--trials',
    '2000',
    '--json',
  ];
  const { stdout, stderr } = await startCommand([...words, '--output', join(temporaryFolder(), 'array')])
    .ended;
  expect(stderr).toContain('2×2 errs too often');
  expect(JSON.parse(stdout).errorRate.low).toBeLessThan(0.02);
});
