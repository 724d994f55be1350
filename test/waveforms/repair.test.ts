// Spoiled samples are held against the same pulses before they were spoiled. A repair must err by less than the noise.
import { describe, expect, test } from 'vitest';
import { demix } from '../../src/stages/demix.js';
import { chirpRadar, codedRadar, makePulses, through } from '../support/echoes.js';
import { converted, crossed, glitched, realPart } from './spoil.js';

const sweep = { kind: 'fmcw-tdm', samples: 128, sampleRateHz: 4e6, slopeHzPerSecond: 30e12 };
const board = { ...chirpRadar, waveform: sweep };
const radars = {
  board,
  padded: { ...board, rxPositions: [0, 0.5, 1], waveform: { ...sweep, samples: 100 } },
  real: { ...board, waveform: { ...sweep, real: true } },
  coded: { ...codedRadar, txPositions: [0], waveform: { kind: 'zadoff-chu', chips: 128, chipRateHz: 1e9 } },
};

function pulsesOf(radar, amplitude, count = 12, noise = 1, rangeRateMps = 0) {
  const targets = [
    { rangeM: 1.6, sine: 0.2, amplitude, rangeRateMps },
    { rangeM: 4.1, sine: -0.4, rangeRateMps: 1.5, amplitude: 0.6 },
  ];
  const pulses = makePulses(radar, targets, count, { noise });
  return radar.waveform.real ? realPart(radar, pulses) : pulses;
}
const copyOf = (pulses) => pulses.map(({ index, samples }) => ({ index, samples: samples.slice() }));
const sum = (values) => values.reduce((total, value) => total + value, 0);

function demixed(radar, pulses, options = {}) {
  const warnings = [];
  const profiles = through(pulses, demix(radar, { ...options, onSpoiled: (text) => warnings.push(text) }));
  const shareOf = (key) => sum(profiles.map(({ health }) => health?.[key] ?? 0)) / profiles.length;
  return { profiles, warnings, clipped: shareOf('clippedShare'), interfered: shareOf('interferedShare') };
}

/** The energy by which profiles differ from those of `clean`, over that of noise of this size. */
function errorOf(radar, { profiles }, clean, { noise = 1, from = 0 } = {}) {
  const plain = (pulses) => demixed(radar, pulses, { repair: false }).profiles;
  const [truth, [{ re, im }]] = [plain(clean), plain(makePulses(radar, [], 1, { noise }))];
  const gaps = profiles
    .slice(from)
    .flatMap((profile, at) =>
      ['re', 'im'].map((part) =>
        sum(profile[part].map((value, bin) => (value - truth[from + at][part][bin]) ** 2)),
      ),
    );
  return sum(gaps) / (profiles.length - from) / sum([...re, ...im].map((value) => value ** 2));
}

describe.each(Object.entries(radars))('on the %s radar', (_, radar) => {
  const clean = pulsesOf(radar, 40);

  test.each([
    ['noise', () => pulsesOf(radar, 0)],
    ['a strong echo', () => clean],
    ['a very strong echo', () => pulsesOf(radar, 100, 12, 1, 1.1)],
    ['no noise', () => pulsesOf(radar, 1000, 12, 0)],
    ['a coarse converter', () => converted(radar, pulsesOf(radar, 2), { gain: 1 })],
  ])('clean pulses are left exactly alone: %s', (_, make) => {
    const { profiles, warnings } = demixed(radar, make());
    expect(profiles.filter(({ health }) => health)).toEqual([]);
    expect(profiles.at(-1)).toEqual(demixed(radar, make(), { repair: false }).profiles.at(-1));
    expect(warnings).toEqual([]);
  });

  test.each([15, 1000])(
    'bursts of %d times the noise are filled in, under a strong echo too',
    (amplitude) => {
      const spoiled = crossed(radar, copyOf(clean), { amplitude, share: 0.7 });
      const result = demixed(radar, radar.waveform.real ? realPart(radar, spoiled) : spoiled);
      expect(errorOf(radar, result, clean)).toBeLessThan(1);
      expect(result.interfered).toBeGreaterThan(0.015);
      expect(result.interfered).toBeLessThan(0.2);
      expect(result.warnings).toEqual([expect.stringMatching(/another radar/)]);
    },
  );

  test('1 dB of clipping is filled in, counted and named', () => {
    const gain = (2048 * 1.122) / 40;
    const spoiled = converted(radar, copyOf(clean), { bits: 12, gain });
    const isAtLimit = (value) => value === 2047 || value === -2048;
    const hits = spoiled.flatMap(({ samples }) =>
      [...samples].filter((value, at) => at % 2 === 0 && (isAtLimit(value) || isAtLimit(samples[at + 1]))),
    );
    const result = demixed(radar, spoiled);
    expect(errorOf(radar, result, converted(radar, copyOf(clean), { gain }), { noise: gain })).toBeLessThan(
      1,
    );
    expect(result.clipped).toBeCloseTo((2 * hits.length) / (12 * spoiled[0].samples.length), 9);
    expect(result.warnings).toEqual([expect.stringMatching(/clipped/)]);
  });
});

test('the step that Doppler leaves between the ends of a slow code is no burst', () => {
  const slow = { ...codedRadar, waveform: { ...codedRadar.waveform, chipRateHz: 1.6e5 } };
  const pulses = makePulses(slow, [{ rangeM: 5150, sine: 0.55, rangeRateMps: 14, amplitude: 100 }], 8, {
    noise: 1,
  });
  expect(demixed(slow, pulses).interfered).toBe(0);
});

test('nor is it on a long code, where it reaches farther', () => {
  const long = { ...codedRadar, waveform: { ...codedRadar.waveform, chips: 512, chipRateHz: 2.5e6 } };
  const targets = [700, 1500, 2900].map((rangeM, at) => ({
    rangeM,
    sine: at / 3,
    rangeRateMps: 25 + 9 * at,
    amplitude: 3,
  }));
  expect(demixed(long, makePulses(long, targets, 4, { noise: 1 })).interfered).toBe(0);
});

test('a glitch that no one sweep shows is found where it always is', () => {
  const clean = pulsesOf(board, 25, 32);
  const spoiled = glitched(board, copyOf(clean), { radians: 0.1, at: 70, turns: 0.37 });
  const { profiles, warnings } = demixed(board, spoiled);
  expect(profiles.slice(16).every(({ health }) => health.interferedShare > 0)).toBe(true);
  expect(profiles.at(-1).health.interferedShare).toBeLessThan(0.04);
  expect(warnings).toEqual([expect.stringMatching(/glitch/)]);
});

describe('once the first pulses have been found clean', () => {
  const clean = pulsesOf(board, 40, 40);

  test('the very first burst is filled in', () => {
    const result = demixed(board, crossed(board, copyOf(clean), { amplitude: 10, share: 1, from: 30 }));
    expect(result.profiles.findIndex(({ health }) => health)).toBe(30);
    expect(errorOf(board, result, clean, { from: 30 })).toBeLessThan(1);
  });

  test('clipping is found within four pulses', () => {
    const late = converted(board, copyOf(clean.slice(30)), { bits: 12, gain: 56 });
    const { profiles } = demixed(board, [
      ...converted(board, copyOf(clean.slice(0, 30)), { gain: 40 }),
      ...late,
    ]);
    expect(profiles.slice(33).every(({ health }) => health.clippedShare > 0.3)).toBe(true);
  });
});

test('without `repair`, bad samples are counted and named but kept; and a pulse that was given is never changed', () => {
  const clean = pulsesOf(board, 0);
  const spoiled = crossed(board, copyOf(clean), { amplitude: 30, share: 0.7 });
  const given = copyOf(spoiled);
  const [kept, filled] = [demixed(board, given, { repair: false }), demixed(board, given)];
  expect(given.at(-1)).toEqual(spoiled.at(-1));
  expect(kept.interfered).toBe(filled.interfered);
  expect(errorOf(board, kept, clean)).toBeGreaterThan(10);
  expect(kept.warnings).toEqual([expect.stringMatching(/demix\.repair is false/)]);
});

test('a pulse that is not finite stays so, and spoils no later repair', () => {
  const clean = converted(board, pulsesOf(board, 40), { gain: 56 });
  const spoiled = converted(board, copyOf(clean), { bits: 12, gain: 1 });
  spoiled[2].samples[100] = Infinity;
  const result = demixed(board, spoiled);
  expect(Number.isFinite(result.profiles[2].re[2])).toBe(false);
  expect(errorOf(board, result, clean, { noise: 56, from: 3 })).toBeLessThan(1);
});
