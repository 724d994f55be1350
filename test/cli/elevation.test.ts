// Elevation, from each source of pulses to each output.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pack } from 'msgpackr';
import { firstValueFrom } from 'rxjs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { pipeline, radarWarnings } from '../../src/index.js';
import { connect } from '../../src/protocol/client-node.js';
import { startNats, startWorker } from '../cluster/nats.js';
import { resultsOf, startCommand } from '../support/cli.js';
import { temporaryFiles, temporaryFolder } from '../support/files.js';
import { eventually, subscribe } from '../support/subscriber.js';
import { SCENE, serveScene, shareScene } from './scene.js';

const radar = {
  ...SCENE.radar,
  propagation: 'exact',
  txPositions: [0, 2.3, 0.9],
  txHeights: [0, 0.6, 2.6],
  rxPositions: [0, 0.5, 1.4, 2],
  rxHeights: [1.1, 0, 1.9, 0.4],
};
const target = { rangeM: 900, azimuthDeg: 30, elevationDeg: 20, snrDb: 0 };
const PLANAR = { radar, simulator: { ...SCENE.simulator, targets: [target] } };
const at = ({ azimuthDeg, elevationDeg }) =>
  expect.objectContaining({
    azimuthDeg: expect.closeTo(azimuthDeg, 0),
    elevationDeg: expect.closeTo(elevationDeg, 0),
  });
const configOf = (settings) => temporaryFiles({ 'a.json': JSON.stringify(settings) });

async function record() {
  const name = join(temporaryFolder(), 'scene');
  await resultsOf('simulate', name, '--config', configOf(PLANAR), '--duration', '0.2');
  return name;
}

describe('a live planar radar', () => {
  const sharedOrigin = shareScene(PLANAR);

  test("a cell's spectrum peaks at a raised target's azimuth, with its power", async () => {
    const origin = await sharedOrigin();
    const client = connect(origin);
    onTestFinished(() => client.close());
    const { spectrumDb, answers } = await firstValueFrom(client.search$({ rangeBin: 30, dopplerBin: 4 }));
    const peakDb = Math.max(...spectrumDb);
    expect(peakDb - spectrumDb[0.75 * (spectrumDb.length - 1)]).toBeLessThan(0.2);
    expect(peakDb).toBeCloseTo(answers[0].snrDb, 0);
  });

  test('a target added under another is tracked, and each is explained in its own cell', async () => {
    const origin = await sharedOrigin();
    const { frames } = await subscribe(origin);
    const client = connect(origin);
    onTestFinished(() => client.close());
    // It shares the first one's range and sine, and flies at the radar, so its angles hold however late the pause comes.
    // Its 11.2 m/s are three Doppler bins: targets within two can be solved together, in one cell.
    const under = { ...target, elevationDeg: -20, vxMps: -5.26, vyMps: -9.11, vzMps: 3.83 };
    await client.control({ addTarget: under });
    const confirmedIn = ({ tracks }) => tracks.filter(({ status }) => status === 'confirmed');
    const both = await eventually(() => {
      const frame = frames().find((each) => confirmedIn(each).length > 1);
      expect(frame?.detections).toEqual(expect.arrayContaining([at(target), at(under)]));
      return frame;
    });
    await client.control({ paused: true });
    for (const { id, zM } of confirmedIn(both)) {
      const { answers } = await firstValueFrom(client.search$({ trackId: id }));
      expect(answers).toMatchObject([{ elevationDeg: expect.closeTo(20 * Math.sign(zM), -1) }]);
    }
  });
});

test('the planar preset streams elevations that agree with its truth', async () => {
  const origin = await startCommand(['run', '--preset', 'planar', '--port', '0']).origin();
  const { messages, frames } = await subscribe(origin, '?topics=frame,truth');
  const truth = await eventually(() => {
    const truths = messages.filter(({ type }) => type === 'truth');
    expect(truths.length).toBeGreaterThan(2);
    return truths[1];
  });
  const { detections } = frames().find(({ sequence }) => sequence === truth.sequence);
  const found = truth.targets.filter((each) => detections.some((one) => at(each).asymmetricMatch(one)));
  expect(found.length).toBeGreaterThanOrEqual(11);
});

test('a recording keeps its heights, and its tables have elevation', async () => {
  const name = await record();
  await resultsOf('replay', name, '--detections', `${name}-d.csv`, '--tracks', `${name}-t.csv`);
  const [detection, track] = ['d', 't'].map((table) => {
    const rows = readFileSync(`${name}-${table}.csv`, 'utf8').trim().split('\n');
    return Object.fromEntries(
      rows[0].split(',').map((key, column) => [key, +rows.at(-1).split(',')[column]]),
    );
  });
  expect([detection, track]).toEqual([at(target), at(target)]);
  expect(track.zM).toBeCloseTo(308, -1);
});

test("a worker gives a local run's elevations", async (context) => {
  const { url } = await startNats(context);
  const [name] = await Promise.all([record(), startWorker(url)]);
  const [local, remote] = await Promise.all(
    [[], ['--nats', url]].map((words) => startCommand(['replay', name, ...words]).ended),
  );
  expect(remote.stderr).toContain('and 0 were solved here');
  expect(remote.stdout).toBe(local.stdout);
  expect(JSON.parse(remote.stdout.split('\n')[0]).detections).toEqual([at(target)]);
});

test('fed pulses give elevations', async () => {
  const [name, origin] = await Promise.all([record(), serveScene(['--feed'], { radar }).origin()]);
  const { frames } = await subscribe(origin);
  const sender = new WebSocket(`${origin.replace('http', 'ws')}/feed`);
  onTestFinished(() => sender.terminate());
  await once(sender, 'open');
  const samples = readFileSync(`${name}.sigmf-data`).subarray(0, 64 * 128 * 4 * 8);
  sender.send(pack({ type: 'pulses', sequence: 0, samples }));
  await eventually(() => expect(frames()[0]?.detections).toEqual([at(target)]));
});

test("a planar radar is warned of its plane's lobes, and of lying on a line", () => {
  const warningsOf = (rxPositions, rxHeights, settings = {}) =>
    radarWarnings({ ...radar, txPositions: [0], txHeights: [0], rxPositions, rxHeights }, settings).join();
  expect(warningsOf([0, 0.5, 0, 0.5], [0, 0, 0.5, 0.5])).toBe('');
  const [wide, narrow] = [[0, 1, 0, 1], [0, 0, 0.5, 0.5]]; // prettier-ignore
  expect(warningsOf(wide, narrow)).toContain('Set detect.fieldOfViewDeg');
  expect(warningsOf(wide, narrow, { detect: { fieldOfViewDeg: [-20, 20] } })).toBe('');
  expect(warningsOf(narrow, wide)).toContain('more than 30° above or below');
  expect(warningsOf([0, 0.3, 0.6], [0, 0.3, 0.6])).toContain('slanted line');
});

test('a plane too large to search is refused before any pulse', async () => {
  const huge = { ...radar, txPositions: [0, 230, 90], txHeights: [0, 60, 260] };
  const refusal = /needs \d+ directions.*smaller aperture/;
  expect(() => pipeline(huge)).toThrow(refusal);
  const config = configOf({ radar: huge });
  const runs = [['inspect', config], ['run', '--config', config, '--port', '0']]; // prettier-ignore
  for (const ended of await Promise.all(runs.map((words) => startCommand(words).ended)))
    expect(ended).toMatchObject({ code: 2, stderr: expect.stringMatching(refusal) });
});
