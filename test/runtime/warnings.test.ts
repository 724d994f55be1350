import { expect, test } from 'vitest';
import { withWarnings } from '../../src/runtime/commands/served.js';

test('the state carries the latest warnings, bounded and once each, also those from before it', () => {
  const states = [];
  const shown = withWarnings(({ message }) => states.push(message));
  const warn = (text) => shown.take({ kind: 'warning', text });
  for (let count = 0; count < 30; count++) warn(`number ${count}`);
  expect(states).toEqual([]);
  shown.take({ kind: 'message', message: { type: 'state', controllable: false, paused: false } });
  warn('number 20');
  warn('x'.repeat(5000));
  const texts = states.at(-1).warnings.map(({ text }) => text);
  expect(texts).toHaveLength(20);
  expect([texts[0], texts[18], texts[19].length]).toEqual(['number 11', 'number 20', 1000]);
});
