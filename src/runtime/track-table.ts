// The track stage alone, on a table of detections.
import { parseRadar, radarSchema } from '../config/radar.js';
import type { Config } from '../config/schema.js';
import { parseWindow } from '../config/stages.js';
import type { DetectedWindow, Detection, Frame } from '../flow.js';
import { readDetectionTable } from '../formats/tables/detections.js';
import { openTables, type TablePaths } from '../sinks/files/tables.js';
import { createFollower, type Follower, scalesWithoutRadar } from '../tracking/follow.js';
import { fitScales, type Scales } from '../tracking/scales.js';
import type { Scan } from '../tracking/tracker.js';
import { checkOutputs } from './outputs.js';

/** A longer gap in `sequence` counts as lost windows. */
const MAX_EMPTY_WINDOWS = 1000;

/** The frames of the table at `path`, as they are asked for. Their tracks also go to `outputs.tracks`. */
export async function* trackTable(
  path: string,
  config: Config,
  outputs: TablePaths,
  log: (line: string) => void,
): AsyncGenerator<Frame> {
  checkOutputs(outputs, path);
  const hasObjects = config.track.objects !== 'points';
  let follow: Follower | undefined;
  let tables: ReturnType<typeof openTables> | undefined;
  let last: Scan | undefined;
  try {
    for await (const window of readDetectionTable(path)) {
      const { detections } = window;
      if (detections.length > 0) {
        follow ??= createFollower(config.track, scalesOf(config, detections), (text) =>
          log(`warning: ${text}`),
        );
        tables ??= openTables(
          outputs,
          detections.some(({ elevationDeg }) => elevationDeg !== undefined),
          hasObjects,
        );
      }
      for (const empty of last ? emptyBetween(last, window) : []) follow?.(empty);
      last = window;
      const frame: Frame = { type: 'frame', ...window, tracks: [], ...follow?.(window) };
      tables?.write(frame);
      yield frame;
    }
    if (!follow) log(`warning: ${path === '-' ? 'standard input' : path} holds no detection`);
    tables ??= openTables(outputs, false, hasObjects);
  } finally {
    tables?.close();
  }
}

function scalesOf({ radar: given, track, window }: Config, first: Detection[]): Scales {
  // A configuration for recordings holds only some of a radar's keys.
  const whole = radarSchema.safeParse(given);
  if (!whole.success) return scalesWithoutRadar(track, first);
  const radar = parseRadar(whole.data);
  return fitScales(radar, track, parseWindow(radar, window));
}

/** A window with no detection leaves no row, but each track missed its target there. */
function emptyBetween(before: Scan, after: DetectedWindow): Scan[] {
  const steps = after.sequence - before.sequence;
  return Array.from({ length: steps > MAX_EMPTY_WINDOWS ? 0 : steps - 1 }, (_, at) => ({
    sequence: before.sequence + at + 1,
    time: before.time + ((at + 1) * (after.time - before.time)) / steps,
    detections: [],
  }));
}
