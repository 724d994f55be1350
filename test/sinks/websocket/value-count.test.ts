import fc from 'fast-check';
import { Packr } from 'msgpackr';
import { expect, test } from 'vitest';
import { hasMoreValues } from '../../../src/sinks/websocket/feed-socket.js';

test('counts the values of every type, whatever bytes they hold', () => {
  const length = fc.constantFrom(0, 31, 32, 255, 256, 65_536);
  const value = fc.oneof(
    fc.constantFrom(null, true, 1, -1, 200, -100, 300, -300, 1e5, -1e5, 0.1, 2n ** 60n, -(2n ** 60n), [], {}),
    fc.constantFrom(new Date(0), new Date(1), new Date(-1)),
    length.map((count) => 'a'.repeat(count)),
    length.map((count) => Buffer.alloc(count, 0x80)),
  );
  const property = fc.property(fc.array(value, { maxLength: 30, size: 'max' }), (values) => {
    const message = new Packr({ useRecords: false }).pack({ values });
    expect([2, 3].map((more) => hasMoreValues(message, values.length + more))).toEqual([true, false]);
  });
  fc.assert(property, { seed: 1 });
});
