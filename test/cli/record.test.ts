import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { resultsOf, startCommand, startCramped } from '../support/cli.js';
import { projectPath } from '../support/environment.js';
import { temporaryFiles, temporaryFolder } from '../support/files.js';
import { eventually, subscribe } from '../support/subscriber.js';
import { expectTarget, SCENE, serveScene, slowing, startRun } from './scene.js';

const linesOf = (path) => readFileSync(path, 'utf8').trimEnd().split('\n');
const configOf = (settings) => temporaryFiles({ 'scene.json': JSON.stringify(settings) });

test('a recorded run replays to the same tracks, with its own settings and its gaps, and is not overwritten', async () => {
  const name = join(temporaryFolder(), 'scene');
  const scene = { ...SCENE, window: { snapshots: 4 }, simulator: { ...SCENE.simulator, maxLagSeconds: 0.1 } };
  const words = ['--duration', '1.5', '--record', name];
  const { stderr } = await startRun(
    [...words, '--tracks', `${name}.csv`],
    ['--require', slowing(20, 21, 400)],
    scene,
  ).ended;
  expect(stderr).toMatch(/ [1-9]\d* dropped/);
  expect(JSON.parse(readFileSync(`${name}.sigmf-meta`, 'utf8')).captures.length).toBeGreaterThan(1);
  expect(
    await resultsOf('replay', name, '--tracks', `${name}-again.csv`, '--detections', `${name}.jsonl`),
  ).toEqual([]);
  expect(linesOf(`${name}-again.csv`)).toEqual(linesOf(`${name}.csv`));
  expect(linesOf(`${name}.csv`).at(-1)).toMatch(/^\d+,1\.\d+,1,confirmed,(89\d|90\d)\./);
  expect(JSON.parse(linesOf(`${name}.jsonl`)[0])).toMatchObject({
    sequence: 0,
    azimuthDeg: expect.closeTo(30, 0),
  });
  expect(await serveScene(words).ended).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--force'),
  });
  expect((await startCommand(['replay', name, '--record', name, '--force']).ended).stderr).toContain(
    'already being read',
  );
});

test('a recording that is cut by kill -9 opens', async () => {
  const name = join(temporaryFolder(), 'scene');
  const run = startRun(['--record', name]);
  await eventually(() =>
    expect(existsSync(`${name}.sigmf-data`) && statSync(`${name}.sigmf-data`).size > 2 ** 21).toBe(true),
  );
  run.child.kill('SIGKILL');
  await run.ended;
  expectTarget((await resultsOf('replay', name)).at(-1));
});

test('a recording that runs out of room fails clearly, and opens', async () => {
  const name = join(temporaryFolder(), 'scene');
  const words = ['run', '--port', '0', '--config', configOf(SCENE), '--record', name];
  const { code, stderr } = await startCramped(2001, words).ended;
  expect([code, stderr]).toEqual([1, expect.stringContaining('its 500 whole pulses can be replayed')]);
  expect(await resultsOf('replay', name)).toHaveLength(7);
});

test('simulate writes the truth for each frame, and a loop goes on counting', async () => {
  const name = join(temporaryFolder(), 'scene');
  await resultsOf('simulate', name, '--config', configOf(SCENE), '--duration', '0.1');
  const truth = linesOf(`${name}.truth.jsonl`).map((line) => JSON.parse(line));
  expect(truth).toMatchObject(
    (await resultsOf('replay', name)).map(({ sequence, time }) => ({
      sequence,
      time,
      targets: [{ rangeM: expect.closeTo(900) }],
    })),
  );
  expect(await resultsOf('replay', name, '--start', '0.04')).toMatchObject([{ sequence: 2 }]);
  const { frames } = await subscribe(
    await startCommand(['replay', name, '--serve', '--loop', '--speed', '4', '--port', '0']).origin(),
  );
  await eventually(() =>
    expect(
      frames()
        .slice(0, 6)
        .map(({ sequence }) => sequence),
    ).toEqual([0, 1, 2, 4, 5, 6]),
  );
});

test('what format 1.1 stored opens whole', async () => {
  const stored = (name) => projectPath(`test/fixtures/format-1.1/${name}`);
  const frames = await resultsOf('replay', stored('scene'), '--calibration', stored('calibration.yaml'));
  expect(frames).toMatchObject(
    [0, 1].map((sequence) => ({ sequence, detections: [{ azimuthDeg: expect.closeTo(30, 0) }] })),
  );
  expect(await resultsOf('inspect', stored('settings.yaml'), '--json')).toMatchObject([
    { window: { snapshots: 2, dopplerBins: 4 } },
  ]);
});

test('inspect gives what physics says, and finds dead and clipped channels', async () => {
  const inspect = async (impairments) => {
    const name = join(temporaryFolder(), 'scene');
    await resultsOf(
      'simulate',
      name,
      '--config',
      configOf({ ...SCENE, simulator: { ...SCENE.simulator, impairments } }),
      '--duration',
      '0.1',
    );
    return (await resultsOf('inspect', name, '--json'))[0];
  };
  const clean = await inspect({});
  expect(clean).toMatchObject({
    pulses: 200,
    rangeResolutionM: expect.closeTo(29.98),
    unambiguousRangeM: expect.closeTo(64 * 29.979, 1),
    unambiguousSpeedMps: expect.closeTo(14.99),
    beamwidthDeg: expect.closeTo(12.8, 0),
    peakSidelobeDb: expect.closeTo(-12.8, 1),
    unambiguousAzimuthDeg: expect.closeTo(90, 0),
    deadChannels: [],
  });
  expect(clean.receivers.filter(({ clippedShare }) => clippedShare > 0)).toEqual([]);
  const faulty = await inspect({ deadReceivers: [1], clipLevel: 1.5 });
  expect([faulty.deadChannels, faulty.receivers.map(({ clippedShare }) => clippedShare > 0.01)]).toEqual([
    [1, 5],
    [true, false, true, true],
  ]);
});

test('calibrate brings a miscalibrated array back to within 10% of its clean angle error', async () => {
  const [name, impairments] = [join(temporaryFolder(), 'reflector'), { phaseErrorDeg: 20, gainErrorDb: 1 }];
  const targets = [{ rangeM: 1000, azimuthDeg: -12, snrDb: -5 }];
  await resultsOf(
    'simulate',
    name,
    '--config',
    configOf({ simulator: { impairments, targets } }),
    '--duration',
    '0.13',
  );
  const calibrate = (rangeM) =>
    startCommand(['calibrate', name, '--range-m', rangeM, '--azimuth-deg', '-12', '--output', `${name}.yaml`])
      .ended;
  expect((await calibrate('2000')).stderr).toContain('nothing at rest stands out');
  expect((await calibrate('1010')).code).toBe(0);
  const errorOf = async (simulator, ...words) =>
    (
      await resultsOf(
        'evaluate',
        '--json',
        '--duration',
        '0.4',
        '--config',
        configOf({ simulator }),
        ...words,
      )
    )[0].errors.sine.rms;
  const clean = await errorOf({});
  expect(await errorOf({ impairments })).toBeGreaterThan(1.5 * clean);
  expect(await errorOf({ impairments }, '--calibration', `${name}.yaml`)).toBeLessThan(1.1 * clean);
});
