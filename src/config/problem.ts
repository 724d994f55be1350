import { z } from 'zod';
import { arraySchema } from './array.js';
import type { MatrixInput } from './matrix.js';
import { solveSchema } from './search.js';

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
