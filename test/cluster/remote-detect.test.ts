import { firstValueFrom, map, of } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { valueIn } from '../../src/cluster/link.js';
import { RemoteDetector } from '../../src/cluster/remote-detect.js';
import { DETECT_SUBJECT, FORMAT } from '../../src/cluster/wire.js';
import { serveWindows } from '../../src/cluster/worker.js';
import { mergeSettings } from '../../src/config/merge.js';
import { natsSchema } from '../../src/config/nats.js';
import { presets } from '../../src/config/presets.js';
import { parseConfig } from '../../src/config/schema.js';
import { createDetector } from '../../src/detection/detector.js';
import { pipeline } from '../../src/pipeline.js';
import { openSimulation } from '../../src/sources/simulator.js';
import { eventually } from '../support/subscriber.js';
import { openLink, startNats } from './nats.js';

/** A radar's link, with the requests that it sends, and a worker that has yet to start. */
async function startCluster(context) {
  const { url } = await startNats(context);
  const [radar, worker] = [await openLink({ url }), await openLink({ url })];
  const refusals = [];
  const ready = () => worker.link.up$.value.flush();
  const serve = () => {
    const subscription = serveWindows(worker.link, (error) => error && refusals.push(error));
    onTestFinished(() => subscription.unsubscribe());
    return ready();
  };
  /** Hears each request, as a worker of another kind. */
  const overhear = (hear) => (worker.link.listen(DETECT_SUBJECT).subscribe(hear), ready());
  return { ...radar, worker: worker.link, refusals, serve, overhear };
}

/** A scene's first window. Its cells last, since no pulse follows. */
async function firstWindow(scene) {
  const { radar, pulses } = openSimulation(scene);
  const settings = parseConfig(scene).detect;
  const { detect } = createDetector(radar, settings);
  let window;
  await firstValueFrom(
    pulses().pipe(pipeline(radar, scene, { detect: map((gated) => detect((window = gated))) })),
  );
  return { radar, search: { settings, detect }, window, local: detect(window) };
}

/** Each call of the result sends that window through `link`. */
function remoteOf(link, { radar, search, window }, isLive, timeoutSeconds = 20) {
  let outcomes = [];
  const remote = new RemoteDetector(link, natsSchema.parse({ timeoutSeconds }), isLive, (event) =>
    outcomes.push(event.outcome ?? event.kind),
  );
  return async () => {
    const before = link.up$.value.stats().outBytes;
    outcomes = [];
    const answer = await firstValueFrom(of(window).pipe(remote.stage(radar, () => search)));
    return { answer, outcomes, bytes: link.up$.value.stats().outBytes - before };
  };
}

const radar = { waveform: { kind: 'zadoff-chu', chips: 256, chipRateHz: 5e6 }, propagation: 'plane' };
const besideStrong = (snrDb) => ({
  radar,
  simulator: {
    array: { transmitters: 3, receivers: 5 },
    targets: [
      { rangeM: 900, azimuthDeg: -8, snrDb },
      { rangeM: 900, azimuthDeg: 20, snrDb: snrDb - 30 },
      { rangeM: 1500, azimuthDeg: 3, vyMps: 4, snrDb: -15 },
    ],
  },
});
const [reference, small] = [await firstWindow({}), await firstWindow(besideStrong(10))];

test('a replay gets the local detections exactly, and a live run very nearly, in fewer bytes', async (context) => {
  const { link, serve } = await startCluster(context);
  await serve();
  const scenes = {
    reference,
    planar: await firstWindow(presets.planar),
    'wide, under exact propagation': await firstWindow(presets.wide),
    'without clutter': await firstWindow(mergeSettings(presets.room, { window: { removeClutter: true } })),
    'weak beside strong': small,
    'weak beside one too strong to be rounded': await firstWindow(besideStrong(35)),
  };
  for (const [name, scene] of Object.entries(scenes)) {
    const [exact, rounded] = [await remoteOf(link, scene, false)(), await remoteOf(link, scene, true)()];
    const { detections } = scene.local;
    expect(detections.length, name).toBeGreaterThan(2);
    expect(exact, name).toMatchObject({ answer: scene.local, outcomes: ['answered'] });
    expect([rounded.outcomes, rounded.answer.detections.length], name).toEqual([
      ['answered'],
      detections.length,
    ]);
    rounded.answer.detections.forEach((found, at) => {
      const own = detections[at];
      for (const [key, sigma] of [
        ['rangeM', own.rangeSigmaM],
        ['sine', own.sineSigma],
        ['rangeRateMps', own.rangeRateSigmaMps],
        ['elevationDeg', own.elevationSigmaDeg ?? 1],
        ['snrDb', 0.2],
      ])
        expect(Math.abs((found[key] ?? 0) - (own[key] ?? 0)) / sigma, `${name}: ${key}`).toBeLessThan(0.05);
    });
    expect(rounded.bytes, name).toBeLessThan(0.8 * exact.bytes);
    // A cell of the reference load is 2 KiB once rounded.
    if (scene === reference) expect(rounded.bytes).toBeLessThan(2.2 * 2048 * scene.window.gated.length);
  }
});

test('a worker that lacks a cell is sent the rest, as it is for the next windows; a small window goes whole', async (context) => {
  const { link, serve, overhear } = await startCluster(context);
  const areWhole = [];
  await serve();
  await overhear((message) => {
    const { cells, likelyCells } = valueIn(message).window;
    areWhole.push(cells.length > likelyCells);
  });
  // With these powers each cell seems to lie on the skirts of the next Doppler bin, though targets peak in them.
  const power = reference.window.power.map((own, cell) => own * 1e4 ** (cell % 8));
  const window = { ...reference.window, power };
  const ask = remoteOf(link, { ...reference, window }, false);
  for (const { answer, outcomes } of [await ask(), await ask()])
    expect([answer, outcomes]).toEqual([reference.search.detect(window), ['answered']]);
  await remoteOf(link, small, false)();
  expect(areWhole).toEqual([false, true, true, true]);
});

test('a worker that is absent, of another release, busy or garbled is named, and the window is solved here', async (context) => {
  const { link, lines, worker, overhear } = await startCluster(context);
  expect((await remoteOf(link, small, true)()).outcomes).toEqual(['no_worker', 'no_worker', 'local']);
  expect(lines.splice(0)).toEqual([expect.stringMatching(/no worker of version \S+ is listening/)]);
  let reply;
  await overhear((message) => worker.publish(message.reply, reply));
  for (const [given, cause] of [
    [{ detections: [], searchNodes: 0, cellsCut: 0 }, 'runs another release'],
    [{ format: FORMAT, error: 'this worker is busy' }, 'refused a window ("this worker is busy")'],
    [{ format: FORMAT, detections: 3 }, 'reply is corrupt'],
  ]) {
    reply = given;
    const { answer, outcomes } = await remoteOf(link, small, true)();
    expect([answer, outcomes]).toEqual([small.local, ['refused', 'refused', 'local']]);
    expect(lines.splice(0)).toEqual([expect.stringContaining(cause)]);
  }
});

test("a request that has timed out is called that at both ends, and the first release's is refused", async (context) => {
  const { link, lines, refusals, serve, overhear } = await startCluster(context);
  const requests = [];
  await overhear((message) => requests.push(valueIn(message)));
  expect((await remoteOf(link, reference, false, 0.02)()).outcomes).toEqual(['timeout', 'timeout', 'local']);
  expect(lines).toEqual([expect.stringContaining('timed out')]);
  await eventually(() => expect(requests).toHaveLength(2));
  await serve();
  expect(requests[0].parts, "the first release's worker wants a number, and prints this").toMatch(/upgrade/);
  link.publish(DETECT_SUBJECT, { ...requests[0], format: undefined, parts: 0 });
  link.publish(DETECT_SUBJECT, requests[0]);
  await eventually(() =>
    expect(refusals).toEqual([
      expect.stringContaining('another release'),
      expect.stringContaining('timed out'),
    ]),
  );
});

test("a worker keeps a live run's deadline, and says that it narrowed the search", async (context) => {
  const { link, serve } = await startCluster(context);
  await serve();
  const within = (seconds) =>
    remoteOf(link, { ...small, search: { ...small.search, secondsFor: () => seconds } }, true)();
  const [late, early] = [await within(0), await within(60)];
  expect([late.outcomes, late.answer.isNarrowed, early.answer.isNarrowed]).toEqual([
    ['answered'],
    true,
    undefined,
  ]);
  expect(late.answer.detections.length).toBeLessThan(early.answer.detections.length);
});
