// SigMF's `spatial` extension: where the receivers are, and what else it says of a capture.
import { z } from 'zod';
import { oneOf } from '../../text/phrases.js';
import { InputError } from '../../input-error.js';
import type { Overrides } from '../layout.js';

export const geometrySchema = z
  .array(z.object({ point: z.tuple([z.number(), z.number(), z.number()]).optional() }))
  .optional();

// These angles are only warned of, so one in another shape must not stop the reading.
const angleDeg = z.number().optional().catch(undefined);

export const spatialKeys = {
  'spatial:element_geometry': geometrySchema,
  'spatial:aperture_azimuth': angleDeg,
  'spatial:aperture_bearing': z
    .object({ azimuth: angleDeg, elevation: angleDeg })
    .optional()
    .catch(undefined),
  'spatial:aperture_rotation': angleDeg,
  'spatial:phase_offset': angleDeg,
  'spatial:calibration': z.unknown().optional(),
};

type Spatial = z.output<z.ZodObject<typeof spatialKeys>>;

/** The captures that hold the scene. A recording of nothing but calibration is read whole, as `calibrate` needs. */
export function sceneCaptures<Capture extends Spatial>(captures: Capture[], warnings: string[]): Capture[] {
  const scene = captures.filter((capture) => !capture['spatial:calibration']);
  if (scene.length === 0) {
    warnings.push('every capture is marked spatial:calibration, so its signal is read as if it were echoes');
    return captures;
  }
  if (scene.length < captures.length) {
    warnings.push(
      `spatial:calibration marks ${captures.length - scene.length} of the ${captures.length} captures: ` +
        'their samples are left out, and no calibration is taken from them',
    );
  }
  return scene;
}

/** What the extension says of these captures that frames do not show. */
export function spatialWarnings(captures: Spatial[]): string[] {
  const isTurn = (degrees = 0): boolean => degrees % 360 !== 0;
  const turned = (
    ['spatial:aperture_rotation', 'spatial:aperture_azimuth', 'spatial:aperture_bearing'] as const
  ).filter((key) =>
    captures.some(({ [key]: angles }) =>
      typeof angles === 'object' ? Object.values(angles).some(isTurn) : isTurn(angles),
    ),
  );
  const changing = ([...turned, 'spatial:phase_offset', 'spatial:element_geometry'] as const).filter(
    (key) => new Set(captures.flatMap((capture) => JSON.stringify(capture[key]) ?? [])).size > 1,
  );
  const warnings = [];
  if (turned.length > 0)
    warnings.push(
      `the aperture is turned by ${oneOf(turned, 'and')}, which is not applied: angles and tracks are along the array's own axes`,
    );
  if (changing.length > 0)
    warnings.push(
      `the captures differ in ${oneOf(changing, 'and')}, but all are read as the first is: split the recording where they change`,
    );
  return warnings;
}

/** The extension's array looks along x, its +y is at an azimuth of -90°, and its +z is up. */
export function receiversOf(
  geometry: NonNullable<z.output<typeof geometrySchema>>,
  wavelength: number,
  unitM: number,
): Overrides {
  const start = geometry[0]?.point ?? [0, 0, 0];
  const isLevel = (point: number[], axis: number): boolean =>
    Math.abs(point[axis] - start[axis]) < wavelength / 20;
  const points = geometry.map(({ point }, at) => {
    if (point && isLevel(point, 0)) return point;
    throw new InputError(
      `spatial:element_geometry[${at}] is ${point ? 'off the y-z plane' : 'unknown'}: give radar.rxPositions`,
    );
  });
  return {
    rxPositions: points.map((point) => (0 - point[1]) / unitM),
    ...(!points.every((point) => isLevel(point, 2)) && {
      rxHeights: points.map((point) => point[2] / unitM),
    }),
  };
}
