// What the server sends. Outside programs are written against these shapes: add to them, never change them.
import type { Frame } from '../radar/flow.js';
import type { Radar } from '../radar/radar.js';

export const PROTOCOL_VERSION = 1;

/** The first message. It describes the radar that the frames after it come from. */
export interface HelloMessage {
  type: 'hello';
  version: typeof PROTOCOL_VERSION;
  radar: Radar;
  wavelengthM: number;
  /** Range bin `k` lies at `k * rangeBinM`. */
  rangeBins: number;
  rangeBinM: number;
  /** Range rates repeat beyond plus or minus this. */
  unambiguousSpeedMps: number;
  window: { snapshots: number; dopplerBins: number; hop: number };
  /** The mean rate, pauses between bursts included. */
  frameRateHz: number;
}

export interface FrameMessage extends Omit<Frame, 'dueSeconds'> {
  /** From when the window's last pulse was due until the frame was handed on. Absent without a clock. */
  latencySeconds?: number;
}

export type ServerMessage = HelloMessage | FrameMessage;

/** A frame as it leaves the process at `nowSeconds`, on the clock of its `dueSeconds`. */
export function frameMessage(frame: Frame, nowSeconds: number): FrameMessage {
  const { type, sequence, time, dueSeconds, ...rest } = frame;
  const latency = dueSeconds === undefined ? {} : { latencySeconds: nowSeconds - dueSeconds };
  return { type, sequence, time, ...latency, ...rest };
}
