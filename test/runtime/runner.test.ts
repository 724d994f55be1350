import { from, NEVER, Subject } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { parseConfig } from '../../src/config/schema.js';
import { RecordingSource } from '../../src/runtime/playback/recording-source.js';
import { SimulatorSource } from '../../src/runtime/playback/simulator-source.js';
import { Runner } from '../../src/runtime/runner/runner.js';
import { Source } from '../../src/runtime/runner/source.js';
import { withClosing } from '../../src/sinks/sink.js';
import { openRecording } from '../../src/sources/recording.js';
import { recordScene, SCENE } from '../cli/scene.js';
import { chirpRadar } from '../support/echoes.js';
import { eventually } from '../support/subscriber.js';

const radar = parseRadar(SCENE.radar);

/** Runs a source on a clock that moves only when `advance` is called. */
function start(source, settings = {}) {
  const timers = new Set();
  let nowSeconds = 0;
  const clock = {
    now: () => nowSeconds,
    after(seconds, then) {
      const timer = { dueSeconds: nowSeconds + seconds, then };
      timers.add(timer);
      return () => timers.delete(timer);
    },
  };
  const advance = (seconds) => {
    nowSeconds += seconds;
    for (const timer of timers) if (timer.dueSeconds <= nowSeconds && timers.delete(timer)) timer.then();
  };
  const runner = new Runner(source, { config: parseConfig(settings), clock });
  const reports = [];
  const subscription = runner.reports.subscribe((report) => reports.push(report));
  onTestFinished(() => subscription.unsubscribe());
  const all = (type) => reports.map(({ message }) => message).filter((message) => message?.type === type);
  return { runner, reports, all, advance, timers, subscription };
}

test("a sender's run ends by the clock, counts pulses while no frame comes, and leaves no timer", () => {
  const pulses = new Subject();
  const { reports, all, advance, timers, subscription } = start(
    new Source({ gives: 'pulses', radar, pulses: () => pulses }, 'feed', 60),
  );
  pulses.next({ index: 0, samples: new Float32Array(2 * 4 * 128) });
  advance(59);
  expect(reports.at(-1)).toEqual({ kind: 'pulses', processed: 1, dropped: 0 });
  expect(subscription.closed).toBe(false);
  advance(1);
  expect(all('state').at(-1)).toMatchObject({ source: 'feed', controllable: false, ended: true });
  expect([subscription.closed, pulses.observed, timers.size]).toEqual([true, false, 0]);
});

test('a simulator that is left paused ends by the clock', async () => {
  const { runner, advance, subscription } = start(
    new SimulatorSource('custom', parseConfig(SCENE), 60),
    SCENE,
  );
  advance(20);
  await runner.control({ paused: true });
  advance(39);
  expect(subscription.closed).toBe(false);
  advance(1);
  expect(subscription.closed).toBe(true);
});

test('a recording that has ended waits for viewers, and a seek calls that wait off', async () => {
  const source = new RecordingSource(openRecording(await recordScene(0.1)), parseConfig(), { speed: 100 });
  const { runner, all, advance, subscription } = start(source);
  await eventually(() => expect(all('state').at(-1).ended).toBe(true));
  advance(0.4);
  runner.want({ topics: ['map'], focuses: [] });
  expect(all('map')).toMatchObject([{ sequence: 2 }]);
  await runner.control({ seekSeconds: 0 });
  advance(60);
  expect([subscription.closed, all('frame').at(-1).sequence, all('hello').at(-1).seeks]).toEqual([
    false,
    0,
    1,
  ]);
  await runner.control({ step: 5 });
  advance(0.5);
  expect(subscription.closed).toBe(true);
});

test("scans are tracked, and latency is on the runner's clock", () => {
  const scans = [0, 1].map((sequence) => ({ sequence, time: sequence, dueSeconds: -2, detections: [] }));
  const { all, subscription } = start(new Source({ gives: 'scans', scans: from(scans) }));
  expect(all('frame')).toMatchObject([0, 1].map((sequence) => ({ sequence, tracks: [], latencySeconds: 2 })));
  expect(subscription.closed).toBe(true);
});

test('pulses and frames get the same hello, of the part of the array that a calibration covers', () => {
  const raised = parseRadar({ ...chirpRadar, txPositions: [0, 2, 1], txHeights: [0, 0, 0.5] });
  const calibration = { phaseDeg: Array(2 * raised.rxPositions.length).fill(0) };
  const [first, second] = ['pulses', 'frames'].map((gives) =>
    start(new Source({ gives, radar: raised, [gives]: () => NEVER }), { calibration }).all('hello'),
  );
  expect(first).toMatchObject([{ radar: { txPositions: [0, 2] } }]);
  expect(second).toEqual(first);
});

test("everything is closed though one closing fails and another waits, and the work's own failure is thrown", async () => {
  let finishFile;
  const finished = new Promise((resolve) => (finishFile = resolve));
  const run = (work) =>
    withClosing(async (own) => {
      own({ close: finishFile });
      own({ close: () => finished });
      own({ close: () => expect.fail('cannot close') });
      return work();
    });
  await expect(run(() => 1)).rejects.toThrow('cannot close');
  await expect(run(() => expect.fail('cannot work'))).rejects.toThrow('cannot work');
});
