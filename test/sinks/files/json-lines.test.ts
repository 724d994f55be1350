import { PassThrough } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { jsonLines } from '../../../src/sinks/files/new-file.js';

test('a full output holds the writer back until it is read', async () => {
  const output = new PassThrough({ highWaterMark: 8, encoding: 'utf8' });
  const lines = jsonLines(output);
  await lines.ready();
  lines.write({ text: 'two\nlines' });
  const resume = vi.fn();
  const ready = lines.ready().then(resume);
  await setImmediate();
  expect(resume).not.toHaveBeenCalled();
  expect(output.read()).toBe('{"text":"two\\nlines"}\n');
  await ready;
});
