import { first, firstValueFrom, map } from 'rxjs';
import type { Config } from '../../config/schema.js';
import type { DetectedWindow } from '../../flow.js';
import { framePlotSvg } from '../../sinks/files/frame-plot.js';
import type { PlayOptions, Recording } from '../../sources/recording.js';
import { demix } from '../../stages/demix.js';
import { calibratedPart } from '../../stages/level-transmitters.js';
import { window } from '../../stages/window.js';

/**
 * Draws a frame that a replay of this part gave. A frame keeps none of its cells, so the part is played again up to it,
 * through the first two stages alone.
 */
export function plotFrame(
  recording: Recording,
  config: Config,
  part: PlayOptions,
  { sequence, detections }: Pick<DetectedWindow, 'sequence' | 'detections'>,
  name: string,
): Promise<string> {
  const { calibration } = config;
  const { radar, select } = calibratedPart(recording.radar, calibration);
  return firstValueFrom(
    recording.pulses({ ...part, reuseBuffers: true }).pipe(
      select,
      demix(radar, { ...config.demix, calibration, reuseBuffers: true }),
      window(radar, { ...config.window, reuseBuffers: true }),
      first((cells) => cells.sequence === sequence),
      map((cells) => framePlotSvg(radar, cells, detections, name)),
    ),
  );
}
