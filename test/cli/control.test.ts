import { firstValueFrom, skip } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../src/protocol/client-node.js';
import { eventually, scrape, subscribe } from '../support/subscriber.js';
import { expectTarget, serveScene, shareScene } from './scene.js';

const sharedOrigin = shareScene();

async function start(starting = sharedOrigin()) {
  const origin = await starting;
  const client = connect(origin);
  onTestFinished(() => client.close());
  return { origin, client };
}

test('a pause stops frames without a gap or an alarm, and the last window can still be explained', async () => {
  const { origin, client } = await start();
  const { frames } = await subscribe(origin);
  await eventually(() => expectTarget(frames().at(-1)));
  await client.control({ paused: true });
  const search = await firstValueFrom(client.search$({ trackId: frames().at(-1).tracks[0].id }));
  expect(search).toMatchObject({
    outcome: 'searched',
    rangeBin: 30,
    dopplerBin: 4,
    answers: [{ azimuthDeg: expect.closeTo(30, -0.5) }],
  });
  const peak = search.spectrumDb.indexOf(Math.max(...search.spectrumDb));
  expect((2 * peak) / (search.spectrumDb.length - 1) - 1).toBeCloseTo(0.5, 1);
  expect(Math.max(...search.spectrumDb)).toBeCloseTo(search.answers[0].snrDb, 0);
  expect(search.tree.filter(({ winning }) => winning)).toHaveLength(2);

  await eventually(async () => expect((await firstValueFrom(client.stats$)).frameRateHz).toBe(0));
  const { powerDb } = await firstValueFrom(client.maps$);
  expect(powerDb[30][4]).toBe(Math.max(...powerDb.flat()));
  expect(await (await fetch(`${origin}/healthz`)).text()).toBe('paused\n');
  expect((await scrape(origin)).radar_paused).toBe(1);

  const count = frames().length;
  await client.control({ paused: false });
  await eventually(() => expect(frames().length).toBeGreaterThan(count + 2));
  expect(frames().map(({ sequence }) => sequence - frames()[0].sequence)).toEqual([...frames().keys()]);
});

test('a new array sends every subscriber a new hello before its frames', async () => {
  const { origin, client } = await start();
  const { messages } = await subscribe(origin);
  const next = firstValueFrom(client.hello$.pipe(skip(1)));
  await client.control({ transmitters: 4 });
  expect((await next).radar.txPositions).toHaveLength(4);
  await eventually(() =>
    expectTarget(messages.slice(messages.findLastIndex(({ type }) => type === 'hello') + 1).at(-1)),
  );
  expect(messages.filter(({ type }) => type === 'hello')).toHaveLength(2);
});

test('a bad control is refused with its cause, and changes nothing', async () => {
  const { client } = await start();
  const before = await firstValueFrom(client.state$);
  for (const [control, cause] of [
    [{ pause: true }, /pause is not a setting.*paused/],
    [{ scenario: '__proto__', paused: true }, /scenario is "__proto__": give custom, default/],
    [{ seekSeconds: 1 }, /seekSeconds is for a recording/],
    [{ transmitters: 1000 }, /transmitters is 1000: give at most 32/],
    [{ transmitters: 1, receivers: 1 }, /see no direction/],
    [{ branches: [64, 64, 64, 64] }, /more than 10000 nodes/],
    [{ snrOffsetDb: 3, addTarget: { rangeM: 1e6, azimuthDeg: 0 } }, /this radar sees to/],
  ]) {
    await expect(client.control(control)).rejects.toThrow(cause);
  }
  expect(await firstValueFrom(client.state$)).toEqual(before);
});

test('--read-only refuses every control', async () => {
  const { client } = await start(serveScene(['--read-only']).origin());
  await expect(client.control({ paused: true })).rejects.toThrow('read-only');
  expect(await firstValueFrom(client.state$)).toMatchObject({ controllable: false, paused: false });
});
