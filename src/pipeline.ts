import { defer, type OperatorFunction, tap } from 'rxjs';
import type { RadarSettings } from './config/radar.js';
import type { Settings } from './config/schema.js';
import type { Frame, Pulse } from './radar/flow.js';
import { demix } from './stages/demix.js';
import { detect } from './stages/detect.js';
import { createStopwatch, type StageName, type StageTimes } from './stages/stopwatch.js';
import { subspace } from './stages/subspace.js';
import { track } from './stages/track.js';
import { window, type WindowHooks } from './stages/window.js';

export type PipelineSettings = Pick<Settings, StageName>;

export interface PipelineHooks extends WindowHooks {
  /** Called just before each frame, with each stage's seconds since the one before. */
  onStageTimes?: (seconds: StageTimes) => void;
}

/** The five stages in a row: pulses in, frames out. */
export function pipeline(
  radar: RadarSettings,
  settings: PipelineSettings = {},
  { onStageTimes, onRejected }: PipelineHooks = {},
): OperatorFunction<Pulse, Frame> {
  const stages = {
    demix: demix(radar, { ...settings.demix, reuseBuffers: true }),
    window: window(radar, { ...settings.window, reuseBuffers: true, onRejected }),
    subspace: subspace(settings.subspace),
    detect: detect(radar, settings.detect),
    track: track(radar, { ...settings.track, window: settings.window ?? {} }),
  };
  return (pulses) =>
    defer(() => {
      const stopwatch = createStopwatch();
      return pulses.pipe(
        stopwatch.time('demix', stages.demix),
        stopwatch.time('window', stages.window),
        stopwatch.time('subspace', stages.subspace),
        stopwatch.time('detect', stages.detect),
        stopwatch.time('track', stages.track),
        tap(() => onStageTimes?.(stopwatch.read())),
      );
    });
}
