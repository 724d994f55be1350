// The options of a search, and a whole problem for solve or certify.
import { z } from 'zod';
import { MAX_ATOMS } from '../array/atoms.js';
import { METHODS } from '../baselines/names.js';
import { nodesOf } from '../pursuit/tree.js';
import { type ArrayOptions, arraySchema } from './array.js';
import type { MatrixInput } from './matrix.js';

export const MAX_TARGETS = 256;
const MAX_NODES = 5_000_000;

export const branchesSchema = (maxNodes: number): z.ZodType<number[], number[]> =>
  z
    .array(z.int().min(1).max(MAX_ATOMS))
    .min(1)
    .max(MAX_TARGETS)
    .refine(
      (branches) => nodesOf(branches) <= maxNodes,
      `that tree has more than ${maxNodes} nodes: give fewer branches`,
    )
    .describe("The paper's fixed tree, one count for each level. Without it the search is adaptive.");

export const falseAlarmRateSchema = z.number().min(1e-15).max(0.1);

export const methodSchema = z.enum(METHODS).optional().describe('The solver: mbmp, or a baseline.');

export const solveSchema = z.strictObject({
  method: methodSchema,
  targets: z.int().min(0).max(MAX_TARGETS).optional().describe('Exactly this many targets.'),
  maxResidual: z
    .number()
    .min(0)
    .optional()
    .describe('The fewest targets that leave a residual of at most this norm.'),
  penalty: z.number().min(0).optional().describe('The least squared residual plus this for each target.'),
  falseAlarmRate: falseAlarmRateSchema
    .optional()
    .describe('The chance that noise alone gives a detection: 1e-4.'),
  noisePower: z.number().min(0).optional().describe('The variance of one entry of the snapshots.'),
  maxTargets: z.int().min(1).max(MAX_TARGETS).optional().describe('The most targets, if not counted: 32.'),
  branches: branchesSchema(MAX_NODES).optional(),
  maxNodes: z.int().min(1).max(MAX_NODES).optional().describe('Where an adaptive search stops widening.'),
});

export type SolveOptions = z.input<typeof solveSchema>;

export const oirSchema = z.number().min(0).lt(1);

export const problemSchema = z.strictObject({
  ...arraySchema.shape,
  ...solveSchema.shape,
  snapshots: z.custom<MatrixInput>().optional().describe('Channels × snapshots.'),
  oir: oirSchema.optional().describe('For certify: the noise, as the out-support in-support energy ratio.'),
  id: z
    .union([z.string().max(1024), z.number()])
    .optional()
    .describe('Copied into the result.'),
});

export type Problem = z.output<typeof problemSchema>;

/** The part of a problem that describes its array, and the rest. */
export function splitProblem(problem: Problem): [ArrayOptions, Omit<Problem, keyof ArrayOptions>] {
  const { positions, heights, dictionary, grid, fieldOfViewDeg, elevationFieldOfViewDeg, ...rest } = problem;
  return [{ positions, heights, dictionary, grid, fieldOfViewDeg, elevationFieldOfViewDeg }, rest];
}
