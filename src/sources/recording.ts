import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Observable, type Subscriber } from 'rxjs';
import type { RadarSettings } from '../config/radar.js';
import { InputError } from '../input-error.js';
import { monotonicSeconds } from '../radar/clock.js';
import type { Pulse } from '../radar/flow.js';
import { pulseTimeSeconds, type Radar } from '../radar/radar.js';
import { valuesPerPulse } from '../radar/range-axis.js';
import { measure, readChunks } from './pulse-file.js';
import { readSigmf, type RecordingLayout } from './sigmf.js';

/** The longest that pulses flow before the sink is asked again and the event loop gets a turn. */
const TURN_SECONDS = 0.01;
const MAX_SLEEP_SECONDS = 60;

export interface PlayOptions {
  /** Awaited between chunks of at most 1 MiB or one pulse, so that a slow sink holds the file back. */
  ready?: () => Promise<unknown> | undefined | void;
  /** Releases pulses on the clock, at this multiple of the radar's own pace. Without it, as fast as possible. */
  speed?: number;
}

export interface Recording {
  radar: Radar;
  /** Whole pulses in the file. */
  pulseCount: number;
  /** What is amiss but does not stop the reading, one line each. Show them to the user. */
  warnings: string[];
  /** Every pulse, none lost, in one reused buffer. Each subscription starts from pulse 0. */
  pulses(options?: PlayOptions): Observable<Pulse>;
}

/** Opens a SigMF recording by its meta file, data file or base name. `overrides` win over its own radar. */
export function openRecording(path: string, overrides: Partial<RadarSettings> = {}): Recording {
  const layout = readSigmf(path, overrides);
  const { radar, file, warnings } = layout;
  const { pulseCount, spareBytes } = measure(file);
  if (pulseCount === 0) {
    throw new InputError(`${file.path} has ${spareBytes} bytes: one pulse takes ${file.bytesPerPulse}`);
  }
  if (spareBytes > 0) {
    warnings.push(
      `${file.path} ends ${spareBytes} bytes into a pulse of ${file.bytesPerPulse}, which is left out: ` +
        'either it was cut short, or radar.waveform does not describe it',
    );
  }
  return {
    radar,
    pulseCount,
    warnings,
    pulses(options = {}) {
      const { speed = 1 } = options;
      if (!(speed > 0 && Number.isFinite(speed))) {
        throw new InputError(`speed is ${speed}: give a number above 0, such as 1 for the radar's own pace`);
      }
      return new Observable((subscriber) => {
        play(layout, pulseCount, options, subscriber).then(
          () => subscriber.complete(),
          (error) => subscriber.error(error),
        );
      });
    },
  };
}

async function play(
  { radar, file }: RecordingLayout,
  pulseCount: number,
  { ready, speed }: PlayOptions,
  subscriber: Subscriber<Pulse>,
): Promise<void> {
  const stop = new AbortController();
  subscriber.add(() => stop.abort());
  // A sink that is never ready again must not keep the file open.
  let wake: (() => void) | undefined;
  subscriber.add(() => wake?.());
  const sinkReady = (): Promise<unknown> =>
    new Promise((resolve, reject) => {
      wake = () => resolve(undefined);
      if (subscriber.closed) wake();
      else Promise.resolve(ready?.()).then(resolve, reject);
    });
  const pulse: Pulse = { index: 0, samples: new Float32Array(valuesPerPulse(radar)) };
  let index = 0;
  let startSeconds: number | undefined;
  for await (const { bytes, pulses } of readChunks(file, pulseCount)) {
    await sinkReady();
    startSeconds ??= monotonicSeconds();
    let turnEndSeconds = monotonicSeconds() + TURN_SECONDS;
    for (let at = 0; at < pulses && !subscriber.closed; at++, index++) {
      file.decode(bytes, at * file.bytesPerPulse, pulse.samples);
      pulse.index = index;
      if (speed !== undefined) {
        pulse.dueSeconds = startSeconds + pulseTimeSeconds(radar, index) / speed;
        while (monotonicSeconds() < pulse.dueSeconds) await sleepToward(pulse.dueSeconds, stop.signal);
      }
      subscriber.next(pulse);
      if (monotonicSeconds() < turnEndSeconds) continue;
      await nextTurn();
      await sinkReady();
      turnEndSeconds = monotonicSeconds() + TURN_SECONDS;
    }
    if (subscriber.closed) return;
  }
}

function sleepToward(dueSeconds: number, signal: AbortSignal): Promise<void> {
  const seconds = Math.min(MAX_SLEEP_SECONDS, dueSeconds - monotonicSeconds());
  return sleep(Math.max(1, 1000 * seconds), undefined, { signal });
}
