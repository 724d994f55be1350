// Frames against the truth.
import type { TrueTarget } from '../../simulator/simulator.js';
import type { Motion } from '../../simulator/target.js';
import { directionOf, sineOf } from '../array/angles.js';
import { isPlanar } from '../array/geometry.js';
import type { Detection, Frame, Track } from '../flow.js';
import { assign } from '../tracking/assignment.js';
import { unambiguousSpeedMps } from '../waveforms/doppler-axis.js';
import type { Radar } from '../waveforms/radar.js';
import { type Quantity, resolutionOf } from './resolution.js';

export type Truth = Omit<TrueTarget, 'azimuthDeg' | 'vxMps' | 'vyMps'>;

const QUANTITIES: Quantity[] = ['rangeM', 'sine', 'rangeRateMps', 'elevationDeg'];

/** Root mean squares: of the detections' errors, of their Cramér-Rao bounds, and of the sigmas that they report. */
type Errors = Record<'rms' | 'bound' | 'reported', number>;

export interface Score {
  frames: number;
  detectionRate: number;
  /** The same for each frame's weakest target alone. */
  weakestDetectionRate: number;
  ghostsPerFrame: number;
  /** The share of frames with every target and no ghost. */
  rightFrameRate: number;
  /** The root mean square distance from a detection to its target. */
  positionErrorM: number;
  /** The share of targets that have a confirmed or coasting track on them. */
  trackedRate: number;
  falseTracksPerFrame: number;
  idSwitches: number;
  /** The mean over frames, of order 2 with α = 2 and this cut-off. */
  gospaM: number;
  gospaCutOffM: number;
  /** Elevation only where the array's heights differ. */
  errors: Record<Exclude<Quantity, 'elevationDeg'>, Errors> & { elevationDeg?: Errors };
}

export interface Scorer {
  /** Starts a run of a radar whose windows have this many pulses. What is reported on the scenery counts neither way. */
  begin(radar: Radar, windowPulses: number, scenery?: Motion[]): (frame: Frame, truth: Truth[]) => void;
  score(): Score;
}

/** The pairs of least squared distance, among those less than 1 apart. */
function match<One, Other>(
  ones: One[],
  others: Other[],
  distance: (one: One, other: Other) => number,
): [One, Other][] {
  const candidates = ones.flatMap((one, track) =>
    others.map((other, measurement) => ({ track, measurement, gain: 1 - distance(one, other) ** 2 })),
  );
  const chosen = assign(candidates.filter(({ gain }) => gain > 0));
  return chosen.map(({ track, measurement }) => [ones[track], others[measurement]]);
}

/** Pairs the truth with tracks, and counts the identity switches. `trackOf` remembers each target's last track. */
export function matchTracks(
  trackOf: Map<number, number>,
  truth: Truth[],
  tracks: Track[],
  distance: (target: Truth, track: Track) => number,
): { tracked: [Truth, Track][]; switches: number } {
  const tracked = match(truth, tracks, (target, track) => {
    const apart = distance(target, track);
    // A pair that still holds is kept, so that a close pass is not taken for a switch.
    return apart < 1 && trackOf.get(target.id) === track.id ? 0 : apart;
  });
  const switches = tracked.filter(([target, { id }]) => (trackOf.get(target.id) ?? id) !== id).length;
  for (const [target, { id }] of tracked) trackOf.set(target.id, id);
  return { tracked, switches };
}

type Sighting = Pick<Truth, 'rangeM' | 'sine' | 'elevationDeg'>;

/** A line cannot tell height from depth, so without elevation both are laid in the x-y plane. */
function metresApart(one: Sighting, other: Sighting, hasElevation: boolean): number {
  const [from, to] = [one, other].map(({ rangeM, sine, elevationDeg = 0 }) => {
    const z = hasElevation ? sineOf(elevationDeg) : 0;
    return [sine, Math.sqrt(Math.max(0, 1 - sine ** 2 - z ** 2)), z].map((part) => rangeM * part);
  });
  return Math.hypot(...from.map((part, axis) => part - to[axis]));
}

const rangeRateOf = (seen: Detection | Track): number =>
  'rangeRateMps' in seen
    ? seen.rangeRateMps
    : (seen.xM * seen.vxMps + seen.yM * seen.vyMps + (seen.zM ?? 0) * (seen.vzMps ?? 0)) / seen.rangeM;

export function createScorer(): Scorer {
  const sums = {
    frames: 0,
    targets: 0,
    found: 0,
    framesWithTargets: 0,
    weakestFound: 0,
    ghosts: 0,
    rightFrames: 0,
    squaresM2: 0,
    tracked: 0,
    falseTracks: 0,
    idSwitches: 0,
    gospaM: 0,
  };
  const squares = QUANTITIES.map(() => ({ rms: 0, bound: 0, reported: 0 }));
  let quantities: Quantity[] = [];
  let cutOffM = 0;

  function begin(
    radar: Radar,
    windowPulses: number,
    scenery: Motion[] = [],
  ): (frame: Frame, truth: Truth[]) => void {
    const resolution = resolutionOf(radar, windowPulses);
    const { cellM } = resolution;
    const cellsApart = (target: Truth, rangeM: number, x: number, elevationDeg = 0): number =>
      resolution.cellsApart(
        { rangeM: target.rangeM, x: target.sine, z: sineOf(target.elevationDeg ?? 0) },
        { rangeM, x, z: sineOf(elevationDeg) },
      );
    const hasElevation = isPlanar(radar);
    quantities = hasElevation ? QUANTITIES : QUANTITIES.slice(0, -1);
    const speedMps = unambiguousSpeedMps(radar);
    const trackOf = new Map<number, number>();
    cutOffM = cellM;
    const resting = scenery.map(({ rangeM, sine, zM }) => ({ rangeM, x: sine, z: zM / rangeM }));
    const dopplerCellMps = (2 * speedMps) / windowPulses;
    const isScenery = (seen: Detection | Track): boolean => {
      if (resting.length === 0 || Math.abs(rangeRateOf(seen)) >= dopplerCellMps) return false;
      const place = { rangeM: seen.rangeM, ...directionOf(seen.azimuthDeg, seen.elevationDeg ?? 0) };
      return resting.some((scatterer) => resolution.cellsApart(scatterer, place) < 1);
    };

    return ({ detections, tracks }, truth) => {
      const found = match(truth, detections, (target, { rangeM, sine, elevationDeg, rangeRateMps }) => {
        // Range rate never makes a ghost, but it says which is which where two targets meet.
        const speedsApart = Math.min(1, Math.abs(rangeRateMps - target.rangeRateMps) / speedMps);
        const apart = cellsApart(target, rangeM, sine, elevationDeg);
        return apart < 1 ? Math.hypot(apart, speedsApart) / Math.SQRT2 : apart;
      });
      for (const [target, detection] of found) {
        sums.squaresM2 += metresApart(target, detection, hasElevation) ** 2;
        const sigmas = [
          detection.rangeSigmaM,
          detection.sineSigma,
          detection.rangeRateSigmaMps,
          detection.elevationSigmaDeg ?? 0,
        ];
        const bounds = resolution.bounds(target.snrDb, target.elevationDeg ?? 0);
        quantities.forEach((quantity, at) => {
          squares[at].rms += ((detection[quantity] ?? 0) - (target[quantity] ?? 0)) ** 2;
          squares[at].bound += bounds[quantity];
          squares[at].reported += sigmas[at] ** 2;
        });
      }
      const { tracked, switches } = matchTracks(
        trackOf,
        truth,
        tracks.filter(({ status }) => status !== 'tentative'),
        (target, { rangeM, azimuthDeg, elevationDeg = 0 }) =>
          cellsApart(target, rangeM, directionOf(azimuthDeg, elevationDeg).x, elevationDeg),
      );
      sums.idSwitches += switches;
      const isTracking = (track: Track): boolean => tracked.some(([, other]) => other === track);
      const firm = tracks.filter(
        (track) => track.status !== 'tentative' && (isTracking(track) || !isScenery(track)),
      );
      const gapOf = (target: Truth, { xM, yM, zM = 0 }: Track): number => {
        const { yM: ownYM, zM: ownZM = 0 } = target;
        // A line sees only how far a target is from its axis.
        const offAxisM = hasElevation ? Math.hypot(ownYM - yM, ownZM - zM) : Math.hypot(ownYM, ownZM) - yM;
        return Math.hypot(target.xM - xM, offAxisM) / cellM;
      };
      const near = match(truth, firm, gapOf);
      const placed = near.reduce((sum, [target, track]) => sum + gapOf(target, track) ** 2, 0);
      sums.gospaM += cellM * Math.sqrt(placed + (truth.length + firm.length) / 2 - near.length);
      sums.frames++;
      sums.targets += truth.length;
      sums.found += found.length;
      const weakestDb = Math.min(...truth.map(({ snrDb }) => snrDb));
      const weakest = truth.find(({ snrDb }) => snrDb === weakestDb);
      if (weakest) sums.framesWithTargets++;
      if (found.some(([target]) => target === weakest)) sums.weakestFound++;
      const matched = new Set(found.map(([, detection]) => detection));
      const ghosts = detections.filter((one) => !matched.has(one) && !isScenery(one)).length;
      sums.ghosts += ghosts;
      if (ghosts === 0 && found.length === truth.length) sums.rightFrames++;
      sums.tracked += tracked.length;
      sums.falseTracks += firm.filter((track) => track.status === 'confirmed' && !isTracking(track)).length;
    };
  }

  function score(): Score {
    const root = (sum: number): number => Math.sqrt(sum / sums.found);
    const errors = squares
      .slice(0, quantities.length)
      .map(({ rms, bound, reported }, at) => [
        QUANTITIES[at],
        { rms: root(rms), bound: root(bound), reported: root(reported) },
      ]);
    return {
      frames: sums.frames,
      detectionRate: sums.found / sums.targets,
      weakestDetectionRate: sums.weakestFound / sums.framesWithTargets,
      ghostsPerFrame: sums.ghosts / sums.frames,
      rightFrameRate: sums.rightFrames / sums.frames,
      positionErrorM: root(sums.squaresM2),
      trackedRate: sums.tracked / sums.targets,
      falseTracksPerFrame: sums.falseTracks / sums.frames,
      idSwitches: sums.idSwitches,
      gospaM: sums.gospaM / sums.frames,
      gospaCutOffM: cutOffM,
      errors: Object.fromEntries(errors) as Score['errors'],
    };
  }

  return { begin, score };
}
