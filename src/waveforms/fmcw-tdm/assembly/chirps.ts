import { ROW_BYTES, TRANSMITTER_BYTES, transmitters } from '../../../array/assembly/antennas';
import { hannReach, hannResponses } from '../../../numerics/assembly/hann';
import {
  cosineOf,
  GROUP_BYTES,
  Lanes,
  ones,
  put,
  reOf,
  sineOf,
  splat,
} from '../../../numerics/assembly/lanes';
import { meanStart, starts } from '../../assembly/slow-time';
import {
  binsPerWavelength,
  modulo,
  oversampling,
  rangeBins,
  taperLength,
  Waveform,
} from '../../assembly/waveform';

/** Of the range transform. The first `rangeBins` are kept. */
declare const transformLength: i32;

/** An echo is a beat tone: K((row − peak) / oversampling), turned and moved on by each transmitter's time slot. */
export class Chirps extends Waveform {
  respond(into: Lanes, firstRow: i32, rows: i32, peakBin: f64, delays: Lanes, doppler: f64): void {
    const cellsPerBin = splat(1 / oversampling);
    const end = into + rows * ROW_BYTES;
    for (let transmitter = 0, at: usize = 0; transmitter < transmitters; transmitter++) {
      const offset = splat(<f64>firstRow - peakBin + doppler * starts[transmitter] * binsPerWavelength);
      for (const last = at + TRANSMITTER_BYTES; at < last; at += GROUP_BYTES) {
        let bins = f32x4.sub(offset, reOf(delays + at));
        for (let entry = into + at; entry < end; entry += ROW_BYTES, bins = f32x4.add(bins, ones()))
          v128.store(entry, f32x4.mul(bins, cellsPerBin));
      }
    }
    hannResponses(into, end - into, taperLength);
    for (let transmitter = 0, at: usize = 0; transmitter < transmitters; transmitter++) {
      const turns = splat(doppler * (starts[transmitter] - meanStart));
      const re = cosineOf(turns);
      const im = sineOf(turns);
      for (const last = at + TRANSMITTER_BYTES; at < last; at += GROUP_BYTES) {
        for (let entry = into + at; entry < end; entry += ROW_BYTES)
          put(entry, f32x4.mul(reOf(entry), re), f32x4.mul(reOf(entry), im));
      }
    }
  }

  reach(ratio: f64, _doppler: f64): f64 {
    return min(oversampling * hannReach(ratio), <f64>transformLength / 2);
  }

  lagOf(transmitter: i32, row: i32): i32 {
    const bin = modulo(row, transformLength);
    return bin < rangeBins ? transmitter * rangeBins + bin : -1;
  }

  signOf(row: i32): f64 {
    const wraps = (row - modulo(row, transformLength)) / transformLength;
    return (wraps * (taperLength - 1)) & 1 ? -1 : 1;
  }
}
