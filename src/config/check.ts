import { z } from 'zod';
import { InputError } from '../input-error.js';

/** Checks `value` and fills in its defaults. `section` is its name in messages, such as `radar`. */
export function check<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  section = '',
): z.output<Schema> {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new InputError(`${[section, ...issue.path].filter(Boolean).join('.')}: ${issue.message}`);
}
