/** A fault in what the caller supplied. Its message is one line that names the cause; commands exit 2 on it. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
