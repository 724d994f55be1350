import { isCorrecting } from '../config/calibration.js';
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Observable, type Subscriber } from 'rxjs';
import { editableCopy, type RadarSettings } from '../config/radar.js';
import type { Settings } from '../config/schema.js';
import { InputError } from '../input-error.js';
import { monotonicSeconds } from '../clock.js';
import type { Pulse, Reuse } from '../flow.js';
import { isReal, pulseAt, pulseTimeSeconds, type Radar } from '../waveforms/radar.js';
import { valuesPerPulse } from '../waveforms/range-axis.js';
import { readCube } from '../formats/cube.js';
import { isCascade, readCascade } from '../formats/ti/cascade.js';
import { recordingIn } from '../formats/ti/capture-files.js';
import { readDca1000 } from '../formats/ti/dca1000.js';
import { isSettingsName } from '../formats/ti/find-settings.js';
import type { ImportOptions, Overrides, RecordingLayout } from '../formats/layout.js';
import { readSigmf } from '../formats/sigmf/metadata.js';
import { bytesIn, pulsesIn, readChunks } from '../formats/pulse-file.js';
import { copyUnlessReused } from './pulse-queue.js';

/** The longest that pulses flow before the sink is asked again and the event loop gets a turn. */
const TURN_SECONDS = 0.01;
const MAX_SLEEP_SECONDS = 60;

export interface PlayOptions extends Reuse {
  /** Awaited every 256 KiB or 10 ms, so that a slow sink holds the file back. */
  ready?: () => Promise<unknown> | undefined | void;
  /** Releases pulses on the clock, at this multiple of the radar's own pace. Without it, as fast as possible. */
  speed?: number;
  /** The part to play, on the radar's clock. Pulses keep their indexes. */
  startSeconds?: number;
  durationSeconds?: number;
}

export interface Recording {
  /** What kind of file it is, in words. */
  format: string;
  radar: Radar;
  /** The stages' settings when it was recorded. Give them to `pipeline` for the same frames. */
  settings: Settings;
  /** Whole pulses in the file, and those that were lost between them. */
  pulseCount: number;
  lostPulses: number;
  /** What is amiss but does not stop the reading, one line each. Show them to the user. */
  warnings: string[];
  /** For a capture that does not describe itself: what was found, and what was assumed, one line each. */
  found?: string[];
  assumed?: string[];
  /** Every pulse, none lost. Each subscription starts afresh. */
  pulses: (options?: PlayOptions) => Observable<Pulse>;
}

/** Far below any pulse interval, and above the rounding of a time. */
export const EPSILON_SECONDS = 1e-9;

export const firstPulseFrom = (radar: Radar, seconds: number): number =>
  seconds === 0 || seconds === Infinity ? seconds : pulseAt(radar, seconds - EPSILON_SECONDS) + 1;

function readLayout(path: string, overrides: Overrides, options: ImportOptions): RecordingLayout {
  if (isSettingsName(path) && !existsSync(`${path}.sigmf-meta`))
    throw new InputError(
      `${path} holds settings, and no samples: name the capture, and give this with --cfg`,
    );
  const ending = extname(path).toLowerCase();
  const isOfCascade = ending === '.bin' && isCascade(path, options);
  if (options.variable !== undefined && ending !== '.mat')
    throw new InputError(`--variable has no use for ${path}, which is not a .mat file`);
  if (options.cascadeCalibration !== undefined && !isOfCascade)
    throw new InputError(`a .mat calibration is for the cascade's own files, and ${path} is not one`);
  if (options.calibrationPadding !== undefined && options.cascadeCalibration === undefined)
    throw new InputError("--calibration-padding has no use without the cascade's .mat calibration");
  if (isOfCascade) return readCascade(path, overrides, options);
  if (ending === '.npy' || ending === '.mat') return readCube(path, overrides, options);
  const isTi =
    ending === '.bin' ||
    (options.cfg !== undefined && !ending.startsWith('.sigmf') && !existsSync(`${path}.sigmf-meta`));
  const unused = (
    isTi ? (['axes'] as const) : (['axes', 'cfg', 'board', 'lanes', 'iqOrder', 'reordered'] as const)
  ).find((key) => options[key] !== undefined);
  if (unused)
    throw new InputError(
      `${unused === 'cfg' ? "a TI radar's .cfg file" : unused} has no use for ${path}, which is taken for ${isTi ? 'a TI capture' : 'SigMF'}`,
    );
  if (isTi) return readDca1000(path, overrides, options);
  const layout = readSigmf(path, overrides, options.onWarning);
  const { channelCalibration: calibration = {} } = options;
  return isCorrecting(calibration) ? { ...layout, settings: { ...layout.settings, calibration } } : layout;
}

/** Opens SigMF, a TI capture (`.bin`) or a cube (`.npy` or `.mat`). `overrides` win over the file's own radar. */
export function openRecording(
  path: string,
  overrides: Partial<RadarSettings> = {},
  options: ImportOptions = {},
): Recording {
  const layout = readLayout(recordingIn(path), overrides, options);
  const { format, radar, file, warnings, settings = {} } = layout;
  if (options.conjugate && isReal(radar))
    throw new InputError(
      '--conjugate has no effect on real samples: to mirror the angles, negate the positions',
    );
  const runs = file.runs.filter((run) => pulsesIn(run, file) > 0);
  const pulseCount = runs.reduce((sum, run) => sum + pulsesIn(run, file), 0);
  const spareBytes = bytesIn(file.runs[file.runs.length - 1]) % file.bytesPerPulse;
  if (pulseCount === 0)
    throw new InputError(`${file.path} has ${spareBytes} bytes: one pulse takes ${file.bytesPerPulse}`);
  if (spareBytes > 0) {
    warnings.push(
      `${file.path} ends ${spareBytes} bytes into a pulse of ${file.bytesPerPulse}, which is left out: ` +
        'either it was cut short, or radar.waveform does not describe it',
    );
  }
  const last = runs[runs.length - 1];
  const lostPulses = last.firstIndex + pulsesIn(last, file) - pulseCount;
  if (lostPulses > 0) warnings.push(`${file.path} has gaps, where ${lostPulses} pulses were not recorded`);
  return {
    format,
    radar: editableCopy(radar),
    settings,
    pulseCount,
    lostPulses,
    warnings,
    found: layout.found,
    assumed: layout.assumed,
    pulses(playing = {}) {
      const { speed = 1, startSeconds = 0, durationSeconds = Infinity } = playing;
      if (!(speed > 0 && Number.isFinite(speed))) {
        throw new InputError(`speed is ${speed}: give a number above 0, such as 1 for the radar's own pace`);
      }
      const lastSeconds = pulseTimeSeconds(radar, pulseCount + lostPulses - 1);
      if (!(startSeconds >= 0 && startSeconds <= lastSeconds && durationSeconds > 0)) {
        throw new InputError(
          `the part to play starts at ${startSeconds} s: the last pulse of ${file.path} is at ${+lastSeconds.toPrecision(6)} s`,
        );
      }
      return new Observable<Pulse>((subscriber) => {
        play(layout, !!options.conjugate, playing, subscriber).then(
          () => subscriber.complete(),
          (error) => subscriber.error(error),
        );
      }).pipe(copyUnlessReused(playing));
    },
  };
}

async function play(
  { radar, file }: RecordingLayout,
  isConjugated: boolean,
  { ready, speed, startSeconds = 0, durationSeconds = Infinity }: PlayOptions,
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
  const samples = new Float32Array(valuesPerPulse(radar));
  const pulse: Pulse = { index: 0, samples };
  let zeroSeconds: number | undefined;
  let turnEndSeconds = 0;
  const [first, end] = [startSeconds, startSeconds + durationSeconds].map((at) => firstPulseFrom(radar, at));
  for (const chunk of readChunks(file, first, end)) {
    await sinkReady();
    zeroSeconds ??= monotonicSeconds() - pulseTimeSeconds(radar, chunk.firstIndex) / (speed ?? 1);
    turnEndSeconds ||= monotonicSeconds() + TURN_SECONDS;
    for (let at = 0; at < chunk.pulses && !subscriber.closed; at++) {
      pulse.samples = file.decode(chunk.bytes, chunk.startOf(at), samples, chunk.firstIndex + at);
      for (let value = 1; isConjugated && value < samples.length; value += 2) pulse.samples[value] *= -1;
      pulse.index = chunk.firstIndex + at;
      if (speed !== undefined) {
        const dueSeconds = zeroSeconds + pulseTimeSeconds(radar, pulse.index) / speed;
        while (monotonicSeconds() < dueSeconds) await sleepToward(dueSeconds, stop.signal);
        pulse.dueSeconds = dueSeconds;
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
