// What the server sends. Outside programs are written against these shapes: add to them, never change them.
import type { PeakCounts } from '../array/peaks.js';
import type { TreeNode } from '../detection/views/search-trace.js';
import type { Frame, StageTimes } from '../flow.js';
import type { Radar } from '../waveforms/radar.js';
import type { Focus, Topic } from './requests.js';

export const PROTOCOL_VERSION = 1;

/** The first message. It describes the radar that the frames after it come from. */
export interface HelloMessage {
  type: 'hello';
  version: typeof PROTOCOL_VERSION;
  radar: Radar;
  /** The unit of the radar's positions. For `fmcw-tdm`, that at the middle of a chirp's samples. */
  wavelengthM: number;
  /** Range bin `k` lies at `k * rangeBinM`. */
  rangeBins: number;
  rangeBinM: number;
  /** Range rates repeat beyond plus or minus this. */
  unambiguousSpeedMps: number;
  window: { snapshots: number; dopplerBins: number; hop: number };
  /** The mean rate, pauses between bursts included. */
  frameRateHz: number;
  /** Only after a seek in a recording: how many there have been. */
  seeks?: number;
}

export interface FrameMessage extends Omit<Frame, 'dueSeconds'> {
  /** From when the window's last pulse was due until the frame was handed on. Absent without a clock. */
  latencySeconds?: number;
  /** Only from a loop's second round on, where `time` goes on rising: the window's time in the recording. */
  recordingTime?: number;
}

/** The range-Doppler map. A large one is thinned: each value is then the strongest of a block of cells. */
export interface MapMessage {
  type: 'map';
  sequence: number;
  rangeStep: number;
  dopplerStep: number;
  /** Whole decibels over the noise, by range and then by Doppler. */
  powerDb: number[][];
}

export type { TreeNode };

/** One cell as a beamformer sees it, and what MBMP made of it. */
export interface SearchMessage {
  type: 'search';
  sequence: number;
  focus: Focus;
  rangeBin: number;
  dopplerBin: number;
  /** Why the cell was not searched, if it was not. */
  outcome: 'searched' | 'below-gate' | 'leakage' | 'cut';
  /** On even points over sines -1 to 1, on the scale of a detection's `snrDb`. */
  spectrumDb: number[];
  /** Only for a planar array: whole decibels by azimuth and then by elevation, in even steps from -90° to 90°. */
  imageDb?: number[][];
  /** Only with answers. */
  peaks?: PeakCounts;
  /** The solver that gave these answers. */
  method: string;
  answers: { sine: number; azimuthDeg: number; elevationDeg?: number; snrDb: number }[];
  tree: TreeNode[];
}

export interface TruthMessage {
  type: 'truth';
  sequence: number;
  time: number;
  targets: {
    id: number;
    rangeM: number;
    azimuthDeg: number;
    sine: number;
    rangeRateMps: number;
    xM: number;
    yM: number;
    vxMps: number;
    vyMps: number;
    /** These three only where the array's heights differ, or the target is off the x-y plane or leaving it. */
    elevationDeg?: number;
    zM?: number;
    vzMps?: number;
    /** In one sample, before any gain from processing. */
    snrDb: number;
    /** These three only for an object, which is listed once, at its centre. */
    kind?: 'walker' | 'vehicle';
    lengthM?: number;
    widthM?: number;
  }[];
}

/** The last second, or longer where frames are rarer. Latencies are absent if it had no frame. */
export interface StatsMessage {
  type: 'stats';
  latencyP50Seconds?: number;
  latencyP99Seconds?: number;
  /** The mean for a frame. */
  stageSeconds?: StageTimes;
  pulseRateHz: number;
  frameRateHz: number;
  /** Since the start. */
  pulsesDropped: number;
  /** Only from a capture card: the packets that never came, since the start. */
  packetsLost?: number;
  subscribers: number;
}

/** What a score was taken under. */
export interface ScoredSettings {
  scenario: string;
  method: string;
  /** Only for a fixed tree of MBMP. */
  branches?: number[];
  transmitters: number;
  receivers: number;
  /** Counts the scenario's arrays from 1. */
  array: number;
  snrOffsetDb: number;
  targetsAdded: number;
  targetsRemoved: number;
}

/** A figure is absent while there is nothing to take it from. */
export interface SettingsScore {
  settings: ScoredSettings;
  frames: number;
  /** The share of targets that were detected, or of objects that had a track. */
  detectionRate?: number;
  /** Detections on no target, or tracks on no object. */
  ghostsPerFrame?: number;
  /** Root mean square, of those that were found. */
  positionErrorM?: number;
}

/** The simulator's frames against its truth, since the settings last changed. */
export interface ScoreMessage {
  type: 'score';
  of: 'points' | 'objects';
  current: SettingsScore;
  /** Those of the settings before, in this scenario. The latest is first. */
  earlier: SettingsScore[];
}

export interface Warning {
  text: string;
  /** When it was last given. */
  unixSeconds: number;
}

/** What a control message can change. Sent when asked for, and whenever it changes. */
export interface StateMessage {
  type: 'state';
  /** False with `--read-only`, and for any source but the simulator or a recording. */
  controllable: boolean;
  paused: boolean;
  /** True once the frames have ended. */
  ended?: boolean;
  /** Absent for a program's own frames. */
  source?: 'simulator' | 'recording' | 'feed' | 'card';
  /** The latest, oldest first. */
  warnings?: Warning[];
  /** Only for a recording. */
  playback?: {
    /** The part that is played, on the recording's clock. */
    startSeconds: number;
    endSeconds: number;
    speed: number;
    loops: boolean;
    /** Whether the server stays up at the end. */
    holds: boolean;
    /** False while files are being written. */
    seekable: boolean;
  };
  /** The topics that a program serves. The commands leave it out. */
  topics?: Topic[];
  /** Absent for any source but the simulator. */
  simulator?: {
    scenario: string;
    scenarios: string[];
    snrOffsetDb: number;
  };
  /** The solver in use, and those that can be chosen. */
  method?: string;
  methods?: string[];
  /** Absent while the search is adaptive. */
  branches?: number[];
}

/** The answer to a request. A request without an `id` is answered only if it is refused. */
export interface ReplyMessage {
  type: 'reply';
  id?: number;
  error?: string;
}

/** Each topic is the `type` of its messages. */
export type TopicMessage =
  FrameMessage | MapMessage | SearchMessage | TruthMessage | ScoreMessage | StatsMessage | StateMessage;
export type ServerMessage = HelloMessage | ReplyMessage | TopicMessage;

/** A frame as it leaves the process at `nowSeconds`, on the clock of its `dueSeconds`. */
export function frameMessage(frame: Frame, nowSeconds: number): FrameMessage {
  const { type, sequence, time, dueSeconds, ...rest } = frame;
  const latency = dueSeconds === undefined ? {} : { latencySeconds: nowSeconds - dueSeconds };
  return { type, sequence, time, ...latency, ...rest };
}
