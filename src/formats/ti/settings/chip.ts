// What one chip was told to do, whichever kind of file said it.
import { InputError } from '../../../input-error.js';
import type { Overrides } from '../../layout.js';

const MAX_CHIRPS = 512;

export interface Profile {
  id: number;
  startGhz: number;
  idleUs: number;
  adcStartUs: number;
  rampUs: number;
  slopeMhzPerUs: number;
  samples: number;
  rateKsps: number;
}

export interface ChirpRange {
  first: number;
  last: number;
  profile: number;
  /** From the profile's frequency, slope, idle time and ADC start. */
  offsets: number[];
  txMask: number;
}

export interface ChipSettings {
  /** The chip or platform, as the file spells it. */
  name?: string;
  rxMask: number;
  /** 0, 1, 2 for 12, 14, 16 bits. */
  bitCode: number;
  /** 0 real, 1 complex 1x, 2 complex 2x, 3 pseudo-real. */
  formatCode: number;
  isQFirst: boolean;
  isInterleaved?: boolean;
  /** The chip makes its samples up. TI's demo script turns this on. */
  isTestSourceOn?: boolean;
  /** How many LVDS lanes are on. */
  lanes?: number;
  /** In the order given: a later one replaces an earlier. */
  profiles: Profile[];
  chirps: ChirpRange[];
  frame: { firstChirp: number; lastChirp: number; loops: number; periodMs: number };
}

export const SUBFRAMES = 'it uses subframes (an advanced frame): only plain frames can be read';
export const BPM = 'it uses BPM, where transmitters send together: only one at a time (TDM) can be read';
export const DDMA = 'it uses DDMA, where transmitters send together: only one at a time (TDM) can be read';
export const LOW_POWER_CHIP = 'it is for the xWRL6432 or a chip of its family, which cannot be read';

export function refuse(reason: string): never {
  throw new InputError(reason);
}

/** The antennas that a mask turns on, counted from 0. */
export const bitsOf = (mask: number): number[] => [0, 1, 2, 3].filter((bit) => mask & (1 << bit));

/** The loop's one profile, and for each of its chirps the transmitters that are on. */
export function loopOf({ frame, chirps, profiles }: ChipSettings): { profile: Profile; senders: number[][] } {
  const { firstChirp, lastChirp } = frame;
  const length = lastChirp - firstChirp + 1;
  if (!(Number.isInteger(length) && length >= 1 && length <= MAX_CHIRPS))
    refuse(`its frame runs from chirp ${firstChirp} to ${lastChirp}`);
  const loop = Array.from({ length }, (_, slot) => {
    const index = firstChirp + slot;
    const chirp =
      chirps.findLast(({ first, last }) => first <= index && index <= last) ??
      refuse(`no chirpCfg describes chirp ${index}`);
    if (chirp.offsets.some(Boolean))
      refuse(`chirp ${index} departs from its profile: only equal chirps can be read`);
    return chirp;
  });
  if (loop.some(({ profile }) => profile !== loop[0].profile))
    refuse('its chirps have several profiles: only equal chirps can be read');
  const profile =
    profiles.findLast(({ id }) => id === loop[0].profile) ??
    refuse(`no profileCfg describes profile ${loop[0].profile}`);
  return { profile, senders: loop.map(({ txMask }) => bitsOf(txMask)) };
}

/** All of a radar but its antennas. `chirps` are the slots that are used, of a loop's `slots`. */
export const timingOf = (
  { frame, formatCode }: Pick<ChipSettings, 'frame' | 'formatCode'>,
  profile: Profile,
  chirps: number[],
  slots: number,
): Overrides => ({
  carrierHz: 1e9 * profile.startGhz + 1e6 * profile.slopeMhzPerUs * profile.adcStartUs,
  pulseRateHz: 1e6 / (slots * (profile.idleUs + profile.rampUs)),
  waveform: {
    kind: 'fmcw-tdm',
    samples: profile.samples,
    sampleRateHz: 1e3 * profile.rateKsps,
    slopeHzPerSecond: 1e12 * profile.slopeMhzPerUs,
    ...(formatCode === 0 && { real: true }),
    ...(formatCode === 2 && { imageBand: true }),
    ...(chirps.length < slots && { chirpStarts: chirps.map((slot) => slot / slots) }),
  },
  pulsesPerBurst: frame.loops,
  burstRateHz: 1e3 / frame.periodMs,
  propagation: 'exact',
});

/** From the numbers of a chirp's command, which the SDK and Studio's log give in the same order. */
export function chirpRangeOf([first, last, profile, ...rest]: number[]): ChirpRange {
  return { first, last, profile, offsets: rest.slice(0, 4), txMask: rest[4] };
}

/** The same for a profile's command, in the units that the command has. */
export function profileOf(values: number[]): Profile {
  const [id, startGhz, idleUs, adcStartUs, rampUs, , , slopeMhzPerUs, , samples, rateKsps] = values;
  return { id, startGhz, idleUs, adcStartUs, rampUs, slopeMhzPerUs, samples, rateKsps };
}
