import { Lanes } from '../../numerics/assembly/lanes';

export declare const rangeBins: i32;
/** Range bins in one resolution cell, and the samples that the range taper spans. */
export declare const oversampling: f64;
export declare const taperLength: i32;
/** Range bins in one wavelength of the path there and back. */
export declare const binsPerWavelength: f64;
/** How far an echo's peak moves, in range bins, for a Doppler of one turn a pulse. */
export declare const binsPerTurn: f64;

/** What the matched filter makes of a point. Rows are range bins, and may lie beyond either end. */
export abstract class Waveform {
  /** About the share of an echo by which its shape along range differs from that of its next Doppler alias. */
  aliasMismatch: f64 = 0;
  /**
   * Writes `rows` rows of a unit echo, apart from its steering. It peaks at `peakBin`, plus for each channel the real
   * part of `delays`. Doppler is in turns a pulse, and phases are those at the middle of the pulse.
   */
  abstract respond(into: Lanes, firstRow: i32, rows: i32, peakBin: f64, delays: Lanes, doppler: f64): void;
  /** How many bins away the response falls for good below 1 / `ratio` of its peak, or begins to repeat. */
  abstract reach(ratio: f64, doppler: f64): f64;
  /** Where a transmitter's row is kept, as transmitter · rangeBins + range bin, or −1 if nowhere. */
  abstract lagOf(transmitter: i32, row: i32): i32;
  /** What is kept there is the row times this. */
  abstract signOf(row: i32): f64;
}

export function modulo(value: i32, period: i32): i32 {
  // Most values need no division, which is slow.
  return <u32>value < <u32>period ? value : ((value % period) + period) % period;
}
