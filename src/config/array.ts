import { z } from 'zod';
import { sinesOf } from '../array/angles.js';
import { collinearWarnings } from '../array/aperture.js';
import { type Atoms, gridAtoms, listedAtoms, MAX_ATOMS, MAX_TABLE_VALUES } from '../array/atoms.js';
import { gratingLobesOf, gratingWarnings } from '../array/grating-lobes.js';
import { dictionaryManifold, lineManifold, type Manifold } from '../array/manifold.js';
import { planeGratingWarnings, planeLobesOf } from '../array/plane-lobes.js';
import { planeManifold } from '../array/plane.js';
import { viewOf } from '../array/view.js';
import { InputError } from '../input-error.js';
import { check } from './check.js';
import { type MatrixInput, parseMatrix } from './matrix.js';

const MAX_CHANNELS = 4096;

const angleDeg = z.number().min(-90).max(90);
const coordinates = z.array(z.number().min(-1e9).max(1e9)).min(2).max(MAX_CHANNELS);
const points = z.int().min(2).max(MAX_ATOMS);

const spanOf = (angle: string): z.ZodTuple<[z.ZodNumber, z.ZodNumber], null> =>
  z
    .tuple([angleDeg, angleDeg])
    .refine(
      ([low, high]) => high - low >= 0.01,
      `write the lower ${angle} first, and at least 0.01° below the other`,
    )
    .describe(`The ${angle}s between which targets are reported: -90 to 90.`);

export const fieldOfViewSchema = spanOf('azimuth');
export const elevationFieldOfViewSchema = spanOf('elevation');

export const arraySchema = z.strictObject({
  positions: coordinates.optional().describe('Of each channel, in wavelengths.'),
  heights: coordinates.optional().describe('Of each channel, in wavelengths, for a planar array.'),
  dictionary: z.custom<MatrixInput>().optional().describe('Channels × atoms, in place of positions.'),
  grid: z
    .union(
      [points, z.tuple([points, points])],
      `give a whole number from 2 to ${MAX_ATOMS}, or two for a plane`,
    )
    .optional()
    .describe('The answer lies on this many even points in sine. A plane takes [across, up] too.'),
  fieldOfViewDeg: fieldOfViewSchema.optional(),
  elevationFieldOfViewDeg: elevationFieldOfViewSchema.optional(),
});

/** What the solver looks through: an array's positions, or any dictionary. */
export type ArrayOptions = z.input<typeof arraySchema>;

export interface ParsedArray {
  manifold: Manifold;
  /** What a user should know of this array before trusting its answers, one line each. */
  warnings: () => string[];
}

type CheckedArray = z.output<typeof arraySchema>;

export function parseArray(options: ArrayOptions): ParsedArray {
  const array = check(arraySchema, options);
  const { positions, heights, dictionary } = array;
  if ((positions === undefined) === (dictionary === undefined)) {
    throw new InputError(`give either positions or dictionary${positions ? ', not both' : ''}`);
  }
  if (!positions) return parseDictionary(array);
  if (heights && heights.length !== positions.length) {
    throw new InputError(
      `there are ${heights.length} heights for ${positions.length} positions: give one for each channel`,
    );
  }
  return heights && differ(heights) ? parsePlane(positions, heights, array) : parseLine(positions, array);
}

export const differ = (values: readonly number[]): boolean => values.some((value) => value !== values[0]);

function parseDictionary(array: CheckedArray): ParsedArray {
  const matrix = parseMatrix(array.dictionary, 'dictionary');
  checkSize({ channels: matrix.rows, count: matrix.columns });
  // Lists have just been copied into the matrix. Typed arrays are still the caller's.
  const mayOverwrite = Array.isArray(array.dictionary?.re) || 'mayOverwrite' in matrix;
  const atoms = listedAtoms(matrix, mayOverwrite ? matrix : undefined);
  const stray = (['heights', 'fieldOfViewDeg', 'elevationFieldOfViewDeg', 'grid'] as const).find(
    (key) => array[key] !== undefined && array[key] !== atoms.count,
  );
  if (stray) throw new InputError(`${stray} goes with positions: a dictionary lists its own atoms`);
  return { manifold: dictionaryManifold(atoms), warnings: () => [] };
}

function parseLine(
  positions: number[],
  { grid, fieldOfViewDeg, elevationFieldOfViewDeg }: CheckedArray,
): ParsedArray {
  if (!differ(positions))
    throw new InputError(`positions are all ${positions[0]}: one point sees no direction`);
  if (elevationFieldOfViewDeg || Array.isArray(grid)) {
    throw new InputError(
      `${elevationFieldOfViewDeg ? 'elevationFieldOfViewDeg' : 'a grid of two counts'} needs heights that differ: a level line sees no elevation`,
    );
  }
  const view = sinesOf(fieldOfViewDeg);
  const atoms = gridAtoms(positions, grid, view);
  checkSize(atoms);
  return {
    manifold: lineManifold(atoms),
    warnings: () => gratingWarnings(gratingLobesOf(atoms), view, 'fieldOfViewDeg'),
  };
}

function parsePlane(positions: number[], heights: number[], array: CheckedArray): ParsedArray {
  const { grid } = array;
  const view = viewOf(array.fieldOfViewDeg, array.elevationFieldOfViewDeg);
  const manifold = planeManifold(positions, heights, view, typeof grid === 'number' ? [grid, grid] : grid);
  checkSize(manifold.atoms);
  return {
    manifold,
    warnings: () => [
      ...collinearWarnings(positions, heights),
      ...planeGratingWarnings(planeLobesOf(positions, heights), view, [
        'fieldOfViewDeg',
        'elevationFieldOfViewDeg',
      ]),
    ],
  };
}

function checkSize({ channels, count }: Pick<Atoms, 'channels' | 'count'>): void {
  if (count > MAX_ATOMS || channels > MAX_CHANNELS || count * channels > MAX_TABLE_VALUES) {
    throw new InputError(
      `${channels} channels × ${count} atoms is too large: the limits are ${MAX_CHANNELS}, ${MAX_ATOMS} and ${MAX_TABLE_VALUES} for their product`,
    );
  }
}
