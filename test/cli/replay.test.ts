import { once } from 'node:events';
import { expect, test } from 'vitest';
import { startCli, startCommand } from '../support/cli.js';
import { subscribe } from '../support/subscriber.js';
import { expectTarget, record, SCENE, scenePulses } from './scene.js';

const pulses = await scenePulses(0.32);

test('prints one frame a line, and --serve streams the same frames with their latency', async () => {
  const recording = record(pulses);
  const { code, stdout } = await startCommand(['replay', recording]).ended;
  const printed = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(code).toBe(0);
  expect(printed.map(({ sequence }) => sequence)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  expect(stdout).not.toMatch(/latencySeconds|dueSeconds/);
  expectTarget(printed.at(-1));

  const served = startCommand(['replay', recording, '--serve', '--port', '0']);
  const { messages, closeCode } = await subscribe(await served.origin(), '?format=json');
  expect(await closeCode).toBe(1001);
  expect(messages).toEqual([
    expect.objectContaining({ type: 'hello', radar: SCENE.radar }),
    ...printed.map((frame) => ({ ...frame, latencySeconds: expect.any(Number) })),
  ]);
  expect((await served.ended).code).toBe(0);
});

test('ends quietly when its reader leaves', async () => {
  const { child, ended } = startCli(['replay', record(pulses)]);
  await once(child.stdout.destroy(), 'close');
  const { code, stderr } = await ended;
  expect(stderr).toBe('');
  expect(code).toBe(0);
});

test('says why a recording shorter than a window gives no frames', async () => {
  const { stdout, stderr } = await startCommand(['replay', record(pulses.slice(0, 10))]).ended;
  expect(stdout).toBe('');
  expect(stderr).toMatch(/10 pulses .* fill no window/);
});

test('a pulse with NaN costs its window, and says so', async () => {
  const spoiled = pulses.with(70, Buffer.alloc(pulses[70].length, 0xff));
  const { stdout, stderr } = await startCommand(['replay', record(spoiled)]).ended;
  expect(stdout.match(/(?<="sequence":)\d+/g)?.join('')).toBe('023456789');
  expect(stderr).toMatch(/^warning: .* NaN or infinity in 1 of its pulses.*\n$/);
});
