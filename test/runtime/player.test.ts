import { expect, test } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { parseWindow } from '../../src/config/stages.js';
import { Player } from '../../src/runtime/playback/player.js';
import { Timeline } from '../../src/runtime/playback/timeline.js';
import { openRecording } from '../../src/sources/recording.js';
import { recordScene, SCENE } from '../cli/scene.js';

test('a loop that fills no window refuses a seek, and comes to rest after a step', async () => {
  const recording = openRecording(await recordScene(0.005));
  const player = new Player(recording, parseWindow(recording.radar, {}), {}, true);
  const subscription = player.pulses().subscribe();
  expect(() => player.destinationOf({ seekSeconds: 0 }, false)).toThrow('fills no window');
  await player.proceed({ step: 1 });
  expect(player.isPaused).toBe(true);
  subscription.unsubscribe();
});

test.each([
  [{}, {}],
  [{}, { hop: 16 }],
  [{ pulsesPerBurst: 100, burstRateHz: 5 }, { hop: 16 }],
])('a seek finds the nearest window of %j with windows %j', (bursts, window) => {
  const radar = parseRadar({ ...SCENE.radar, ...bursts });
  const plan = parseWindow(radar, window);
  const timeline = new Timeline({ radar, pulseCount: 470, lostPulses: 0 }, plan, { startSeconds: 0.01 });
  const whole = [...Array(50).keys()].filter(
    (sequence) => plan.firstPulse(sequence) >= 20 && plan.firstPulse(sequence) + plan.length <= 470,
  );
  for (let seconds = 0.01; seconds < timeline.endSeconds; seconds += 0.00137) {
    const gap = (sequence) => Math.abs(plan.centreSeconds(sequence) - seconds);
    expect(gap(timeline.windowAt(seconds))).toBeCloseTo(Math.min(...whole.map(gap)), 9);
  }
  const round = plan.sequenceFrom(timeline.roundPulses);
  expect(whole.map((sequence) => timeline.inRecording(sequence + 3 * round))).toEqual(whole);
});
