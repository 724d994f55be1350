import type { Detection, Frame } from '../flow.js';
import { Mount, type MountSettings, placeDetection, placeTrack } from './mount.js';
import { OBJECT_KINDS, withLengths } from './objects/kinds.js';
import { createObjectTracker } from './objects/tracker.js';
import { createCrowdWatch } from './points/crowd.js';
import { pointTargetParts } from './points/parts.js';
import type { Scales, TrackerSettings } from './scales.js';
import { createTracker, type Scan } from './tracker.js';

export interface FollowSettings extends TrackerSettings {
  objects: 'points' | keyof typeof OBJECT_KINDS;
  sizeM?: readonly number[];
  /** One for each radar. With none, tracks are in the radar's own axes. */
  mounts?: MountSettings[];
}
export type Follower = (scan: Scan) => Pick<Frame, 'detections' | 'tracks'>;

/**
 * The tracker for `settings.objects`. It gives each scan's tracks, and its detections with their `trackId`s.
 * `scales` are the radar's, from `fitScales`, or else `scalesWithoutRadar`. `advise` hears once if points look like objects.
 */
export function createFollower(
  settings: FollowSettings,
  scales: Scales,
  advise?: (text: string) => void,
): Follower {
  const { objects, sizeM, mounts = [] } = settings;
  const mount = mounts.length > 0 ? new Mount(mounts[0]) : undefined;
  const placed = (detections: Detection[]): Detection[] =>
    mount ? detections.map((detection) => placeDetection(detection, mount, 0)) : detections;
  if (objects === 'points') {
    const follow = createTracker(pointTargetParts(scales));
    const watch = advise && createCrowdWatch(advise);
    return (scan) => {
      watch?.(scan.detections);
      const tracks = follow(scan);
      return {
        detections: placed(scan.detections),
        tracks: mount ? tracks.map((track) => placeTrack(track, mount)) : tracks,
      };
    };
  }
  const kind = sizeM ? withLengths(OBJECT_KINDS[objects], sizeM) : OBJECT_KINDS[objects];
  const { accelerationMps2 = kind.accelerationMps2, maxSpeedMps = kind.maxSpeedMps } = settings;
  const follow = createObjectTracker(kind, { ...scales, accelerationMps2, maxSpeedMps }, mount);
  return (scan) => follow({ ...scan, detections: placed(scan.detections) });
}

/** A typical detection is taken to be good to this share of a bin or a beam. */
const SIGMA_SHARE = 1 / 8;
/** Ghosts are taken to fall as widely as the sample does, and over at least this many bins. */
const LEAST_CLUTTER_BINS = 16;

/**
 * For an unknown radar, whose range rates are taken never to fold. Its resolution is judged from the sigmas of a
 * `sample` of detections, or else is a small board's.
 */
export function scalesWithoutRadar(settings: TrackerSettings, sample: Detection[] = []): Scales {
  const binOf = (key: 'rangeSigmaM' | 'sineSigma' | 'rangeRateSigmaMps', otherwise: number): number =>
    sample.map((each) => each[key]).sort((a, b) => a - b)[sample.length >> 1] / SIGMA_SHARE || otherwise;
  const { accelerationMps2 = 2, maxSpeedMps = 60 } = settings;
  const beamwidth = Math.min(2, binOf('sineSigma', 0.25));
  const [rangeBinM, rateBinMps] = [binOf('rangeSigmaM', 0.1), binOf('rangeRateSigmaMps', 0.3)];
  const extentM = Math.max(LEAST_CLUTTER_BINS * rangeBinM, ...sample.map(({ rangeM }) => rangeM));
  const extentMps = Math.max(
    LEAST_CLUTTER_BINS * rateBinMps,
    ...sample.map(({ rangeRateMps }) => 2 * Math.abs(rangeRateMps)),
  );
  return {
    ...settings,
    accelerationMps2,
    maxSpeedMps,
    rangeSpanM: Math.max(10_000, extentM),
    rangeBinM,
    beamwidths: [beamwidth, beamwidth],
    rateSpanMps: Math.max(10_000, 4 * maxSpeedMps),
    rateBinMps,
    clutterExtent: extentM * extentMps,
    windowSeconds: 0,
  };
}
