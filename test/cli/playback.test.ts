import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { firstValueFrom } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../src/protocol/client-node.js';
import { resultsOf, startCommand } from '../support/cli.js';
import { eventually, subscribe } from '../support/subscriber.js';
import { recordScene } from './scene.js';

/** Ten windows of 32 ms, and some pulses over. */
const SECONDS = 0.33;

async function serve(recording, ...words) {
  const run = startCommand(['replay', recording, '--serve', '--port', '0', ...words]);
  const origin = await run.origin();
  const watcher = await subscribe(origin, '?topics=frame,state');
  const client = connect(origin);
  onTestFinished(() => client.close());
  const state = () => watcher.messages.findLast(({ type }) => type === 'state');
  /** The frames that come between a control and its reply. */
  const after = async (control) => {
    const count = watcher.messages.length;
    watcher.socket.send(JSON.stringify({ type: 'control', id: count, ...control }));
    const isReply = ({ type, id }) => type === 'reply' && id === count;
    expect(await eventually(() => watcher.messages.find(isReply) ?? expect.fail())).not.toHaveProperty(
      'error',
    );
    return watcher.messages.slice(count).filter(({ type }) => type === 'frame');
  };
  return { ...watcher, run, origin, client, state, after };
}

const sequences = (frames) => frames.map(({ sequence }) => sequence);

test('pause, step, speed and seek give the frames of a plain replay, and write whole files', async () => {
  const recording = await recordScene(SECONDS);
  const [table, plainTable] = ['served.csv', 'plain.csv'].map((name) => join(dirname(recording), name));
  const [plain, { frames, after, state, client, origin }] = await Promise.all([
    resultsOf('replay', recording),
    serve(recording, '--hold', '--speed', '0.001', '--tracks', table),
    resultsOf('replay', recording, '--tracks', plainTable),
  ]);
  await after({ paused: true });
  await after({ step: 3 - frames().length });
  expect(sequences(frames())).toEqual([0, 1, 2]);
  expect(state()).toMatchObject({ paused: true, ended: false, source: 'recording', controllable: true });
  for (const [control, cause] of [
    [{ seekSeconds: 0.1, speed: 2 }, /while files are being written/],
    [{ step: -1 }, /while files are being written/],
    [{ seekSeconds: 9 }, /seekSeconds is 9: give 0 to 0.33/],
    [{ step: 0 }, /other than 0/],
    [{ step: 1, paused: false }, /step pauses/],
    [{ speed: 0 }, /speed is 0/],
    [{ snrOffsetDb: 3 }, /snrOffsetDb is for the simulator/],
  ])
    await expect(client.control(control)).rejects.toThrow(cause);
  expect(state().playback).toMatchObject({ speed: 0.001, seekable: false, endSeconds: 0.33 });

  const slow = await subscribe(origin, '?maxRateHz=1');
  await after({ speed: 100, paused: false });
  await eventually(() => expect(state()).toMatchObject({ ended: true, playback: { seekable: true } }));
  expect(frames()).toMatchObject(plain);
  await eventually(() => expect(slow.frames().at(-1).sequence).toBe(9));
  expect((await firstValueFrom(client.maps$)).sequence).toBe(9);
  expect(await (await fetch(`${origin}/healthz`)).text()).toBe('ended\n');
  await expect(client.control({ step: 1 })).rejects.toThrow('has ended');

  const gaps = [];
  client.gaps$.subscribe((gap) => gaps.push(gap));
  const [sought] = await after({ seekSeconds: plain[4].time + 0.015 });
  expect(sought).toMatchObject({ ...plain[4], tracks: [{ status: 'tentative' }] });
  expect(sought.tracks[0].id).toBeGreaterThan(plain[9].tracks[0].id);
  expect(sequences(await after({ step: -2 }))).toEqual([2]);
  expect(sequences(await after({ method: 'beamforming' }))).toEqual([2]);
  expect(sequences(await after({ seekSeconds: 0.33 }))).toEqual([9]);
  expect(await after({ step: 1 })).toEqual([]);
  const count = frames().length;
  await after({ paused: false });
  await eventually(() => expect(sequences(frames().slice(count))).toEqual(sequences(plain)));
  expect(gaps).toEqual([]);
  expect(readFileSync(table, 'utf8')).toBe(readFileSync(plainTable, 'utf8'));
});

test('each round of a loop is tracked as the first was, under new ids', async () => {
  // Both ends lie within a window, and their pulses together would fill one.
  const words = ['--loop', '--speed', '20', '--start', '0.016', '--duration', '0.256', '--read-only'];
  const { frames, client } = await serve(await recordScene(SECONDS), ...words);
  await eventually(() => expect(frames().length).toBeGreaterThan(14));
  const [first, second] = [frames().slice(0, 7), frames().slice(7, 14)];
  expect(sequences(second)).toEqual([9, 10, 11, 12, 13, 14, 15]);
  expect(second.map(({ recordingTime }) => recordingTime)).toEqual(first.map(({ time }) => time));
  expect(second.map(({ tracks }) => tracks.map(({ id, status }) => [id - 1, status]))).toEqual(
    first.map(({ tracks }) => tracks.map(({ id, status }) => [id, status])),
  );
  await expect(client.control({ step: 1 })).rejects.toThrow('read-only');
});
