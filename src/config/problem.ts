import { z } from 'zod';
import { arraySchema } from './array.js';
import type { MatrixInput } from './matrix.js';
import { solveSchema } from './search.js';

export const problemSchema = z.strictObject({
  ...arraySchema.shape,
  ...solveSchema.shape,
  snapshots: z.custom<MatrixInput>().optional().describe('Channels × snapshots.'),
  id: z
    .union([z.string().max(1024), z.number()])
    .optional()
    .describe('Copied into the result.'),
});
