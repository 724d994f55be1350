/**
 * All that the rest of the pipeline knows of a radar's waveform. Each kind has a folder that provides this, and in its
 * assembly/ the response to a point.
 */
export interface Waveform {
  /** A pulse at one receiver is this many segments, end to end: a chirp for each transmitter, or one code. */
  segments: number;
  samplesPerSegment: number;
  sampleRateHz: number;
  /** The setting that gives the sample rate, for messages. */
  sampleRateKey: string;
  rangeAxis: RangeAxis;
  /** Why these settings do not suit this array, if they do not. A resolved radar has none. */
  fault: string | undefined;
  /** Range bins in one resolution cell. */
  oversampling: number;
  /** How far each hertz of Doppler moves an echo's peak. */
  binsPerHz: number;
  /** When each transmitter starts, as a share of the pulse interval. */
  slotStarts: number[];
  /** The entries that are not zero of C[chirp, transmitter], whose columns have unit norm. */
  slowTimeCode: CodeEntry[];
  /** A constant in the samples matches zero range alone. Otherwise it matches every range a little. */
  isOffsetAtZeroRange: boolean;
  createFilter(): MatchedFilter;
}

/** A transmitter's complex factor in one chirp of a loop. */
export interface CodeEntry {
  chirp: number;
  transmitter: number;
  re: number;
  im: number;
}

/** The code of transmitters that each have a place of their own in the demixed pulse. */
export const identityCode = (transmitters: number): CodeEntry[] =>
  Array.from({ length: transmitters }, (_, at) => ({ chirp: at, transmitter: at, re: 1, im: 0 }));

/** Bin `k` lies at `k * binM`. */
export interface RangeAxis {
  bins: number;
  binM: number;
}

/**
 * Both waveforms are matched by one transform: weight a segment of the pulse, transform it, weight the result.
 * What is kept of the segments' results, end to end, is the lags; transmitter `i` has range bin `r` at lag `i * bins + r`.
 * Complex arrays are interleaved.
 */
export interface MatchedFilter {
  segments: number;
  /** One for each sample of a segment. */
  before: Float64Array;
  /** One for each lag of a segment; the transform is this long. */
  after: Float64Array;
  /** The share of its two neighbours that each lag takes, or each sample to the same effect: a cyclic code's range taper. */
  side: number;
  conjugate: boolean;
}

/** Turns a pulse into range bins × virtual channels, which it leaves in `re` and `im`. */
export interface Demixer {
  readonly re: Float32Array;
  readonly im: Float32Array;
  run(samples: Float32Array): void;
}
