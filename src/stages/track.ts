import { defer, map, type OperatorFunction, tap } from 'rxjs';
import { check } from '../config/check.js';
import { parseRadar, type RadarSettings } from '../config/radar.js';
import { type SiteOptions, siteSchema } from '../config/site.js';
import { parseWindow, type TrackOptions, trackSchema, type WindowOptions } from '../config/stages.js';
import type { DetectedWindow, Frame } from '../flow.js';
import { createFollower } from '../tracking/follow.js';
import { fitScales } from '../tracking/scales.js';
import { inputCheck } from './order.js';

export interface TrackHooks {
  /** Called at most once, with a line for the user, if `objects` is `points` and the scene looks like people or vehicles. */
  onAdvice?: (text: string) => void;
}

/**
 * Follows targets from window to window. If windows overlap, pass the window stage's options as `window`: their
 * errors are then shared, and the tracker must not count them twice. With `site.mounts`, tracks are in the site's axes.
 */
export function track(
  settings: RadarSettings,
  {
    window,
    site = {},
    onAdvice,
    ...options
  }: TrackOptions & TrackHooks & { window?: WindowOptions; site?: SiteOptions } = {},
): OperatorFunction<DetectedWindow, Frame> {
  const radar = parseRadar(settings);
  const checked = { ...check(trackSchema, options, 'track'), ...check(siteSchema, site, 'site') };
  const scales = fitScales(radar, checked, window && parseWindow(radar, window));
  return (windows) =>
    defer(() => {
      const follow = createFollower(checked, scales, onAdvice);
      return windows.pipe(
        tap<DetectedWindow>(inputCheck('track')),
        map((detected): Frame => ({ type: 'frame', ...detected, ...follow(detected) })),
      );
    });
}
