import { expect, test } from 'vitest';
import { openRecording } from '../../src/index.js';
import { resultsOf, startCommand } from '../support/cli.js';
import { projectPath } from '../support/environment.js';
import { temporaryFiles } from '../support/files.js';

const factsOf = async (text: string) =>
  (await resultsOf('inspect', temporaryFiles({ 'a.yaml': text }), '--json'))[0];

test.each(['', '# nothing\n', '{}', 'radar:\n'])('%j holds no settings', (text) =>
  expect(factsOf(text)).rejects.toThrow(/holds no settings/),
);

test('a calibration is described, and no radar', async () => {
  expect(await factsOf('calibration: { gainDb: [2, -2], phaseDeg: [7, -1], deadChannels: [1] }')).toEqual({
    format: 'calibration',
    calibratedChannels: 2,
    gainErrorDb: expect.closeTo(2),
    phaseErrorDeg: expect.closeTo(5),
    deadChannels: [1],
  });
});

test('what a configuration leaves to the simulator is named', async () => {
  const { assumed } = await factsOf('radar: { txPositions: [0], rxPositions: [0, 0.5], pulseRateHz: 1000 }');
  expect(assumed).toEqual([expect.stringMatching(/simulator's carrierHz and waveform,/)]);
});

test("a TI radar's settings alone give its limits, in figures that are fit to read", async () => {
  const cfg = projectPath('examples/room.cfg');
  const { code, stdout } = await startCommand(['inspect', cfg, '--board', 'iwr6843isk']).ended;
  expect(code).toBe(0);
  expect(stdout).toMatch(/1 snapshot × 64 Doppler bins\nrange resolution +0\.0852 m/);
  expect(stdout).toMatch(/peak sidelobe +0 dB: a grating lobe/);
  expect(() => openRecording(cfg)).toThrow('holds settings, and no samples');
});

test.each(['a.bin', 'a.npy', 'a.sigmf-meta'])('an empty %s is said to be so', (name) =>
  expect(resultsOf('inspect', temporaryFiles({ [name]: '' }))).rejects.toThrow(`${name} is empty`),
);
