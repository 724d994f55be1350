import { z } from 'zod';

export const LANE_M = 3.5;
/** The least road that a vehicle takes up, with the gap to the next. */
export const VEHICLE_SPACE_M = 10;
const WALKER_SPACE_M2 = 1;
const NARROWEST_WALK_M = 1;

export type Interval = [low: number, high: number];

export const interval = (value: z.ZodNumber): z.ZodType<Interval, Interval> =>
  z.tuple([value, value]).refine(([low, high]) => low <= high, 'write the lower end first');

const spanOf = ([low, high]: Interval): number => high - low;

export const lanesOf = ({ xM }: { xM: Interval }): number => Math.floor(spanOf(xM) / LANE_M);

const placeM = z.number().min(-1e4).max(1e4);

export const objectsSchema = z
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
    snrDb: z
      .number()
      .min(-200)
      .max(200)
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
