import { once } from 'node:events';
import { beforeAll, expect, test } from 'vitest';
import { openSimulation } from '../../src/sources/simulator.js';
import { startCli } from '../support/cli.js';
import { temporaryFiles } from '../support/files.js';
import { subscribe } from '../support/subscriber.js';
import { expectTarget, SCENE } from './scene.js';

const pulses: Buffer[] = [];
beforeAll(() =>
  openSimulation(SCENE)
    .pulses({ durationSeconds: 0.32 })
    .forEach(({ samples }) => {
      pulses.push(Buffer.from(samples.slice().buffer));
    }),
);

function record(data = pulses) {
  const global = { 'core:datatype': 'cf32_le', 'core:num_channels': 4, 'mbmp:radar': SCENE.radar };
  return temporaryFiles({
    'scene.sigmf-meta': JSON.stringify({ global, captures: [], annotations: [] }),
    'scene.sigmf-data': Buffer.concat(data),
  });
}

test('prints one frame a line, and --serve streams the same frames with their latency', async () => {
  const recording = record();
  const { code, stdout } = await startCli(['replay', recording]).ended;
  const printed = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(code).toBe(0);
  expect(printed.map(({ sequence }) => sequence)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  expect(stdout).not.toMatch(/latencySeconds|dueSeconds/);
  expectTarget(printed.at(-1));

  const served = startCli(['replay', recording, '--serve', '--port', '0']);
  const { messages, closeCode } = await subscribe(await served.origin(), '?format=json');
  expect(await closeCode).toBe(1001);
  expect(messages).toEqual([
    expect.objectContaining({ type: 'hello', radar: SCENE.radar }),
    ...printed.map((frame) => ({ ...frame, latencySeconds: expect.any(Number) })),
  ]);
  expect((await served.ended).code).toBe(0);
});

test('ends quietly when its reader leaves', async () => {
  const { child, ended } = startCli(['replay', record()]);
  await once(child.stdout.destroy(), 'close');
  const { code, stderr } = await ended;
  expect(stderr).toBe('');
  expect(code).toBe(0);
});

test('says why a recording shorter than a window gives no frames', async () => {
  const { stdout, stderr } = await startCli(['replay', record(pulses.slice(0, 10))]).ended;
  expect(stdout).toBe('');
  expect(stderr).toMatch(/10 pulses .* fill no window/);
});

test('a pulse with NaN costs its window, and says so', async () => {
  const spoiled = pulses.with(70, Buffer.alloc(pulses[70].length, 0xff));
  const { stdout, stderr } = await startCli(['replay', record(spoiled)]).ended;
  expect(stdout.match(/(?<="sequence":)\d+/g)?.join('')).toBe('023456789');
  expect(stderr).toMatch(/^warning: .* NaN or infinity in 1 of its pulses.*\n$/);
});
