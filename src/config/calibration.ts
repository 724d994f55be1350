import { z } from 'zod';
import { InputError } from '../input-error.js';
import { DEGREES_PER_RADIAN } from '../array/angles.js';
import type { Radar } from '../waveforms/radar.js';
import { channelCount } from '../array/geometry.js';
import { check } from './check.js';
import { withInversions } from '../array/inversions.js';
import { MAX_CHANNELS } from './radar.js';

const perChannel = (value: z.ZodNumber): z.ZodOptional<z.ZodArray<z.ZodNumber>> =>
  z.array(value).max(MAX_CHANNELS).optional();

export const calibrationSchema = z.strictObject({
  gainDb: perChannel(z.number().min(-60).max(60)).describe(
    "Each virtual channel's gain error, TX-major. It is divided out.",
  ),
  phaseDeg: perChannel(z.number()).describe("Each virtual channel's phase error, TX-major. It is taken off."),
  deadChannels: perChannel(z.int().min(0)).describe('Virtual channels to do without, counted from 0.'),
  fromScene: z
    .boolean()
    .optional()
    .describe("Learns the channels' errors from the scene: true, unless gainDb or phaseDeg is given."),
});

export type Calibration = z.input<typeof calibrationSchema>;

/** Whether it says what the channels' errors are. A TI radar's settings may give one that only lists its inversions. */
function hasGains({ gainDb, phaseDeg }: Calibration = {}): boolean {
  const isInversions =
    phaseDeg?.some(Boolean) && phaseDeg.every((degrees) => degrees % 180 === 0) && !gainDb?.some(Boolean);
  return !!(gainDb ?? phaseDeg) && !isInversions;
}

/** Whether it corrects any channel, and so stands in the place of another calibration. */
export const isCorrecting = ({ gainDb, phaseDeg, deadChannels }: Calibration = {}): boolean =>
  !!(gainDb ?? phaseDeg ?? deadChannels);

/** `calibration`, with the choice of `fromScene` that `chosen` makes, if it makes one. */
export const withChoice = (calibration: Calibration, { fromScene }: Calibration = {}): Calibration =>
  fromScene === undefined ? calibration : { ...calibration, fromScene };

export const isFromScene = (calibration: Calibration = {}): boolean =>
  calibration.fromScene ?? !hasGains(calibration);

/** What a calibration multiplies each channel by, apart from the board's own inversions. Nothing without gains. */
export function correctionOf(radar: Radar, calibration?: Calibration): Float64Array | undefined {
  const factors = hasGains(calibration) ? parseCalibration(radar, calibration) : undefined;
  const signs = radar.rxSigns ?? [1];
  return factors?.map((value, at) => value * signs[(at >> 1) % signs.length]);
}

/** Each channel's correcting factor, interleaved, with the radar's inversions once. Nothing if there is nothing to correct. */
export function parseCalibration(radar: Radar, calibration: Calibration = {}): Float64Array | undefined {
  const signs = radar.txPositions.map(() => radar.rxSigns ?? []);
  const { gainDb, phaseDeg, deadChannels } = withInversions(
    check(calibrationSchema, calibration, 'calibration'),
    signs,
  );
  if (!gainDb && !phaseDeg && !deadChannels) return undefined;
  const channels = channelCount(radar);
  for (const [name, values] of Object.entries({ gainDb, phaseDeg })) {
    if (!values || values.length === channels) continue;
    throw new InputError(
      `calibration.${name} has ${values.length} values, but the radar has ${channels} virtual channels`,
    );
  }
  const unknown = deadChannels?.find((channel) => channel >= channels);
  if (unknown !== undefined)
    throw new InputError(
      `calibration.deadChannels has ${unknown}: they are counted from 0 to ${channels - 1}`,
    );
  return Float64Array.from({ length: 2 * channels }, (_, at) => {
    const size = deadChannels?.includes(at >> 1) ? 0 : 10 ** (-(gainDb?.[at >> 1] ?? 0) / 20);
    const radians = -(phaseDeg?.[at >> 1] ?? 0) / DEGREES_PER_RADIAN;
    return size * (at & 1 ? Math.sin(radians) : Math.cos(radians));
  });
}
