// Fits one point to a strong peak, and takes its response off. What is left of each channel is its gain.
import {
  curvatureAt,
  excessPath,
  hasPairDelays,
  laneOfChannel,
  receivers,
  ROW_BYTES,
  rxPlaces,
  steer,
  transmitters,
  txPlaces,
} from '../../../array/assembly/antennas';
import { complex, conjugate, imaginaryPart, realPart, times } from '../../../numerics/assembly/complex';
import {
  addTo,
  claimLanes,
  energyOf,
  fill,
  GROUP_BYTES,
  imOf,
  Lanes,
  minus,
  mix,
  multiply,
  plus,
  put,
  reOf,
  scale,
  splat,
  valueAt,
} from '../../../numerics/assembly/lanes';
import { binsPerTurn, binsPerWavelength, oversampling, Waveform } from '../../../waveforms/assembly/waveform';
import { ALIASES } from '../../assembly/doppler-prior';
import { createWaveform, DELAY_REACH, dopplerBins, isCoded, snapshots } from '../../assembly/shape';
import { directionCount, directions, tableFor } from '../../assembly/steering-tables';
import { align, turnedBy, weightedEnergyOf, weights } from './gain-fit';

/**
 * An echo is read this many range bins either side of its peak cell. A chirp's needs one row, unless the pairs' own
 * delays spread it. Doppler bends a code's lobe, so that its peak must be fitted.
 */
export const rowReach: i32 =
  DELAY_REACH > oversampling / 4 ? <i32>ceil(2 * DELAY_REACH + oversampling) : i32(isCoded);
const ROWS = 2 * rowReach + 1;
const PATCH_BYTES: usize = ROWS * ROW_BYTES;
const DOPPLERS = 2 * ALIASES + 1;
/** The grid can miss the rest of an echo, so an alias with this share of the best one's power is fitted too. */
const GRID_SHARE: f32 = 0.7;
/** In nats: how much less likely a Doppler is for lying beyond the span, besides the prior of 1 / Doppler². */
const ALIAS_PRICE = 4.0;
/** The array's errors belong to its antennas, so they fill only so many complex values. */
const ERROR_VALUES: f64 = max(1, transmitters + receivers - 2);

const waveform: Waveform = createWaveform(ROWS);
/** The peak's rows, each with one value for each channel. */
export const patch: Lanes = claimLanes(PATCH_BYTES);
const response: Lanes = claimLanes(PATCH_BYTES);
const delays: Lanes = claimLanes(ROW_BYTES);
const steering: Lanes = claimLanes(ROW_BYTES);
const trial: Lanes = claimLanes(ROW_BYTES);
const flat: Lanes = claimLanes(ROW_BYTES);
fill(flat, complex(1, 0), ROW_BYTES);
/** The search's values, each in all four lanes: the channels', and each alias's factor for each transmitter. */
const channelValues: Lanes = claimLanes(transmitters * receivers * GROUP_BYTES);
const aliasFactors: Lanes = claimLanes(DOPPLERS * transmitters * GROUP_BYTES);
const beams: Lanes = claimLanes(transmitters * GROUP_BYTES);
const bestPowers = new StaticArray<f32>(DOPPLERS);
const bestAtoms = new StaticArray<i32>(DOPPLERS);

class Point {
  peak: f64 = 0;
  /** In turns a pulse. */
  doppler: f64 = 0;
  /** As x + jz. */
  direction: v128 = complex(0, 0);

  get curvature(): f64 {
    return curvatureAt((this.peak - this.doppler * binsPerTurn) / (2 * binsPerWavelength));
  }
}

const point = new Point();
export const fitted: Point = new Point();
let firstRow = 0;
/** Of the response that `refine` last made. */
let responseEnergy: f64 = 0;

/** The slowest first. */
function aliasOf(doppler: f64, rank: i32): f64 {
  return doppler + <f64>((rank + 1) >> 1) * ((rank & 1) === i32(doppler > 0) ? -1 : 1);
}

/** Writes the echo in `patch` without its response, at unit energy, and gives the share that the gains leave of it. */
export function fitEcho(into: Lanes, gains: Lanes, row: i32, peak: f64, doppler: f64, noiseShare: f64): f64 {
  firstRow = row - rowReach;
  point.peak = peak;
  point.doppler = doppler;
  prepareSearch(gains, row);
  const most = search();
  let least: f64 = Infinity, leftByBest: f64 = 1; // prettier-ignore
  for (let rank = 0; rank < DOPPLERS; rank++) {
    if (bestPowers[rank] < GRID_SHARE * most) continue;
    point.peak = peak;
    point.doppler = aliasOf(doppler, rank);
    point.direction = valueAt(directions, bestAtoms[rank]);
    if (rowReach > 0) findPeak(gains);
    refine(gains);
    const unexplained = refine(gains);
    const price =
      (rank > 0 ? ALIAS_PRICE : 0) + 2 * Math.log(1 + abs(point.doppler) * dopplerBins * snapshots);
    const cost = ERROR_VALUES * Math.log(max(0, unexplained - noiseShare) + noiseShare / 2) + price;
    if (!(cost < least)) continue;
    least = cost;
    leftByBest = unexplained;
    fitted.peak = point.peak;
    fitted.doppler = point.doppler;
    fitted.direction = point.direction;
    scale(into, trial, 1 / sqrt(weightedEnergyOf(trial) + 1e-30), ROW_BYTES);
  }
  return leftByBest;
}

/** A main lobe has one phase, so the sum of its rows holds every channel alike, whatever its own delay. */
function prepareSearch(gains: Lanes, row: i32): void {
  memory.fill(trial, 0, ROW_BYTES);
  const reach = min(rowReach, <i32>nearest(DELAY_REACH));
  for (let at = rowReach - reach; at <= rowReach + reach; at++)
    mix(trial, trial, 1, patch + at * ROW_BYTES, 1, ROW_BYTES);
  multiply(trial, trial, weights, ROW_BYTES);
  for (let channel = 0; channel < transmitters * receivers; channel++) {
    const lane = laneOfChannel(channel / receivers, channel % receivers);
    putSplat(
      channelValues + channel * GROUP_BYTES,
      times(conjugate(valueAt(trial, lane)), valueAt(gains, lane)),
    );
  }
  memory.fill(delays, 0, ROW_BYTES);
  for (let rank = 0, to = aliasFactors; rank < DOPPLERS; rank++) {
    waveform.respond(response, row, 1, point.peak, delays, aliasOf(point.doppler, rank));
    const unit = 1 / sqrt(weightedEnergyOf(response) + 1e-30);
    scale(response, response, unit, ROW_BYTES);
    for (let transmitter = 0; transmitter < transmitters; transmitter++, to += GROUP_BYTES)
      putSplat(to, valueAt(response, laneOfChannel(transmitter, 0)));
  }
}

function putSplat(group: Lanes, value: v128): void {
  put(group, splat(realPart(value)), splat(imaginaryPart(value)));
}

/** Σ one · other over so many groups, lane by lane, written as one group. */
function sumProducts(into: Lanes, one: Lanes, other: Lanes, groups: i32): void {
  let re = splat(0), im = re; // prettier-ignore
  for (const end = one + groups * GROUP_BYTES; one < end; one += GROUP_BYTES, other += GROUP_BYTES) {
    re = f32x4.add(re, minus(reOf(one), reOf(other), imOf(one), imOf(other)));
    im = f32x4.add(im, plus(reOf(one), imOf(other), imOf(one), reOf(other)));
  }
  put(into, re, im);
}

/** Finds each alias's best direction on the grid, and gives the best power of all. The aliases share the receivers' beams. */
function search(): f32 {
  let entry = tableFor(point.curvature).entries, most: f32 = 0; // prettier-ignore
  bestPowers.fill(0);
  for (let first = 0; first < directionCount; first += 4, entry += (transmitters + receivers) * GROUP_BYTES) {
    for (let at = 0; at < transmitters; at++) {
      const values = channelValues + at * receivers * GROUP_BYTES;
      sumProducts(beams + at * GROUP_BYTES, values, entry + transmitters * GROUP_BYTES, receivers);
    }
    multiply(beams, beams, entry, transmitters * GROUP_BYTES);
    for (let rank = 0; rank < DOPPLERS; rank++) {
      sumProducts(trial, beams, aliasFactors + rank * transmitters * GROUP_BYTES, transmitters);
      const powers = plus(reOf(trial), reOf(trial), imOf(trial), imOf(trial));
      if (!v128.any_true(f32x4.gt(powers, f32x4.splat(bestPowers[rank])))) continue;
      v128.store(trial, powers);
      for (let lane = 0; lane < 4; lane++) {
        const power = load<f32>(trial + lane * sizeof<f32>());
        if (power <= bestPowers[rank]) continue;
        bestPowers[rank] = power;
        bestAtoms[rank] = first + lane;
        most = max(most, power);
      }
    }
  }
  return most;
}

/** Writes each channel's least-squares amplitude into `trial`, and moves the point to its best direction. */
function refine(gains: Lanes): f64 {
  const x = realPart(point.direction), z = imaginaryPart(point.direction), curvature = point.curvature; // prettier-ignore
  steer(steering, x, z, curvature, flat);
  for (let at: usize = 0; hasPairDelays && at < ROW_BYTES; at += GROUP_BYTES) {
    const out = excessPath(reOf(txPlaces + at), imOf(txPlaces + at), splat(x), splat(z), splat(curvature));
    const back = excessPath(reOf(rxPlaces + at), imOf(rxPlaces + at), splat(x), splat(z), splat(curvature));
    v128.store(delays + at, f32x4.mul(f32x4.add(out, back), splat(binsPerWavelength)));
  }
  waveform.respond(response, firstRow, ROWS, point.peak, delays, point.doppler);
  responseEnergy = energyOf(response, PATCH_BYTES);
  memory.fill(trial, 0, ROW_BYTES);
  for (let row = response; row < response + PATCH_BYTES; row += ROW_BYTES)
    multiply(row, row, steering, ROW_BYTES);
  for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES) {
    let squares = splat(1e-6);
    for (let entry = at; entry < PATCH_BYTES; entry += ROW_BYTES) {
      const re = reOf(response + entry), im = imOf(response + entry); // prettier-ignore
      addTo(trial + at, plus(re, reOf(patch + entry), im, imOf(patch + entry)));
      addTo(trial + at + sizeof<v128>(), minus(re, imOf(patch + entry), im, reOf(patch + entry)));
      squares = f32x4.add(squares, plus(re, re, im, im));
    }
    put(trial + at, f32x4.div(reOf(trial + at), squares), f32x4.div(imOf(trial + at), squares));
  }
  const unexplained = align(trial, gains);
  point.direction = f64x2.add(point.direction, turnedBy);
  return unexplained;
}

function explainedAt(peak: f64, gains: Lanes): f64 {
  point.peak = peak;
  const direction = point.direction;
  const share = 1 - refine(gains);
  point.direction = direction;
  return share * weightedEnergyOf(trial) * responseEnergy;
}

/** The strongest cell of a spread echo may lie anywhere on it, so its middle is sought, and then fitted with parabolas. */
function findPeak(gains: Lanes): void {
  const start = point.peak;
  let step = oversampling / 2, best = start, most: f64 = 0; // prettier-ignore
  for (let at = -ceil(DELAY_REACH / step); at * step < DELAY_REACH + step; at++) {
    const explained = explainedAt(start + at * step, gains);
    if (explained > most) best = point.peak;
    most = max(most, explained);
  }
  point.peak = best;
  refine(gains);
  for (let round = 0; round < 2; round++, step /= 4) {
    const below = explainedAt(best - step, gains), above = explainedAt(best + step, gains); // prettier-ignore
    const bend = 2 * explainedAt(best, gains) - below - above;
    if (bend > 0) best += step * max<f64>(-1, min<f64>(1, (above - below) / (2 * bend)));
  }
  point.peak = best;
}
