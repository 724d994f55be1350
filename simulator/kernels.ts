import type { Kernels } from '../src/numerics/kernels.js';

/** The exports of assembly/echoes.ts, which documents them. */
export type EchoKernels = Kernels<
  Record<
    'fft' | 'fillNoise' | 'steer' | 'sumShifted' | 'modulate' | 'pairGains' | 'receive',
    (...offsetsAndSizes: number[]) => void
  >
>;

/** Targets that the kernels take at once. */
export const LANES = 4;
export const ROW_FLOATS = 2 * LANES;
export const ROW_BYTES = 4 * ROW_FLOATS;

/** Four targets as they are at a pulse's start. */
export interface TargetLanes {
  rangeM: Float64Array;
  rangeRateMps: Float64Array;
  /** Each transmitter's phase factor, one row each. */
  steering: Float32Array;
}

/** How one kind of waveform comes back. */
export interface EchoModel {
  /** -1 where the samples are the conjugate of the steering convention. */
  phaseSign: 1 | -1;
  /** Writes one row a sample: the targets' echoes, from all transmitters, at the array's origin. */
  writeWaves(waves: Float32Array, targets: TargetLanes): void;
}
