import { z } from 'zod';
import { MAX_APERTURE_WAVELENGTHS, MAX_ELEMENTS } from './radar.js';
import { angleDeg, impairmentsSchema, snrDb } from './simulator-impairments.js';

const MAX_TARGETS = 1000;
const MAX_SURFACES = 64;
const MAX_SPEED_MPS = 1e5;

const elements = z.int().min(1).max(MAX_ELEMENTS);
const seed = z
  .int()
  .min(0)
  .max(2 ** 32 - 1);
const velocityMps = z.number().min(-MAX_SPEED_MPS).max(MAX_SPEED_MPS);
const fluctuating = z
  .boolean()
  .default(false)
  .describe('Takes a new random phase in each pulse, as in the paper.');

export const LANE_M = 3.5;
/** The least road that a vehicle takes up, with the gap to the next. */
export const VEHICLE_SPACE_M = 10;
const WALKER_SPACE_M2 = 1;
const NARROWEST_WALK_M = 1;

export type Interval = [low: number, high: number];

const interval = (value: z.ZodNumber): z.ZodType<Interval, Interval> =>
  z.tuple([value, value]).refine(([low, high]) => low <= high, 'write the lower end first');

const spanOf = ([low, high]: Interval): number => high - low;

export const lanesOf = ({ xM }: { xM: Interval }): number => Math.floor(spanOf(xM) / LANE_M);

const placeM = z.number().min(-1e4).max(1e4);

const objectsSchema = z
  .strictObject({
    walkers: z.int().min(0).max(64).default(0).describe('People who walk about the area.'),
    stopping: z.int().min(0).max(64).default(0).describe('How many of the walkers stand still now and then.'),
    vehicles: z.int().min(0).max(64).default(0).describe('Cars that drive along y, in lanes of 3.5 m.'),
    vehicleSpeedMps: interval(z.number().min(0.1).max(100))
      .default([7, 14])
      .describe("Each lane's speed is drawn from this."),
    furniture: z.int().min(0).max(10_000).default(0).describe('Scatterers at rest in and around the area.'),
    xM: interval(placeM).default([-2.5, 2.5]).describe('The area, along the array.'),
    yM: interval(placeM.min(0)).default([1.5, 6.5]).describe('The area, in front of the array.'),
    radarHeightM: z.number().min(0).max(100).default(1).describe('How far the array is above the ground.'),
    snrDb: snrDb
      .default(-28)
      .describe('The echo of 1 m² at 10 m, in one sample. It falls with the fourth power of range.'),
    wall: z
      .strictObject({
        xM: placeM.describe('Where a wall runs along y, beside the area and the radar.'),
        lossDb: z.number().min(0).max(200).default(6).describe('What its two reflections take from an echo.'),
      })
      .optional(),
  })
  .superRefine(({ walkers, vehicles, xM, yM, wall }, context) => {
    const refuse = (message: string, ...path: string[]): void =>
      context.addIssue({ code: 'custom', message, path });
    const [widthM, depthM] = [spanOf(xM), spanOf(yM)];
    if (widthM < 0 || depthM < 0) return;
    const mostWalkers =
      Math.min(widthM, depthM) < NARROWEST_WALK_M ? 0 : Math.floor((widthM * depthM) / WALKER_SPACE_M2);
    const mostVehicles = lanesOf({ xM }) * Math.floor(depthM / VEHICLE_SPACE_M);
    if (walkers > mostWalkers)
      refuse(`xM and yM have room for ${mostWalkers}, at 1 m by 1 m each`, 'walkers');
    if (vehicles > mostVehicles)
      refuse(
        `xM and yM have room for ${mostVehicles}, at ${LANE_M} m by ${VEHICLE_SPACE_M} m each`,
        'vehicles',
      );
    if (wall && wall.xM >= Math.min(0, xM[0]) && wall.xM <= Math.max(0, xM[1]))
      refuse(
        `put it outside ${Math.min(0, xM[0])} to ${Math.max(0, xM[1])}, beside the area and the radar`,
        'wall',
        'xM',
      );
  });

export type ObjectsConfig = z.output<typeof objectsSchema>;

const arraySchema = z.strictObject({
  kind: z
    .enum(['random', 'uniform'])
    .default('random')
    .describe('Scattered over the aperture, or a filled virtual array at half-wavelength spacing.'),
  transmitters: elements.default(8).describe('Used when radar.txPositions is not given.'),
  receivers: elements.default(8).describe('Used when radar.rxPositions is not given.'),
  apertureWavelengths: z
    .number()
    .min(1)
    .max(MAX_APERTURE_WAVELENGTHS)
    .default(250)
    .describe("A random array's virtual aperture, the paper's Z. Each side is drawn over half of it."),
  heightWavelengths: z
    .number()
    .min(0)
    .max(MAX_APERTURE_WAVELENGTHS)
    .optional()
    .describe('The same along z, for a planar random array: 0, a line.'),
  seed: seed.optional().describe("Fixes a random array and its elements' errors: the simulator's seed."),
  draws: z.int().min(1).max(256).default(64).describe('Random arrays drawn; the lowest peak sidelobe wins.'),
});

export const targetSchema = z
  .strictObject({
    xM: z.number().optional().describe('Where it appears, along the array.'),
    yM: z.number().min(0).optional().describe('Where it appears, in front of the array.'),
    zM: z.number().optional().describe('Goes with xM and yM. Its height when it appears: 0.'),
    rangeM: z.number().positive().optional().describe('Where it appears, in place of xM and yM.'),
    azimuthDeg: angleDeg.optional().describe('Goes with rangeM. From +y, positive toward +x.'),
    elevationDeg: angleDeg.optional().describe('Goes with rangeM. Positive upward: 0.'),
    vxMps: velocityMps.default(0).describe('Velocity along x when it appears.'),
    vyMps: velocityMps.default(0).describe('Velocity along y when it appears.'),
    vzMps: velocityMps.optional().describe('How fast it climbs: 0.'),
    turnRateDegPerSecond: z.number().min(-3600).max(3600).default(0).describe('Positive from +y toward +x.'),
    snrDb: snrDb
      .default(-20)
      .describe("One transmitter's echo at one receiver over the noise, in one sample."),
    fluctuating,
    appearSeconds: z.number().min(0).default(0).describe('When it appears.'),
    leaveSeconds: z.number().positive().optional().describe('When it leaves: never.'),
  })
  .refine(({ xM, yM, rangeM, azimuthDeg }) => {
    const [cartesian, polar] = [
      [xM, yM],
      [rangeM, azimuthDeg],
    ].map((pair) => pair.filter((value) => value !== undefined).length);
    return cartesian + polar === 2 && cartesian !== 1;
  }, 'give either xM and yM, or rangeM and azimuthDeg')
  .refine(
    ({ rangeM, zM, elevationDeg }) => (rangeM === undefined ? elevationDeg : zM) === undefined,
    'give zM with xM and yM, or elevationDeg with rangeM',
  )
  .refine(
    ({ appearSeconds, leaveSeconds = Infinity }) => leaveSeconds > appearSeconds,
    'leaveSeconds must come after appearSeconds',
  );

const randomTargetsSchema = z.strictObject({
  count: z
    .int()
    .min(0)
    .max(MAX_TARGETS)
    .optional()
    .describe('Always in view: 12, or 0 if there are listed targets or objects.'),
  formation: z.int().min(0).max(16).default(3).describe('How many of them fly abreast at one range.'),
  widestGap: z
    .number()
    .min(1)
    .max(1000)
    .optional()
    .describe('Neighbours in formation are up to this many times their least distance apart: 5.'),
  snrDb: interval(snrDb).default([-35, -15]).describe('In one sample, as for a listed target.'),
  rangeM: interval(z.number().positive())
    .optional()
    .describe("Where they stay: 8% to 94% of the radar's range."),
  azimuthDeg: interval(angleDeg).default([-60, 60]).describe('Where they stay.'),
  elevationDeg: interval(angleDeg)
    .optional()
    .describe('Where they stay: -30 to 30 for a planar array, otherwise 0.'),
  speedMps: interval(velocityMps.min(0)).optional().describe('15% to 93% of the unambiguous speed.'),
  lifetimeSeconds: z
    .number()
    .min(0.01)
    .max(1e6)
    .optional()
    .describe('Mean time in view: 30, or less where they would cross the view sooner.'),
  fluctuating,
});

const cornerSchema = z.strictObject({
  xM: placeM.describe('An end of the surface, along the array.'),
  yM: placeM.min(0).describe('An end of the surface, in front of the array.'),
});

const surfaceSchema = z
  .strictObject({
    from: cornerSchema,
    to: cornerSchema,
    zM: interval(placeM).default([0, 0]).describe('Its bottom and its top, from the height of the array.'),
    roughnessM: z
      .number()
      .min(0)
      .max(100)
      .default(0.03)
      .describe('How far its scatterers lie off its plane, rms: centimetres for a wall, more for a hedge.'),
    scatterers: z.int().min(1).max(2000).default(60).describe('Spread along it, of Rayleigh size.'),
    snrDb: snrDb.default(0).describe('Its whole echo on average, in one sample.'),
    specularShare: z
      .number()
      .min(0)
      .max(1)
      .default(0)
      .describe('The share of that echo that it mirrors, which comes back only where it faces the radar.'),
  })
  .refine(({ from, to }) => from.xM !== to.xM || from.yM !== to.yM, 'from and to must be two places');

export const simulatorSchema = z.strictObject({
  seed: seed.default(1).describe('Fixes the array, the targets and the noise.'),
  array: arraySchema.prefault({}),
  targets: z.array(targetSchema).max(MAX_TARGETS).optional().describe('Targets of your own.'),
  randomTargets: randomTargetsSchema.prefault({}),
  objects: objectsSchema.optional(),
  surfaces: z
    .array(surfaceSchema)
    .max(MAX_SURFACES)
    .optional()
    .describe('Rough walls, and other extended echoes.'),
  impairments: impairmentsSchema.prefault({}),
  noise: z.boolean().default(true).describe('Adds white Gaussian noise, of power 1 in each sample.'),
  maxLagSeconds: z
    .number()
    .min(0.005)
    .max(60)
    .optional()
    .describe(
      'A live run that falls further behind than this sheds windows. If absent: 2, or 0.25 for 10 s after shedding.',
    ),
});

export type SimulatorConfig = z.output<typeof simulatorSchema>;
export type ArrayConfig = z.output<typeof arraySchema>;
export type TargetConfig = z.output<typeof targetSchema>;
export type RandomTargetsConfig = z.output<typeof randomTargetsSchema>;
export type TargetSettings = z.input<typeof targetSchema>;
export type SurfaceConfig = z.output<typeof surfaceSchema>;
