import { map } from 'rxjs';
import { expect, test } from 'vitest';
import { demix, detect, subspace, track, window } from '../../src/index.js';
import { frameMessage } from '../../src/protocol/messages.js';
import { chirpRadar, makePulses, through } from '../support/echoes.js';

const radar = { ...chirpRadar, txPositions: [0, 2, 4], rxPositions: [0, 0.5] };
const profiles = through(makePulses(radar, [], 16, { noise: 1 }), demix(radar));
const windowed = window(radar, { snapshots: 2, dopplerBins: 4, hop: 4 });

test("a frame's health is the mean of its own pulses'", () => {
  const health = { clippedShare: 0.5, interferedShare: 0.25 };
  const marked = profiles.map((profile) => (profile.index === 5 ? { ...profile, health } : profile));
  const frames = through(marked, windowed, subspace(), detect(radar), track(radar));
  const spoiled = { clippedShare: 1 / 16, interferedShare: 1 / 32 };
  expect(frames.map((frame) => frameMessage(frame, 0).health)).toEqual([
    spoiled,
    spoiled,
    { clippedShare: 0, interferedShare: 0 },
  ]);
});

test("a user's stage may leave it out", () => {
  const without = map((cells) => ({ ...cells, health: undefined }));
  const frames = through(profiles, windowed, without, subspace(), detect(radar), track(radar));
  expect(frames.map(({ health }) => health)).toEqual([undefined, undefined, undefined]);
});
