import { defer, type OperatorFunction, tap } from 'rxjs';
import { correctionOf, isFromScene } from './config/calibration.js';
import { check } from './config/check.js';
import { parseRadar, type RadarSettings } from './config/radar.js';
import { checkSections, type Settings } from './config/schema.js';
import { subspaceSchema } from './config/stages.js';
import { gridAtoms } from './array/atoms.js';
import { gratingLobesOf, gratingWarnings } from './array/grating-lobes.js';
import { collinearWarnings } from './array/aperture.js';
import { planeGratingWarnings, planeLobesOf } from './array/plane-lobes.js';
import { viewOf } from './array/view.js';
import type { DetectedWindow, Frame, GatedWindow, Pulse, StageName, StageTimes } from './flow.js';
import { propagationWarnings } from './waveforms/propagation.js';
import type { Radar } from './waveforms/radar.js';
import { isPlanar, virtualHeights, virtualPositions } from './array/geometry.js';
import { afterEach } from './stages/after-each.js';
import { demix, type DemixHooks } from './stages/demix.js';
import { detect } from './stages/detect.js';
import { calibratedPart } from './stages/level-transmitters.js';
import { createStopwatch } from './stages/stopwatch.js';
import { gateAndCalibrate, type SubspaceHooks } from './stages/subspace.js';
import { track, type TrackHooks } from './stages/track.js';
import { window, type WindowHooks } from './stages/window.js';

export type PipelineSettings = Pick<Settings, StageName | 'calibration' | 'site'>;

export interface PipelineHooks extends DemixHooks, WindowHooks, SubspaceHooks, TrackHooks {
  /** Called with one line if the scene shows that the given calibration does not fit the array. */
  onCalibrationDoubt?: (text: string) => void;
  /** Called just before each frame, with each stage's seconds since the one before. */
  onStageTimes?: (seconds: StageTimes) => void;
  /** Stands in for the detect stage. A window's cells last only until its `next` returns. */
  detect?: OperatorFunction<GatedWindow, DetectedWindow>;
  /** Is given the track stage, and returns what stands in for it. */
  wrapTrack?: (track: OperatorFunction<DetectedWindow, Frame>) => OperatorFunction<DetectedWindow, Frame>;
  /** Called with each window, after its frame if detection is synchronous. */
  afterWindow?: (window: GatedWindow) => void;
}

/** The five stages in a row: pulses in, frames out. Only frames leave it, so the stages reuse their buffers. */
export function pipeline(
  radarSettings: RadarSettings,
  settings: PipelineSettings = {},
  hooks: PipelineHooks = {},
): OperatorFunction<Pulse, Frame> {
  const whole = parseRadar(radarSettings);
  checkSections(settings);
  const { radar, select } = calibratedPart(whole, settings.calibration);
  const { onStageTimes, onRejected, afterWindow } = hooks;
  const stages = {
    demix: demix(radar, {
      ...settings.demix,
      calibration: settings.calibration,
      reuseBuffers: true,
      onSpoiled: hooks.onSpoiled,
    }),
    window: window(radar, { ...settings.window, reuseBuffers: true, onRejected }),
    subspace: gateAndCalibrate(check(subspaceSchema, settings.subspace ?? {}, 'subspace').gateRate, {
      fromScene: isFromScene(settings.calibration),
      correction: correctionOf(radar, settings.calibration),
      onLearned: hooks.onSelfCalibrated,
      onDoubt: hooks.onCalibrationDoubt,
    }),
    detect: hooks.detect ?? detect(radar, settings.detect),
    track: track(radar, {
      ...settings.track,
      window: settings.window ?? {},
      site: settings.site,
      onAdvice: hooks.onAdvice,
    }),
  };
  return (pulses) =>
    defer(() => {
      const stopwatch = createStopwatch();
      return pulses.pipe(
        select,
        stopwatch.time('demix', stages.demix),
        stopwatch.time('window', stages.window),
        stopwatch.time('subspace', stages.subspace),
        afterEach((gated) => afterWindow?.(gated)),
        stopwatch.time('detect', stages.detect),
        stopwatch.time('track', hooks.wrapTrack?.(stages.track) ?? stages.track),
        tap(() => onStageTimes?.(stopwatch.read())),
      );
    });
}

/** What a user should know of this radar before trusting its frames, one line each. */
export function pipelineWarnings(radar: Radar, { detect }: PipelineSettings): string[] {
  const [positions, heights] = [virtualPositions(radar), virtualHeights(radar)];
  const [view, setting] = [viewOf(detect?.fieldOfViewDeg), 'detect.fieldOfViewDeg'];
  const ambiguities = isPlanar(radar)
    ? [
        ...collinearWarnings(positions, heights),
        ...planeGratingWarnings(planeLobesOf(positions, heights), view, [setting]),
      ]
    : gratingWarnings(gratingLobesOf(gridAtoms(positions)), view.azimuth, setting);
  return [...ambiguities, ...propagationWarnings(radar)];
}
