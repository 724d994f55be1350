import { firstValueFrom, map, Subject } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { presets } from '../../src/config/presets.js';
import { parseConfig } from '../../src/config/schema.js';
import { parseWindow } from '../../src/config/stages.js';
import { createDetector } from '../../src/detection/detector.js';
import { pipeline } from '../../src/pipeline.js';
import { Deadlines, framePeriodSeconds } from '../../src/runtime/runner/deadlines.js';
import { Runner } from '../../src/runtime/runner/runner.js';
import { Source } from '../../src/runtime/runner/source.js';
import { createViews } from '../../src/runtime/runner/views.js';
import { createRegistry, Metrics } from '../../src/sinks/prometheus/metrics.js';
import { openSimulation } from '../../src/sources/simulator.js';

/** Three targets in cells of their own, strongest first, and a frame every 50 ms. */
const SCENE = {
  radar: presets.crowded.radar,
  window: presets.crowded.window,
  simulator: {
    array: { transmitters: 4, receivers: 4, apertureWavelengths: 30, draws: 1 },
    targets: [0, -5, -10].map((snrDb, at) => ({ rangeM: 600 + 450 * at, azimuthDeg: 10 * at, snrDb })),
  },
};
const TREE = { branches: [4, 4] };
const simulation = openSimulation(SCENE);
const { radar } = simulation;
const pulses = [];
await simulation.pulses({ durationSeconds: 7 }).forEach((pulse) => void pulses.push(pulse));

/** A scene's first window. Its cells last, since no pulse follows. */
async function firstWindow(scene) {
  const { radar, pulses } = openSimulation(scene);
  let window;
  const detect = map((gated) => ({ ...(window = gated), detections: [] }));
  await firstValueFrom(pulses().pipe(pipeline(radar, scene, { detect })));
  return { radar, window };
}
const [{ window }, crowded] = [await firstWindow(SCENE), await firstWindow(presets.crowded)];

const detectorOf = (detect) => createDetector(radar, parseConfig({ detect }).detect);
const rangesOf = ({ detections }) => detections.map(({ rangeM }) => 50 * Math.round(rangeM / 50));

/** Each look at it takes `stepSeconds`, as though the work between two looks did. */
function clockOf(stepSeconds = 0) {
  const clock = {
    seconds: 0,
    stepSeconds,
    now: () => (clock.seconds += clock.stepSeconds),
    after: () => () => {},
  };
  return clock;
}

function start(clock, isLive) {
  const sent = new Subject();
  const source = new Source({ gives: 'pulses', radar, isLive, pulses: () => sent });
  const runner = new Runner(source, { config: parseConfig({ ...SCENE, detect: TREE }), clock });
  const reports = [];
  const subscription = runner.reports.subscribe((report) => reports.push(report));
  onTestFinished(() => subscription.unsubscribe());
  return {
    runner,
    send: (from, to) =>
      pulses.slice(from, to).forEach((pulse) => sent.next({ ...pulse, dueSeconds: clock.seconds })),
    all: (type) => reports.map(({ message }) => message).filter((message) => message?.type === type),
    warnings: () => reports.filter(({ text }) => text?.includes('narrowed')),
  };
}

test.each([TREE, { method: 'sbl' }])(
  'the detector narrows %j, and then keeps the strongest cell',
  (detect) => {
    const detector = detectorOf(detect);
    const [early, hurried, late] = [0.39, 0.41, 1].map((share) =>
      detector.detectBy(window, { shareSpent: () => share }),
    );
    expect(early).toStrictEqual(detector.detect(window));
    expect(early).not.toHaveProperty('isNarrowed');
    expect([hurried.isNarrowed, hurried.cellsCut, rangesOf(hurried)]).toEqual([true, 0, [600, 1050, 1500]]);
    expect([late.isNarrowed, rangesOf(late)]).toEqual([true, [600]]);
    expect(late.cellsCut).toBeGreaterThanOrEqual(2);
  },
);

test('a late search keeps the strongest target where leakage is stronger still', async () => {
  const targets = [{ rangeM: 4, azimuthDeg: 20, vyMps: 0.5, snrDb: -10 }];
  const simulator = { array: presets.room.simulator.array, targets, impairments: { converterOffset: 5 } };
  const leaky = await firstWindow({ radar: presets.room.radar, simulator });
  expect(Math.floor(leaky.window.gated[0].cell / leaky.window.dopplerBins)).toBe(0);
  const { detections } = createDetector(leaky.radar, parseConfig().detect).detectBy(leaky.window, {
    shareSpent: () => 1,
  });
  expect(detections.map(({ rangeM }) => Math.round(rangeM))).toEqual([4]);
});

test('a hurried search of a crowded cell scores far fewer nodes', () => {
  const { detectBy } = createDetector(
    crowded.radar,
    parseConfig({ detect: { branches: [4, 4, 4, 2, 1] } }).detect,
  );
  const [early, hurried] = [0, 0.5].map((share) => detectBy(crowded.window, { shareSpent: () => share }));
  expect(hurried.searchNodes).toBeLessThan(early.searchNodes / 2);
});

test('a search has what its window has left, and a run that is behind half of what the other stages leave', () => {
  const deadlines = new Deadlines(clockOf(), 1);
  const spend = (demix) => Array.from({ length: 60 }, () => deadlines.takeStages({ demix, detect: 5 }));
  spend(0.6);
  expect([undefined, 0, -0.3, -9].map((due) => +deadlines.secondsFor(due).toFixed(3))).toEqual([
    0.8, 0.8, 0.5, 0.2,
  ]);
  deadlines.takeStages({ demix: 100 });
  expect(deadlines.secondsFor(-9)).toBeCloseTo(0.16);
  spend(2);
  expect(deadlines.secondsFor(-9)).toBeCloseTo(0.1);
});

test("the period is the mean over a burst's windows", () => {
  const bursts = { ...radar, pulseRateHz: 1000, pulsesPerBurst: 8, burstRateHz: 10 };
  const periodOf = (given) => framePeriodSeconds(given, parseWindow(given, { snapshots: 2, dopplerBins: 1 }));
  expect(periodOf(radar)).toBeCloseTo(0.1, 9);
  expect(periodOf(bursts)).toBeCloseTo(0.025, 9);
});

test('a slow live run narrows its frames, counts them and warns once, and a replay does none of it', async () => {
  const [live, replay] = [true, false].map((isLive) => start(clockOf(0.02), isLive));
  for (const run of [live, replay]) run.send(0, 130);
  expect(live.all('frame').map(rangesOf)).toEqual(new Array(130).fill([600]));
  expect(live.warnings()).toHaveLength(1);
  expect(replay.all('frame').filter(({ isNarrowed, cellsCut }) => isNarrowed || cellsCut > 0)).toEqual([]);
  expect(replay.warnings()).toEqual([]);
  const metrics = new Metrics(createRegistry());
  for (const run of [live, replay]) run.all('frame').forEach((frame) => metrics.observeFrame(frame));
  expect(await metrics.registry.getSingleMetricAsString('radar_frames_narrowed_total')).toMatch(/ 130$/);
});

test('a passing slow spell gives no warning', () => {
  const clock = clockOf(0.02);
  const { send, all, warnings } = start(clock, true);
  send(0, 32);
  clock.stepSeconds = 0;
  send(32, 64);
  expect([all('frame').filter(({ isNarrowed }) => isNarrowed).length, warnings()]).toEqual([32, []]);
});

test.each([
  [true, 'cut'],
  [false, 'searched'],
])("with isLive %s, a slow run's view of its weakest cell is %s", (isLive, outcome) => {
  const { runner, send, all } = start(clockOf(0.02), isLive);
  runner.want({ topics: [], focuses: [{ rangeBin: 50, dopplerBin: 0 }] });
  send(0, 1);
  expect(all('search')).toMatchObject([{ outcome }]);
});

test('the view of a costly search rests, but not once the search is changed', () => {
  const clock = clockOf();
  const views = createViews(clock);
  const cheap = detectorOf({});
  const costly = { ...cheap, trace: (...given) => ((clock.seconds += 14), cheap.trace(...given)) };
  const demand = { topics: [], focuses: [{ rangeBin: 20, dopplerBin: 0 }] };
  expect(
    [costly, costly, cheap].map((detector) => views({ window, detector }, demand, false).length),
  ).toEqual([1, 0, 1]);
});
