// What one moving point puts into a patch. In snapshot s, at time t, Doppler bin k holds
//   gain(s) · exp(j2π drift t) · [K(f − k) (v + μ t v′) + K′(f − k) ((drift + a t) v + μ v′ / j2π)],
// where v is its response in each range bin and channel, v′ the slope of that along range, f its Doppler, a its
// acceleration, μ its range migration, and `drift` each channel's own Doppler from motion across the beam.
import {
  curvatureAt,
  excessPath,
  hasPairDelays,
  ROW_BYTES,
  rxPlaces,
  steer,
  turnsOf,
  txPlaces,
} from '../../array/assembly/antennas';
import { complex, imaginaryPart, phasor, realPart, squared, times } from '../../numerics/assembly/complex';
import { hannResponses } from '../../numerics/assembly/hann';
import {
  addMultiple,
  claimLanes,
  cosineOf,
  GROUP_BYTES,
  groupsOf,
  imOf,
  Lanes,
  minus,
  mix,
  multiply,
  ones,
  plus,
  put,
  putProduct,
  reOf,
  setValue,
  sineOf,
  splat,
  valueAt,
} from '../../numerics/assembly/lanes';
import { encode } from '../../waveforms/assembly/slow-time';
import { binsPerWavelength, oversampling } from '../../waveforms/assembly/waveform';
import { Patch } from './patch';
import { residual } from './residual';
import {
  dopplerBins,
  folded,
  isClutterRemoved,
  MOST_BINS,
  PLANE_BYTES,
  snapshots,
  TIME_SPREAD,
  TIME_SPREAD_WITHIN,
  timeOf,
  waveform,
} from './shape';
import { delayOf, NEAREST_BINS, Parameter, rangeWavelengthsOf, Target } from './target';

/** Slopes are differences over this many bins. */
const STEP_BINS: f64 = 1 / 128.0;
/** The root mean square slope of K, for each bin. */
const HANN_SLOPE = 0.89;
/** The main lobe of the window's mean, in turns a window. */
const MEAN_LOBE = 2.0;

/** With more of its energy than this in the first-order term, a target's range walk is summed instant by instant. */
const LONG_WALK = 0.02;
/** That sum repeats along Doppler, this many bins beyond the farthest that it is asked for. */
const SPARE_BINS = 8;

/** The channels' turning is carried on from snapshot to snapshot, and worked out anew before its rounding adds up. */
const EXACT_EVERY = 16;

/** The factors of K and of K′ in the last snapshot that was made. */
const withShape: Lanes = claimLanes(PLANE_BYTES);
const withSlope: Lanes = claimLanes(PLANE_BYTES);
/** What a long walk adds to each Doppler bin of that snapshot, and how far the response is from v at one instant. */
const walked: Lanes = claimLanes(MOST_BINS * PLANE_BYTES);
const displaced: Lanes = claimLanes(PLANE_BYTES);

/** Writes each channel's own delay, in range bins, as the real parts of `into`. */
export function fillDelays(into: Lanes, x: f64, z: f64, curvature: f64): void {
  for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES)
    put(
      into + at,
      f32x4.mul(pathOf(at, x, z, curvature), splat(hasPairDelays ? binsPerWavelength : 0)),
      splat(0),
    );
}

function pathOf(at: usize, x: f64, z: f64, curvature: f64): v128 {
  const out = excessPath(reOf(txPlaces + at), imOf(txPlaces + at), splat(x), splat(z), splat(curvature));
  return f32x4.add(
    out,
    excessPath(reOf(rxPlaces + at), imOf(rxPlaces + at), splat(x), splat(z), splat(curvature)),
  );
}

const offsets: Lanes = claimLanes(groupsOf(MOST_BINS) * GROUP_BYTES);

/** K(doppler − bin) for the bins from `firstBin` on. */
function fillShape(into: StaticArray<f64>, doppler: f64, firstBin: i32, bins: i32): void {
  for (let at = 0; at < bins; at++)
    setValue(offsets, at, complex(folded(doppler - <f64>(firstBin + at), dopplerBins), 0));
  hannResponses(offsets, groupsOf(bins) * GROUP_BYTES, dopplerBins);
  for (let at = 0; at < bins; at++) {
    // With phases taken at the middle, an even number of pulses changes sign with each lap.
    const laps = <i32>nearest((doppler - <f64>(firstBin + at)) / dopplerBins);
    into[at] = realPart(valueAt(offsets, at)) * ((laps * (dopplerBins - 1)) & 1 ? -1 : 1);
  }
}

const atRest = new StaticArray<f64>(MOST_BINS);
const inMean = new StaticArray<f64>(1);

/** Clutter removal takes K(doppler) K(bin) off one snapshot. With several, the gains take up what it does. */
function fillSeen(into: StaticArray<f64>, doppler: f64, firstBin: i32, bins: i32): void {
  fillShape(into, doppler, firstBin, bins);
  if (!isClutterRemoved || snapshots > 1) return;
  fillShape(atRest, 0, firstBin, bins);
  fillShape(inMean, doppler, 0, 1);
  for (let at = 0; at < bins; at++) into[at] -= inMean[0] * atRest[at];
}

/** Whether a target is slow enough for several snapshots' mean to hold some of it. */
export function isInMean(target: Target): bool {
  return (
    isClutterRemoved && snapshots > 1 && abs(folded(target.doppler, dopplerBins)) * snapshots < MEAN_LOBE
  );
}

export class PointResponse {
  /** v and v′, a plane each. */
  readonly value: Lanes = claimLanes(PLANE_BYTES);
  readonly byPeak: Lanes = claimLanes(PLANE_BYTES);
  /** K and K′ in each Doppler bin of the patch. */
  readonly shape: StaticArray<f64> = new StaticArray<f64>(MOST_BINS);
  readonly slope: StaticArray<f64> = new StaticArray<f64>(MOST_BINS);
  /** exp(j2π drift t) in the last snapshot that was made. */
  readonly turned: Lanes = claimLanes(ROW_BYTES);
  /** Each channel's drift in turns a snapshot, as real parts, and as the factor from one snapshot to the next. */
  private readonly drifts: Lanes = claimLanes(ROW_BYTES);
  private readonly turning: Lanes = claimLanes(ROW_BYTES);
  target: Target = changetype<Target>(0);
  /** Of each channel: its own delay in range bins, and how its phase turns with range, in radians a bin. */
  private readonly delays: Lanes = claimLanes(ROW_BYTES);
  private readonly steering: Lanes = claimLanes(ROW_BYTES);
  private patch: Patch = changetype<Patch>(0);
  private bytes: usize = 0;
  /** The time, in snapshots, at which v was taken. */
  private time: f64 = 0;
  isWalking: bool = false;

  /** With `byDoppler`, that plane gets the slope of v along Doppler too. The planes are the pairs' until `encode`. */
  overRange(target: Target, patch: Patch, time: f64, byDoppler: Lanes = 0): void {
    this.time = time;
    this.target = target;
    this.patch = patch;
    this.bytes = patch.bytes;
    this.isWalking = isWalking(target);
    const delays = this.delays;
    const curvature = curvatureAt(rangeWavelengthsOf(target.peak, target.doppler));
    steer(this.steering, target.x, target.z, curvature, residual.gains);
    const isNearest = delayOf(target.peak, target.doppler) <= NEAREST_BINS;
    const focusing = splat(isNearest ? 0 : (Math.PI * curvature) / binsPerWavelength);
    for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES) {
      const path = pathOf(at, target.x, target.z, curvature);
      const bent = f32x4.add(path, turnsOf(at, target.x, target.z));
      put(
        delays + at,
        f32x4.mul(path, splat(hasPairDelays ? binsPerWavelength : 0)),
        f32x4.mul(bent, focusing),
      );
    }
    this.respond(this.value, patch, 0, 0);
    this.respond(this.byPeak, patch, STEP_BINS, 0);
    for (let row: usize = 0; row < this.bytes; row += ROW_BYTES) {
      for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES) {
        const value = this.value + row + at;
        const moved = this.byPeak + row + at;
        const re = minus(
          f32x4.sub(reOf(moved), reOf(value)),
          splat(1 / STEP_BINS),
          imOf(value),
          imOf(delays + at),
        );
        put(
          moved,
          re,
          plus(f32x4.sub(imOf(moved), imOf(value)), splat(1 / STEP_BINS), reOf(value), imOf(delays + at)),
        );
      }
    }
    if (!byDoppler) return;
    this.respond(byDoppler, patch, 0, STEP_BINS);
    mix(byDoppler, byDoppler, 1 / STEP_BINS, this.value, -1 / STEP_BINS, this.bytes);
  }

  /** The response along range as the chirps hold it. */
  prepare(target: Target, patch: Patch, time: f64 = 0): void {
    this.overRange(target, patch, time);
    this.encode(this.value);
    this.encode(this.byPeak);
  }

  /** Turns a plane of the pairs' responses into what the chirps hold. */
  encode(plane: Lanes): void {
    encode(plane, this.bytes, this.target.doppler / dopplerBins);
  }

  private respond(into: Lanes, patch: Patch, peakStep: f64, dopplerStep: f64): void {
    const steering = this.steering;
    const doppler = (this.target.doppler + dopplerStep) / dopplerBins;
    const peak = this.target.peak + migrationOf(this.target) * this.time + peakStep;
    waveform.respond(into, patch.firstRow, patch.rows, peak, this.delays, doppler);
    for (let row = into; row < into + this.bytes; row += ROW_BYTES) {
      for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES)
        putProduct(row + at, reOf(row + at), imOf(row + at), reOf(steering + at), imOf(steering + at));
    }
    patch.mask(into);
  }

  overDoppler(target: Target, patch: Patch): void {
    if (target.isSpread) {
      this.slope.fill(0);
      for (let at = 0; at < patch.bins; at++) this.shape[at] = patch.firstBin + at === target.ownBin ? 1 : 0;
      return;
    }
    fillSeen(this.shape, target.doppler, patch.firstBin, patch.bins);
    fillSeen(this.slope, target.doppler + STEP_BINS, patch.firstBin, patch.bins);
    for (let at = 0; at < patch.bins; at++) this.slope[at] = (this.slope[at] - this.shape[at]) / STEP_BINS;
  }

  /**
   * Fills whole rows of `withShape` and `withSlope`, between two offsets, unless the target has nothing in this
   * snapshot yet. Snapshots must come in order.
   */
  make(snapshot: i32, first: usize, end: usize): bool {
    // The loops keep what they need in locals, which a store cannot be thought to change.
    const values = this.target.values;
    const migration = this.isWalking ? 0 : migrationOf(this.target);
    const moved = splat(migration * (timeOf(snapshot) - this.time));
    const moving = splat(migration / (2 * Math.PI));
    const speeding = splat(values[Parameter.Acceleration] * timeOf(snapshot));
    const gain = this.target.gains[snapshot];
    const bytes = v128.any_true(gain) ? end : 0;
    const value = this.value, byPeak = this.byPeak, shapes = withShape, slopes = withSlope, rowBytes = ROW_BYTES; // prettier-ignore
    const turned = this.turned, drifts = this.drifts; // prettier-ignore
    if (snapshot % EXACT_EVERY === 0) this.startTurning(snapshot);
    else multiply(turned, turned, this.turning, rowBytes);
    for (let at: usize = 0; at < rowBytes; at += GROUP_BYTES) {
      const offset = f32x4.add(reOf(drifts + at), speeding);
      const turnedRe = reOf(turned + at), turnedIm = imOf(turned + at); // prettier-ignore
      const re = minus(splat(realPart(gain)), turnedRe, splat(imaginaryPart(gain)), turnedIm);
      const im = plus(splat(realPart(gain)), turnedIm, splat(imaginaryPart(gain)), turnedRe);
      for (let entry = first + at; entry < bytes; entry += rowBytes) {
        const valueRe = reOf(value + entry), valueIm = imOf(value + entry); // prettier-ignore
        const peakRe = reOf(byPeak + entry), peakIm = imOf(byPeak + entry); // prettier-ignore
        const shapeRe = f32x4.add(valueRe, f32x4.mul(moved, peakRe));
        putProduct(shapes + entry, shapeRe, f32x4.add(valueIm, f32x4.mul(moved, peakIm)), re, im);
        putProduct(
          slopes + entry,
          plus(offset, valueRe, moving, peakIm),
          minus(offset, valueIm, moving, peakRe),
          re,
          im,
        );
      }
    }
    if (bytes > 0 && this.isWalking) this.sumWalk(snapshot);
    return bytes > 0;
  }

  /** The Doppler transform of v(t) − v, which the first order no longer gives. */
  private sumWalk(snapshot: i32): void {
    const target = this.target, patch = this.patch; // prettier-ignore
    const migration = migrationOf(target);
    const offset = target.doppler - patch.firstBin;
    const farthest = abs(folded(offset, dopplerBins)) + patch.bins + abs(migration);
    const instants = min(dopplerBins, <i32>farthest + SPARE_BINS);
    const laps = <i32>nearest(offset / dopplerBins);
    const sign: f64 = (laps * (dopplerBins - 1)) & 1 ? -1 : 1;
    for (let bin = 0; bin < patch.bins; bin++) memory.fill(walked + bin * PLANE_BYTES, 0, this.bytes);
    for (let instant = 0; instant < instants; instant++) {
      const time = (<f64>instant + 0.5) / instants - 0.5;
      const backward = phasor(-time);
      const taper = instants === 1 ? 1 : (1 + realPart(backward)) / instants;
      this.respond(displaced, patch, migration * time, 0);
      this.encode(displaced);
      mix(displaced, displaced, sign * taper, this.value, -sign * taper, this.bytes);
      for (let row = displaced; row < displaced + this.bytes; row += ROW_BYTES)
        multiply(row, row, this.turned, ROW_BYTES);
      let factor = times(target.gains[snapshot], phasor((offset - laps * dopplerBins) * time));
      for (let bin = 0; bin < patch.bins; bin++, factor = times(factor, backward))
        addMultiple(walked + bin * PLANE_BYTES, displaced, factor, this.bytes);
    }
  }

  private startTurning(snapshot: i32): void {
    const driftX = this.target.values[Parameter.DriftX], driftZ = this.target.values[Parameter.DriftZ]; // prettier-ignore
    const isTurning = snapshots > 1 && (driftX !== 0 || driftZ !== 0);
    for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES) {
      const drift = turnsOf(at, driftX, driftZ);
      const turns = f32x4.mul(drift, splat(timeOf(snapshot)));
      v128.store(this.drifts + at, drift);
      put(this.turned + at, isTurning ? cosineOf(turns) : ones(), isTurning ? sineOf(turns) : splat(0));
      put(this.turning + at, isTurning ? cosineOf(drift) : ones(), isTurning ? sineOf(drift) : splat(0));
    }
  }

  /** Takes `sign` times the snapshot that was made off part of one plane, which lies at `from`. */
  subtract(from: Lanes, plane: i32, offset: usize, bytes: usize, sign: f64): void {
    if (this.isWalking) mix(from, from, 1, walked + plane * PLANE_BYTES + offset, -sign, bytes);
    const shape = splat(sign * this.shape[plane]);
    const slope = splat(sign * this.slope[plane]);
    let shapes = withShape + offset, slopes = withSlope + offset; // prettier-ignore
    for (
      const end = from + bytes;
      from < end;
      from += GROUP_BYTES, shapes += GROUP_BYTES, slopes += GROUP_BYTES
    ) {
      const re = f32x4.sub(reOf(from), plus(shape, reOf(shapes), slope, reOf(slopes)));
      put(from, re, f32x4.sub(imOf(from), plus(shape, imOf(shapes), slope, imOf(slopes))));
    }
  }
}

/** In range bins a snapshot. */
export function migrationOf(target: Target): f64 {
  return -target.doppler * binsPerWavelength;
}

/** The share of an echo's energy in the first-order term of the range walk that this Doppler gives. */
export function walkBlurOf(doppler: f64, timeSpread: f64 = TIME_SPREAD): f64 {
  return squared((doppler * binsPerWavelength * HANN_SLOPE * timeSpread) / oversampling);
}

function isLongWalk(target: Target, timeSpread: f64): bool {
  return !target.isSpread && walkBlurOf(target.doppler, timeSpread) > LONG_WALK;
}

/** Whether a target moves so far within one snapshot that the first order does not hold. */
function isWalking(target: Target): bool {
  return isLongWalk(target, TIME_SPREAD_WITHIN);
}

/** Whether a target moves so far in the window that v must be taken anew for each snapshot. */
export function isFollowed(target: Target): bool {
  return snapshots > 1 && isLongWalk(target, TIME_SPREAD);
}
