// Tracks against whole objects, on the ground.
import { isPlanar } from '../array/geometry.js';
import type { Frame, Track } from '../flow.js';
import type { Radar } from '../waveforms/radar.js';
import { matchTracks, type Truth } from './score.js';

/** A track is on an object within this distance of its centre, plus half of the object's longer side. */
const MARGIN_M = 0.5;

export interface ObjectScore {
  frames: number;
  /** The share of objects that have a confirmed or coasting track on them. */
  trackedRate: number;
  /** Confirmed or coasting, and on no object, or a second on one. */
  otherTracksPerFrame: number;
  idSwitches: number;
  /** The root mean square distance from a track to its object's centre. */
  positionErrorM: number;
}

export interface ObjectScorer {
  begin(radar: Radar): (frame: Frame, truth: Truth[]) => void;
  score(): ObjectScore;
}

export function createObjectScorer(): ObjectScorer {
  const sums = { frames: 0, objects: 0, tracked: 0, others: 0, idSwitches: 0, squaresM2: 0 };
  return {
    begin(radar) {
      const trackOf = new Map<number, number>();
      // A line sees only how far an object is from its axis.
      const gapM = ({ xM, yM, zM = 0 }: Truth, track: Track): number =>
        Math.hypot(xM - track.xM, (isPlanar(radar) ? yM : Math.hypot(yM, zM)) - track.yM);
      const gatesApart = (object: Truth, track: Track): number =>
        gapM(object, track) / (MARGIN_M + Math.max(object.lengthM ?? 0, object.widthM ?? 0) / 2);
      return ({ tracks }, truth) => {
        const firm = tracks.filter(({ status }) => status !== 'tentative');
        const { tracked, switches } = matchTracks(trackOf, truth, firm, gatesApart);
        for (const [object, track] of tracked) sums.squaresM2 += gapM(object, track) ** 2;
        sums.idSwitches += switches;
        sums.frames++;
        sums.objects += truth.length;
        sums.tracked += tracked.length;
        sums.others += firm.length - tracked.length;
      };
    },
    score: () => ({
      frames: sums.frames,
      trackedRate: sums.tracked / sums.objects,
      otherTracksPerFrame: sums.others / sums.frames,
      idSwitches: sums.idSwitches,
      positionErrorM: Math.sqrt(sums.squaresM2 / sums.tracked),
    }),
  };
}
