import { Subject } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { pipeline } from '../../src/pipeline.js';
import { demix } from '../../src/stages/demix.js';
import { detect } from '../../src/stages/detect.js';
import { subspace } from '../../src/stages/subspace.js';
import { window } from '../../src/stages/window.js';
import { chirpRadar as radar, makePulses, through } from '../support/echoes.js';

const shape = { snapshots: 2, dopplerBins: 4 };
const pulses = makePulses(radar, [{ rangeM: 2, sine: 0.2 }], 16, { noise: 1 });
const profiles = through(pulses, demix(radar));
const windows = through(profiles, window(radar, shape));

describe.each([
  ['demix', demix(radar), pulses],
  ['window', window(radar, shape), profiles],
  ['subspace', subspace(), windows],
  ['detect', detect(radar), through(windows, subspace())],
  ['pipeline', pipeline(radar, { window: shape }), pulses],
])('%s', (_, operator, inputs) => {
  test('keeps no state between subscriptions', () => {
    const [first, second] = [0, 1].map(() => through(inputs, operator));
    expect(first.length).toBeGreaterThan(1);
    expect(JSON.stringify(second)).toBe(JSON.stringify(first));
  });

  test('passes an error on', () => {
    const source = new Subject();
    const errors = [];
    source.pipe(operator).subscribe({ error: (error) => errors.push(error) });
    source.error('lost');
    expect(errors).toEqual(['lost']);
  });

  test('lets go of its source when unsubscribed', () => {
    const source = new Subject();
    const subscription = source.pipe(operator).subscribe();
    expect(source.observed).toBe(true);
    subscription.unsubscribe();
    expect(source.observed).toBe(false);
  });
});
