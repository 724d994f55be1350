// The point tracker's filters and gates. They run in WebAssembly, so they are fast from the first window.
import type { Track } from '../../flow.js';
import { startKernels } from '../../numerics/kernels.js';
import { statusOf, type TrackState } from '../track-logic.js';
import type { Scales } from '../scales.js';
import type { Association, Hit } from '../tracker.js';
import type { MeasureKernels, Measurement } from './measurement.js';

/** What is known of one target's motion: the address of an `Estimate` in `assembly/estimate.ts`. */
export type Estimate = number;
export type PointTrack = TrackState<Estimate>;

/** The exports of `assembly/filters.ts`. Tracks and measurements go by their index. */
export interface FilterKernels extends MeasureKernels {
  begin(measurement: number): Estimate;
  /** Moves every estimate on. */
  predict(seconds: number): void;
  /** Pairs the listed tracks with measurements whose density, times `odds`, is above 1. Returns how many pairs it weighed. */
  associate(measurementCount: number, odds: number): number;
  update(estimate: Estimate, measurement: number, newShare: number): void;
  isSame(one: Estimate, other: Estimate): 0 | 1;
  openList(): void;
  list(track: number, estimate: Estimate, isConfirmed: boolean): void;
  closeList(): void;
  findNeighbours(estimate: Estimate, swerveSeconds: number): void;
  report(estimate: Estimate): void;
}

export interface FilterBank {
  readonly run: FilterKernels;
  /** Gives up the estimates of all other tracks, so memory is bounded by the most tracks at one time. */
  keep(tracks: PointTrack[]): void;
  /** Gives each of the tracks just kept at most one measurement. */
  associate(measurements: Measurement[], odds: number): Association<Measurement, Estimate>;
  /** The confirmed tracks, of those just kept, that the radar cannot part from one that may have swerved for so long. */
  neighboursOf(track: PointTrack, swerveSeconds: number): PointTrack[];
  /** Two of the tracks just kept change estimates. */
  exchange(one: PointTrack, other: PointTrack): void;
  report(track: PointTrack): Track;
}

export function createFilterBank(scales: Scales): FilterBank {
  let kept: PointTrack[] = [];
  let offered: Measurement[] = [];
  let hits: Hit<Measurement, Estimate>[] = [];
  let [isHit, isTaken] = [new Uint8Array(), new Uint8Array()];
  let neighbours: PointTrack[] = [];
  let reporting: PointTrack;
  let reported: Track;
  const imports = {
    scales: { ...scales, xBeamwidth: scales.beamwidths[0], zBeamwidth: scales.beamwidths[1] },
    association: {
      hit(track: number, measurement: number, gain: number) {
        hits.push({ track: kept[track], measurement: offered[measurement], gain });
        isHit[track] = isTaken[measurement] = 1;
      },
    },
    filters: {
      neighbour(track: number) {
        if (kept[track].isConfirmed) neighbours.push(kept[track]);
      },
    },
    report: {
      level(
        rangeM: number,
        azimuthDeg: number,
        xM: number,
        yM: number,
        vxMps: number,
        vyMps: number,
        rangeSigmaM: number,
        azimuthSigmaDeg: number,
        velocitySigmaMps: number,
      ) {
        reported = {
          id: reporting.id,
          status: statusOf(reporting),
          rangeM,
          azimuthDeg,
          xM,
          yM,
          vxMps,
          vyMps,
          rangeSigmaM,
          azimuthSigmaDeg,
          velocitySigmaMps,
        };
      },
      height(elevationDeg: number, zM: number, vzMps: number, elevationSigmaDeg: number) {
        Object.assign(reported, { elevationDeg, zM, vzMps, elevationSigmaDeg });
      },
    },
  };
  const run = startKernels<FilterKernels>('filters', imports);
  const list = ({ estimate, isConfirmed }: PointTrack, at: number): void =>
    run.list(at, estimate, isConfirmed);
  return {
    run,
    keep(tracks) {
      kept = tracks;
      run.openList();
      tracks.forEach(list);
      run.closeList();
    },
    associate(measurements, odds) {
      offered = measurements;
      hits = [];
      isHit = new Uint8Array(kept.length);
      isTaken = new Uint8Array(measurements.length);
      run.associate(measurements.length, odds);
      return {
        hits,
        missed: kept.filter((_, at) => !isHit[at]),
        unassigned: measurements.filter((_, at) => !isTaken[at]),
      };
    },
    neighboursOf({ estimate }, swerveSeconds) {
      neighbours = [];
      run.findNeighbours(estimate, swerveSeconds);
      return neighbours;
    },
    exchange(one, other) {
      [one.estimate, other.estimate] = [other.estimate, one.estimate];
      list(one, kept.indexOf(one));
      list(other, kept.indexOf(other));
    },
    report(track) {
      reporting = track;
      run.report(track.estimate);
      return reported;
    },
  };
}
