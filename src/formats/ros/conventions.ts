// ROS's axes and times.
import type { FrameMessage, HelloMessage } from '../../protocol/messages.js';

export const FRAME_ID = 'radar';

export interface Vector3 {
  x: number;
  y: number;
  z: number;
}

/** A time or a duration. */
export interface RosTime {
  sec: number;
  nanosec: number;
}

export interface Header {
  stamp: RosTime;
  frame_id: string;
}

/** REP 103 has x forward and y to the left. Ours has y forward and x to the right. */
export const rosVector = (right: number, forward: number, up = 0): Vector3 => ({
  x: forward,
  y: -right,
  z: up,
});

export const nanoseconds = (seconds: number): bigint => BigInt(Math.round(seconds * 1e9));

export const rosTime = (ns: bigint): RosTime => ({
  sec: Number(ns / 1_000_000_000n),
  nanosec: Number(ns % 1_000_000_000n),
});

/** A radar that was paused or silent has fallen behind the wall clock. Past this, its stamps are set again. */
const MAX_LAG_NS = 1_000_000_000n;

/** Gives each frame its window's centre in nanoseconds. Stamps always rise, also where a recording starts again. */
export class Stamps {
  /** The stamp of the radar's time 0. */
  #originNs = 0n;
  #lastNs = -1n;

  /** With `unixMs` they count from 1970, and without it from the first pulse. */
  constructor(private readonly unixMs?: () => number) {}

  next({ time, latencySeconds }: FrameMessage, { radar, window, frameRateHz }: HelloMessage): bigint {
    const timeNs = nanoseconds(time);
    let stampNs = this.#originNs + timeNs;
    if (stampNs <= this.#lastNs) stampNs = this.#lastNs + nanoseconds(1 / frameRateHz);
    if (this.unixMs) {
      const halfWindowSeconds = (window.snapshots * window.dopplerBins) / radar.pulseRateHz / 2;
      const wallNs = nanoseconds(this.unixMs() / 1000 - (latencySeconds ?? 0) - halfWindowSeconds);
      if (wallNs - stampNs > MAX_LAG_NS) stampNs = wallNs;
    }
    this.#originNs = stampNs - timeNs;
    return (this.#lastNs = stampNs);
  }
}
