// What a real front end does to the signal.
import type { Impairments } from '../src/config/simulator-impairments.js';
import { InputError } from '../src/input-error.js';
import { createRandom } from '../src/numerics/random.js';
import { DEGREES_PER_RADIAN } from '../src/array/angles.js';
import { isPlanar } from '../src/array/geometry.js';
import { type Radar, wavelengthM } from '../src/waveforms/radar.js';
import { hashOf, STREAMS, unitOf } from './hash.js';
import { createMotion, farthestRangeM, type Motion } from './target.js';

/** An antenna as it really is. */
export interface Element {
  xM: number;
  zM: number;
  gain: number;
  phaseCycles: number;
}

export type Elements = Record<'tx' | 'rx', Element[]>;

/** A channel's error is its transmitter's plus its receiver's, so each has half of the variance. */
export function drawElements(radar: Radar, impairments: Impairments, seed: number): Elements {
  const { gainErrorDb, phaseErrorDeg, positionErrorWavelengths, deadTransmitters, deadReceivers } =
    impairments;
  const random = createRandom(seed, STREAMS.elements);
  const error = (rms: number): number => (rms * random.normal()) / Math.SQRT2;
  const heightError = (): number => (isPlanar(radar) ? error(positionErrorWavelengths) : 0);
  const side = (
    positions: number[],
    heights: number[] | undefined,
    dead: number[],
    name: string,
    signs: number[] = [],
  ): Element[] => {
    const unknown = dead.find((index) => index >= positions.length);
    if (unknown !== undefined) {
      throw new InputError(
        `simulator.impairments.${name} has ${unknown}: they are counted from 0 to ${positions.length - 1}`,
      );
    }
    return positions.map((position, at) => ({
      xM: (position + error(positionErrorWavelengths)) * wavelengthM(radar),
      zM: ((heights?.[at] ?? 0) + heightError()) * wavelengthM(radar),
      gain: 10 ** (error(gainErrorDb) / 20) * (dead.includes(at) ? 0 : 1),
      phaseCycles: error(phaseErrorDeg) / 360 + (signs[at] < 0 ? 0.5 : 0),
    }));
  };
  return {
    tx: side(radar.txPositions, radar.txHeights, deadTransmitters, 'deadTransmitters'),
    rx: side(radar.rxPositions, radar.rxHeights, deadReceivers, 'deadReceivers', radar.rxSigns),
  };
}

/** Scatterers at rest, anywhere in view, of Rayleigh size and any phase. They are no part of the truth. */
export function drawClutter(
  radar: Radar,
  { clutter }: Impairments,
  seed: number,
): { snrDb: number; motion: Motion }[] {
  const random = createRandom(seed, STREAMS.clutter);
  return Array.from({ length: clutter.count }, () => {
    const snrDb = clutter.snrDb + 10 * Math.log10(-Math.log(1 - random.uniform()));
    const rangeM = random.uniform(0.01, 0.98) * farthestRangeM(radar);
    const sine = random.uniform(-1, 1);
    const [xM, offAxisM] = [rangeM * sine, rangeM * Math.sqrt(1 - sine ** 2)];
    const roll = isPlanar(radar) ? random.uniform(-Math.PI / 2, Math.PI / 2) : 0;
    const [yM, zM] = [offAxisM * Math.cos(roll), offAxisM * Math.sin(roll)];
    return { snrDb, motion: { ...createMotion(), xM, yM, zM, rangeM, sine } };
  });
}

/** The oscillator's jitter: each of a pulse's chirps is turned by its own Gaussian phase, alike at every receiver. */
export function addPhaseNoise(
  samples: Float32Array,
  chirps: number,
  rmsDeg: number,
  seed: number,
  pulseIndex: number,
): void {
  const [key, values] = [hashOf(seed, STREAMS.phaseNoise, pulseIndex), samples.length / chirps];
  for (let chirp = 0; chirp < chirps; chirp++) {
    const radius = Math.sqrt(-2 * Math.log(unitOf(key, 0, chirp)));
    const radians = (rmsDeg / DEGREES_PER_RADIAN) * radius * Math.cos(2 * Math.PI * unitOf(key, 1, chirp));
    const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
    for (let at = chirp * values, end = at + values; at < end; at += 2) {
      const re = samples[at];
      samples[at] = re * cos - samples[at + 1] * sin;
      samples[at + 1] = re * sin + samples[at + 1] * cos;
    }
  }
}

/**
 * What the mixers and amplifiers do. Q has its own gain and phase, which gives each echo an image at the negative of its
 * frequency. I and Q each gain a share of their square, which gives harmonics at plus and minus twice that frequency.
 */
export function distort(samples: Float32Array, { iqImbalance, secondOrderInterceptDb }: Impairments): void {
  if (iqImbalance) {
    const [gain, radians] = [10 ** (iqImbalance.gainDb / 20), iqImbalance.phaseDeg / DEGREES_PER_RADIAN];
    const [ofI, ofQ] = [gain * Math.sin(radians), gain * Math.cos(radians)];
    for (let at = 0; at < samples.length; at += 2)
      samples[at + 1] = ofI * samples[at] + ofQ * samples[at + 1];
  }
  if (secondOrderInterceptDb === undefined) return;
  // A tone of size A then has harmonics of size share · A² / √8.
  const share = Math.sqrt(8) * 10 ** (-secondOrderInterceptDb / 20);
  for (let at = 0; at < samples.length; at++) samples[at] += share * samples[at] ** 2;
}

/** Each receiver's I and Q offsets in turn, or none. */
export function drawOffsets(radar: Radar, { converterOffset }: Impairments, seed: number): number[] {
  if (converterOffset === 0) return [];
  return radar.rxPositions.flatMap((_, receiver) => {
    const radians = 2 * Math.PI * unitOf(seed, STREAMS.offsets, receiver);
    return [converterOffset * Math.cos(radians), converterOffset * Math.sin(radians)];
  });
}

/** What the converters do: they add their offsets, they saturate, and a dead one gives zeros. */
export function digitise(
  samples: Float32Array,
  receivers: number,
  offsets: number[],
  { clipLevel, deadReceivers }: Impairments,
): void {
  for (let part = 0; part < offsets.length; part++) {
    for (let at = part; at < samples.length; at += offsets.length) samples[at] += offsets[part];
  }
  for (let at = 0; clipLevel !== undefined && at < samples.length; at++) {
    samples[at] = Math.max(-clipLevel, Math.min(clipLevel, samples[at]));
  }
  for (const receiver of deadReceivers) {
    for (let at = 2 * receiver; at < samples.length; at += 2 * receivers) samples[at] = samples[at + 1] = 0;
  }
}
