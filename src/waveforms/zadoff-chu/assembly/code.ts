import {
  hasPairDelays,
  laneOfChannel,
  receivers,
  ROW_BYTES,
  TRANSMITTER_BYTES,
  transmitters,
} from '../../../array/assembly/antennas';
import { realPart, scaled } from '../../../numerics/assembly/complex';
import { hannReach } from '../../../numerics/assembly/hann';
import {
  claimLanes,
  cosineOf,
  fill,
  GROUP_BYTES,
  groupsOf,
  halves,
  Lanes,
  putProduct,
  setValue,
  sineOf,
  splat,
  valueAt,
} from '../../../numerics/assembly/lanes';
import { binsPerTurn, modulo, rangeBins, taperLength, Waveform } from '../../assembly/waveform';

const CHIPS = taperLength;
/** For each transmitter. */
const DELAYS = hasPairDelays ? receivers : 1;
/** Nearer its peak than this, the quotient below would be all rounding. */
const LEAST_GAP_BINS = 1e-3;

/** The cyclic code. Each transmitter has `rangeBins` of its lags, and beyond them lie the next one's. */
export class Code extends Waveform {
  /** One channel's correlation, lag by lag. */
  private readonly lags: Lanes;

  constructor(mostRows: i32) {
    super();
    // The jump in Doppler phase at the pulse's edge puts that much into the sidelobes.
    this.aliasMismatch = Math.sin(Math.PI * min(0.5, binsPerTurn)) ** 2 / Math.PI;
    this.lags = claimLanes(groupsOf(mostRows + 2) * GROUP_BYTES);
  }

  respond(into: Lanes, firstRow: i32, rows: i32, peakBin: f64, delays: Lanes, doppler: f64): void {
    const lags = this.lags;
    for (let transmitter = 0; transmitter < transmitters; transmitter++) {
      for (let receiver = 0; receiver < DELAYS; receiver++) {
        const lane = laneOfChannel(transmitter, receiver);
        const peak = peakBin + realPart(valueAt(delays, lane));
        this.correlate(transmitter, <f64>(firstRow - 1) - peak, rows + 2, peak, doppler * binsPerTurn);
        let below = valueAt(lags, 0), own = valueAt(lags, 1); // prettier-ignore
        for (let row = 0, to = into; row < rows; row++, to += ROW_BYTES) {
          // The range taper adds half of each neighbouring lag.
          const above = valueAt(lags, row + 2);
          const value = f64x2.add(own, scaled(f64x2.add(below, above), 0.5));
          if (hasPairDelays) setValue(to, lane, value);
          else fill(to + transmitter * TRANSMITTER_BYTES, value, TRANSMITTER_BYTES);
          below = own;
          own = above;
        }
      }
    }
  }

  /**
   * The code of N chips sweeps the band once, and the pulse's edge cuts that sweep at a frequency m that differs
   * between transmitters. The Doppler phase, ε turns in a pulse, jumps back there. With u = lag − peak, the correlation
   * is exp(j2πεm) (sin π(u + ε) − sin(πε) exp(j2πu (m + (u + ε + 1) / 2N))) / (N sin(πu / N)).
   */
  private correlate(transmitter: i32, firstGap: f64, count: i32, peakBin: f64, turns: f64): void {
    const wraps = (<f64>(transmitter * rangeBins) + peakBin - turns / 2) / CHIPS;
    const cut = wraps - nearest(wraps);
    const fixed = sineOf(f32x4(<f32>(cut * turns + 0.25), <f32>(cut * turns), <f32>(turns / 2), 0));
    const re = v128.shuffle<f32>(fixed, fixed, 0, 0, 0, 0);
    const im = v128.shuffle<f32>(fixed, fixed, 1, 1, 1, 1);
    const jump = v128.shuffle<f32>(fixed, fixed, 2, 2, 2, 2);
    const least = splat(LEAST_GAP_BINS);
    const perChip = splat(0.5 / CHIPS);
    for (let lag = 0, to = this.lags; lag < count; lag += 4, to += GROUP_BYTES) {
      let gap = f32x4.add(
        f32x4.add(splat(nearest(firstGap) + lag), f32x4(0, 1, 2, 3)),
        splat(firstGap - nearest(firstGap)),
      );
      gap = v128.bitselect(least, gap, f32x4.lt(f32x4.abs(gap), least));
      const ends = sineOf(f32x4.mul(f32x4.add(gap, splat(turns)), halves()));
      const swept = f32x4.mul(
        gap,
        f32x4.add(splat(cut + (turns + 1) / (2 * CHIPS)), f32x4.mul(gap, perChip)),
      );
      const size = f32x4.div(f32x4.add(perChip, perChip), sineOf(f32x4.mul(gap, perChip)));
      const sumRe = f32x4.mul(size, f32x4.sub(ends, f32x4.mul(jump, cosineOf(swept))));
      putProduct(to, sumRe, f32x4.neg(f32x4.mul(size, f32x4.mul(jump, sineOf(swept)))), re, im);
    }
  }

  /** The jump's sidelobes fall only as 1 / u, whatever the taper. */
  reach(ratio: f64, doppler: f64): f64 {
    const jump = abs(Math.sin(Math.PI * doppler * binsPerTurn));
    return min(max(hannReach(ratio), (ratio * jump) / Math.PI), <f64>CHIPS / 2);
  }

  lagOf(transmitter: i32, row: i32): i32 {
    const lag = modulo(transmitter * rangeBins + row, CHIPS);
    return lag < transmitters * rangeBins ? lag : -1;
  }

  signOf(_row: i32): f64 {
    return 1;
  }
}
