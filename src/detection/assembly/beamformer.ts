// Correlates a vector with every direction of the grid, four at a time: first each chirp's receive beams, which serve
// every Doppler, and then their sum over the slow-time code. The receive beams are most of the work, so they are formed
// in 16-bit integers, and only once for directions that the receivers cannot tell apart.
import { laneOfChannel, receivers, ROW_BYTES } from '../../array/assembly/antennas';
import { conjugate, imaginaryPart, realPart, times } from '../../numerics/assembly/complex';
import {
  addTo,
  claimLanes,
  energyOf,
  GROUP_BYTES,
  imOf,
  Lanes,
  largestOf,
  minus,
  plus,
  put,
  reOf,
  splat,
  valueAt,
} from '../../numerics/assembly/lanes';
import { entries } from '../../waveforms/assembly/slow-time';
import { residual } from './residual';
import { columnCount, columns, directionCount, ENTRY_BYTES, FIXED_POINT_ONE, Table } from './steering-tables';

/** The code's entries are taken two at a time. */
const PAIRS = (entries.length + 1) >> 1;
const BEAMS_BYTES: usize = <usize>PAIRS * 2 * GROUP_BYTES;
const IS_SHARED: bool = columnCount < directionCount >> 2;

/** For each pair of entries and each receiver, what gives both beams' real and imaginary parts, in all four lanes. */
const values = claimLanes(PAIRS * receivers * 2 * GROUP_BYTES);
const beams = claimLanes((IS_SHARED ? columnCount : 1) * BEAMS_BYTES);
const bounds = new StaticArray<f32>(columnCount);
const sent = claimLanes(BEAMS_BYTES);

/**
 * Adds |aᴴ · vector|² to `powers` for `count` directions from `first` on, Doppler after Doppler. Each of `factors` has a
 * group for each entry of the code. Directions that cannot reach `leastShare` of the highest may be left out.
 */
export function addBeamPowers(
  powers: usize,
  vector: Lanes,
  table: Table,
  first: i32,
  count: i32,
  factors: StaticArray<Lanes>,
  dopplers: i32,
  leastShare: f64,
): void {
  const unit = splat(1 / squaredScaleOf(vector));
  const start = first >> 2, end = (first + count) >> 2; // prettier-ignore
  // No sum over the code can hold more than the receive beams do apart.
  let likeliest = start;
  bounds.fill(IS_SHARED || leastShare > 0 ? -1 : Infinity);
  for (let group = start; group < end; group++) {
    const column = columns[group];
    if (bounds[column] >= 0) continue;
    bounds[column] = formBeams(table, column);
    if (bounds[column] > bounds[columns[likeliest]]) likeliest = group;
  }
  let factorEnergy: f64 = 0;
  for (let at = 0; at < dopplers; at++)
    factorEnergy = max(factorEnergy, energyOf(factors[at], entries.length * GROUP_BYTES) / 4);
  const share = <f32>(leastShare / factorEnergy);
  let least = share * sumOverCode(0, 0, table, likeliest, factors, dopplers, unit);
  for (let group = start; group < end; group++, powers += sizeof<v128>()) {
    if (bounds[columns[group]] < least) continue;
    least = max(
      least,
      share * sumOverCode(powers, count * sizeof<f32>(), table, group, factors, dopplers, unit),
    );
  }
}

/** Adds one group's powers at each Doppler, unless `powers` is 0, and gives the highest on the beams' scale. */
function sumOverCode(
  powers: usize,
  dopplerBytes: usize,
  table: Table,
  group: i32,
  factors: StaticArray<Lanes>,
  dopplers: i32,
  unit: v128,
): f32 {
  if (!IS_SHARED) formBeams(table, group);
  const code = entries, steered = sent, end = steered + code.length * GROUP_BYTES; // prettier-ignore
  const steering = table.entries + group * ENTRY_BYTES;
  let beam = beamsOf(columns[group]), most = splat(0); // prettier-ignore
  for (let at = 0, to = steered; to < end; at++, beam += GROUP_BYTES, to += GROUP_BYTES) {
    const by = steering + code[at].transmitter * GROUP_BYTES;
    const re = reOf(beam), im = imOf(beam); // prettier-ignore
    put(to, plus(reOf(by), re, imOf(by), im), minus(reOf(by), im, imOf(by), re));
  }
  for (let doppler = 0; doppler < dopplers; doppler++) {
    let re = splat(0), im = splat(0); // prettier-ignore
    for (let at = steered, by = factors[doppler]; at < end; at += GROUP_BYTES, by += GROUP_BYTES) {
      re = f32x4.add(re, plus(reOf(by), reOf(at), imOf(by), imOf(at)));
      im = f32x4.add(im, minus(reOf(by), imOf(at), imOf(by), reOf(at)));
    }
    most = f32x4.pmax(most, plus(re, re, im, im));
    if (powers) addTo(powers + doppler * dopplerBytes, f32x4.mul(unit, plus(re, re, im, im)));
  }
  return largestOf(most);
}

function beamsOf(column: i32): Lanes {
  return IS_SHARED ? beams + column * BEAMS_BYTES : beams;
}

/** Fills `values` from a vector and the pairs' gains, and gives the square of the factor that the beams then have. */
function squaredScaleOf(vector: Lanes): f64 {
  const largest = sqrt(energyOf(vector, ROW_BYTES) * residual.largestGainPower) + 1e-30;
  // No value may pass 16 bits, and no sum over the receivers 32.
  const scale =
    min(<f64>i16.MAX_VALUE, <f64>i32.MAX_VALUE / FIXED_POINT_ONE / sqrt(<f64>receivers)) / (1.01 * largest);
  for (let at = 0; at < entries.length; at++) {
    let to = values + ((at >> 1) * receivers * 2 + (at & 1)) * GROUP_BYTES;
    for (let receiver = 0; receiver < receivers; receiver++, to += 2 * GROUP_BYTES) {
      const gain = valueAt(residual.gains, laneOfChannel(entries[at].transmitter, receiver));
      const value = times(valueAt(vector, laneOfChannel(entries[at].chirp, receiver)), conjugate(gain));
      const re = <i32>nearest(scale * realPart(value)), im = <i32>nearest(scale * imaginaryPart(value)); // prettier-ignore
      put(to, i32x4.splat((re & 0xffff) | (im << 16)), i32x4.splat((im & 0xffff) | (-re << 16)));
    }
  }
  return scale * FIXED_POINT_ONE * scale * FIXED_POINT_ONE;
}

/** Gives the most energy that the beams of one of the column's four directions have together. */
function formBeams(table: Table, column: i32): f32 {
  const steering = table.receive + column * receivers * sizeof<v128>();
  const end = steering + receivers * sizeof<v128>();
  let from = values, into = beamsOf(column), energies = splat(0); // prettier-ignore
  for (const last = into + BEAMS_BYTES; into < last; into += 2 * GROUP_BYTES) {
    let re = i32x4.splat(0), im = re, nextRe = re, nextIm = re; // prettier-ignore
    for (let at = steering; at < end; at += sizeof<v128>(), from += 2 * GROUP_BYTES) {
      const phases = v128.load(at);
      re = i32x4.add(re, i32x4.dot_i16x8_s(phases, v128.load(from)));
      im = i32x4.add(im, i32x4.dot_i16x8_s(phases, v128.load(from, 16)));
      nextRe = i32x4.add(nextRe, i32x4.dot_i16x8_s(phases, v128.load(from, 32)));
      nextIm = i32x4.add(nextIm, i32x4.dot_i16x8_s(phases, v128.load(from, 48)));
    }
    re = f32x4.convert_i32x4_s(re);
    im = f32x4.convert_i32x4_s(im);
    nextRe = f32x4.convert_i32x4_s(nextRe);
    nextIm = f32x4.convert_i32x4_s(nextIm);
    put(into, re, im);
    put(into + GROUP_BYTES, nextRe, nextIm);
    energies = f32x4.add(energies, f32x4.add(plus(re, re, im, im), plus(nextRe, nextRe, nextIm, nextIm)));
  }
  return largestOf(energies);
}
