// What flows from source to sink, in order.
import type { ComplexMatrix } from './numerics/matrix.js';
import type { Radar } from './waveforms/radar.js';

/** What a source or a stage emits is the subscriber's to keep, unless it is given this option. */
export interface Reuse {
  /**
   * Refill the same arrays for every value instead of making new ones. Faster, but a value then lasts only until
   * `next` returns.
   */
  reuseBuffers?: boolean;
}

/** One pulse as received. */
export interface Pulse {
  /** Counts pulses from 0; one that is lost leaves a gap. */
  index: number;
  /** Sample, then receiver, then I and Q, as in SigMF. A real sample is an I whose Q is 0. */
  samples: Float32Array;
  /** On `monotonicSeconds`, when a live pulse was due. Latency runs from here. */
  dueSeconds?: number;
}

/** What became of the datagrams at a capture card's port, and of the packets that never came. */
export interface PacketCounts {
  received: number;
  lost: number;
  /** These three are ignored. A repeated packet counts as late. */
  late: number;
  foreign: number;
  malformed: number;
}

/** How far a window's measurements can be trusted. */
export interface Health {
  /** The share of a strong echo that the array's model leaves unexplained. Absent where nothing measures it. */
  manifoldErrorDb?: number;
  /** The share of the samples that were at the converter's limit. */
  clippedShare: number;
  /** The share of the samples that another radar, or a glitch, had spoiled. */
  interferedShare: number;
}

/** One pulse after the matched filter. Channel `c` of range bin `r` is at `r * channels + c`. */
export interface RangeProfile {
  index: number;
  dueSeconds?: number;
  /** Of this pulse's samples. Absent means that none was found spoiled. */
  health?: Pick<Health, 'clippedShare' | 'interferedShare'>;
  re: Float32Array;
  im: Float32Array;
}

export interface WindowStamp {
  /** Counts windows, so a loss shows as a gap. */
  sequence: number;
  /** The window's centre, in seconds from the first pulse. */
  time: number;
  /** When the window's last pulse was due. */
  dueSeconds?: number;
  /** Absent where there were no samples, as in a table of detections, or where a user's own stage leaves it out. */
  health?: Health;
}

/**
 * A window as range-Doppler cells. Cell `rangeBin * dopplerBins + dopplerBin`; range rate rises with the
 * Doppler bin and is zero at `floor(dopplerBins / 2)`.
 */
export interface CellWindow extends WindowStamp {
  rangeBins: number;
  dopplerBins: number;
  channels: number;
  snapshots: number;
  /** Whose window it is. Without it, `subspace` learns no gains. */
  radar?: Radar;
  /** What is at rest was taken out, and with it part of what is slow. */
  isClutterRemoved?: boolean;
  /** Each cell's mean squared entry. */
  power: Float64Array;
  /** One cell as channels × snapshots, written into `into` if given. */
  snapshotsOf: (cell: number, into?: ComplexMatrix) => ComplexMatrix;
  /** Copies a cell as it is stored, a row of floats for each snapshot. Ours is ignored once `snapshotsOf` is replaced. */
  copyCell?: (cell: number, into: Float32Array, offset: number) => void;
  /** beamᴴ · one cell, interleaved, without a copy of the cell. No stage of ours reads it. */
  gainsOf?: (cell: number, beam: ComplexMatrix) => number[];
}

/** A cell that rises above the noise. */
export interface GatedCell {
  cell: number;
  /** The variance of one entry of the cell's snapshots. */
  noisePower: number;
  /** The snapshots' strong components, channels × rank, strongest first. Worked out when first read. */
  readonly subspace: ComplexMatrix;
}

export interface GatedWindow extends CellWindow {
  /** A cell passes when its power is more than this many times its noise power. */
  gateRatio: number;
  /** It also passes when a transform across its snapshots gives this many times its noise power. */
  steadyRatio?: number;
  /** Strongest first. */
  gated: GatedCell[];
  /**
   * Only where the channels' noise differs: each one's over the typical one's. The gate's powers and noise powers are
   * then those after the noisier channels are scaled down to it.
   */
  channelNoise?: number[];
  /** Only under phase noise: for each range bin, how much more than its noise power the worst beam holds. */
  ridgePowers?: number[];
  /**
   * Only once the scene has shown the array's errors: each channel's complex gain, interleaved, with a mean power of 1.
   * The cells still hold them, and the detector puts them into its model.
   */
  channelGains?: number[];
}

export interface Detection {
  rangeM: number;
  azimuthDeg: number;
  /** Only where the array's heights differ, as is its deviation. */
  elevationDeg?: number;
  /** The direction's x part: sin(azimuth) · cos(elevation). */
  sine: number;
  /** Positive when receding. */
  rangeRateMps: number;
  snrDb: number;
  /** Standard deviations. That of the range rate is the whole unambiguous span where it was not measured. */
  rangeSigmaM: number;
  sineSigma: number;
  elevationSigmaDeg?: number;
  rangeRateSigmaMps: number;
  /** In a frame of people or vehicles, the track that this detection belongs to, if any. */
  trackId?: number;
  /** Only with `site.mounts`: its place in the site's axes, and the index of its radar's mount. */
  xM?: number;
  yM?: number;
  zM?: number;
  radar?: number;
}

export interface DetectedWindow extends WindowStamp {
  detections: Detection[];
  /** Tree nodes scored for this window. */
  searchNodes: number;
  /** Gated cells left unsearched because the window had too many. */
  cellsCut: number;
  /** Only where a live run's deadline narrowed the search or cut cells. */
  isNarrowed?: boolean;
}

export interface Track {
  id: number;
  status: 'tentative' | 'confirmed' | 'coasting';
  rangeM: number;
  azimuthDeg: number;
  xM: number;
  yM: number;
  vxMps: number;
  vyMps: number;
  /** Only where the array's heights differ, as is the elevation's deviation. */
  elevationDeg?: number;
  zM?: number;
  vzMps?: number;
  /** Standard deviations. That of the velocity is the root mean square length of its error. */
  rangeSigmaM: number;
  azimuthSigmaDeg: number;
  elevationSigmaDeg?: number;
  velocitySigmaMps: number;
  /** Only for people and vehicles: the size along the heading and across it, and this frame's detections. */
  lengthM?: number;
  widthM?: number;
  detectionCount?: number;
  /** Only for those too: from +y towards +x, as an azimuth. An object that stops keeps its last. */
  headingDeg?: number;
}

export interface Frame extends DetectedWindow {
  type: 'frame';
  tracks: Track[];
}

export const STAGE_NAMES = ['demix', 'window', 'subspace', 'detect', 'track'] as const;
export type StageName = (typeof STAGE_NAMES)[number];
/** In seconds. */
export type StageTimes = Record<StageName, number>;
