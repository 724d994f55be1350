import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { lastValueFrom, map, take, tap, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createSimulator, resolveRadar } from '../../simulator/simulator.js';
import { parseConfig } from '../../src/config/schema.js';
import { parseWindow } from '../../src/config/stages.js';
import { monotonicSeconds } from '../../src/clock.js';
import { createQueueMemory, queueReader, queueWriter } from '../../src/sources/pulse-queue.js';
import { createShedder } from '../../src/sources/pacing.js';
import { liveSimulator } from '../../src/sources/simulator-live.js';
import { openSimulation } from '../../src/sources/simulator.js';

const small = {
  radar: { waveform: { kind: 'zadoff-chu', chips: 64, chipRateHz: 5e6 } },
  simulator: { array: { transmitters: 2, receivers: 2 } },
};
const upTo = (count, first = 0) => Array.from({ length: count }, (_, at) => first + at);
const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

describe('simulate', () => {
  it('gives every pulse of the duration, the same to each subscriber', async () => {
    const pulses = openSimulation(small)
      .pulses({ durationSeconds: 0.05 })
      .pipe(
        map(({ index, samples }) => [index, samples[5]]),
        toArray(),
      );
    const [first, second] = await Promise.all([lastValueFrom(pulses), lastValueFrom(pulses)]);
    expect(first.map(([index]) => index)).toEqual(upTo(100));
    expect(second).toEqual(first);
  });

  it('lets timers run, and stops when unsubscribed', async () => {
    let count = 0;
    const subscription = openSimulation(small)
      .pulses()
      .subscribe(() => count++);
    while (count === 0) await delay(5);
    subscription.unsubscribe();
    const stoppedAt = count;
    await delay(30);
    expect(count).toBe(stoppedAt);
  });

  it('refuses a duration that is no number', () => {
    expect(() => openSimulation(small).pulses({ durationSeconds: NaN })).toThrow(/durationSeconds is NaN/);
  });
});

describe('the pulse queue', () => {
  it('holds its capacity in order, lap after lap, and discards what is skipped', () => {
    const memory = createQueueMemory(3, 2);
    const [writer, reader] = [queueWriter(memory), queueReader(memory)];
    let written = 0;
    const fill = () => {
      for (let slot = writer.claim(); slot; slot = writer.claim()) {
        slot.fill(written);
        writer.commit(written++);
      }
    };
    expect(reader.peek()).toBeUndefined();
    for (const index of upTo(20)) {
      fill();
      expect(written).toBe(index + 3);
      expect(reader.peek()).toEqual({ index, samples: Float32Array.of(index, index) });
      reader.release();
    }
    reader.skipTo(21);
    expect(reader.peek().index).toBe(21);
    reader.skipTo(2 ** 40);
    expect([reader.peek(), writer.wantedFrom()]).toEqual([undefined, 2 ** 40]);
  });
});

describe('shedding', () => {
  it.each([
    [{}, {}],
    [{}, { hop: 16 }],
    [{}, { hop: 100 }],
    [
      { pulsesPerBurst: 80, burstRateHz: 20 },
      { snapshots: 4, dopplerBins: 8 },
    ],
  ])(
    'at five times too much, with %j and %j, bounds the lag and begins no window in vain',
    (bursts, window) => {
      const radar = resolveRadar(parseConfig({ ...small, radar: { ...small.radar, ...bursts } }));
      const plan = parseWindow(radar, window);
      const shedder = createShedder(radar, plan, 0.1);
      const due = (index) =>
        bursts.burstRateHz ? Math.floor(index / 80) / 20 + (index % 80) / 2000 : index / 2000;
      const isStart = (index) => plan.firstPulse(plan.sequenceFrom(index)) === index;
      let [index, runStart, now, worstLag, gaps] = [0, 0, 0, 0, 0];
      for (; now < 20; index++) {
        const resumed = shedder.resumeFrom(index, now);
        if (resumed > index) {
          expect([isStart(resumed), isStart(index - plan.length), index - runStart >= plan.length]).toEqual([
            true,
            true,
            true,
          ]);
          expect(now).toBeLessThan(10.5);
          [index, runStart, gaps] = [resumed, resumed, gaps + 1];
        }
        now = Math.max(now, due(index)) + (now < 10 ? 5 : 0.5) / 2000;
        worstLag = Math.max(worstLag, now - due(index));
      }
      expect(gaps).toBeGreaterThan(20);
      expect(worstLag).toBeLessThan(0.1 + (5 * Math.max(plan.length, plan.hop)) / 2000);
    },
  );

  it('with no limit given, it rides out a stall, but keeps close for a while once it has shed', () => {
    const radar = resolveRadar(parseConfig(small));
    const shedder = createShedder(radar, parseWindow(radar, {}));
    const sheds = (dueSeconds, lagSeconds) => {
      const index = 64 * Math.round((2000 * dueSeconds) / 64);
      return shedder.resumeFrom(index, dueSeconds + lagSeconds) > index;
    };
    expect([sheds(0, 1.5), sheds(2, 2.5), sheds(6, 0.2), sheds(8, 0.4), sheds(20, 1.5)]).toEqual([
      false,
      true,
      false,
      true,
      false,
    ]);
  });
});

describe('the live simulator', () => {
  const live = (maxLagSeconds, options) => {
    const config = parseConfig({ ...small, simulator: { ...small.simulator, maxLagSeconds } });
    const simulator = createSimulator(config);
    return liveSimulator(config, options).pipe(
      map(({ index, dueSeconds, samples }) => ({
        index,
        dueSeconds,
        early: monotonicSeconds() < dueSeconds,
        intact: simulator.pulse(index).samples.every((value, at) => value === samples[at]),
      })),
    );
  };

  it("releases the simulator's own pulses on the clock, and ends its thread when unsubscribed", async () => {
    const exited = once(process, 'worker').then(([worker]) => once(worker, 'exit'));
    const pulses = await lastValueFrom(live(60).pipe(take(500), toArray()));
    expect(pulses.map(({ index }) => index)).toEqual(upTo(500));
    expect(pulses.filter(({ early, intact }) => early || !intact)).toEqual([]);
    expect(pulses[499].dueSeconds - pulses[0].dueSeconds).toBeCloseTo(499 / 2000, 6);
    await exited;
  });

  it('sheds whole windows after a stall, and counts every pulse of them', async () => {
    let dropped = 0;
    const source = live(0.1, { onDropped: (count) => (dropped += count) });
    const stall = tap(({ index }) => index === 10 && block(400));
    const pulses = await lastValueFrom(source.pipe(stall, take(256), toArray()));
    const starts = [0, 64, 128, 192].map((at) => pulses[at].index);
    expect(pulses.map(({ index }) => index)).toEqual(starts.flatMap((start) => upTo(64, start)));
    expect(starts.map((start) => start % 64)).toEqual([0, 0, 0, 0]);
    expect(starts[1]).toBeGreaterThanOrEqual(768);
    expect(256 + dropped).toBe(pulses[255].index + 1);
    expect(pulses.filter(({ early, intact }) => early || !intact)).toEqual([]);
  });

  it('fails when its thread dies', async () => {
    const started = once(process, 'worker');
    const kill = tap(({ index }) => index === 5 && started.then(([worker]) => worker.terminate()));
    await expect(lastValueFrom(live(60).pipe(kill))).rejects.toThrow(/simulator's thread stopped/);
  });
});
