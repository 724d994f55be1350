// One line of JSON, as a problem for solve or certify.
import { MAX_TABLE_VALUES } from '../array/atoms.js';
import { check } from '../config/check.js';
import { measureJson, parseJsonLine } from '../text/json.js';
import { MAX_SNAPSHOT_VALUES, parseMatrix } from '../config/matrix.js';
import { show } from '../text/phrases.js';
import { type Problem, problemSchema } from '../config/search.js';
import { tidy } from '../config/tidy.js';
import { InputError } from '../input-error.js';

export const MAX_LINE_MEBIBYTES = 128;
/** A shorter line takes little memory whatever it holds. */
const LONG_LINE_CHARACTERS = 2 ** 20;
/** The values outside the matrices are limited to many times what positions, heights and branches can need. */
const MAX_OTHER_VALUES = 2 ** 17;
const MATRIX_VALUES = new Map([
  ['snapshots', MAX_SNAPSHOT_VALUES],
  ['dictionary', MAX_TABLE_VALUES],
]);
/** Several times the rows of `re` and `im`, so that a matrix with too many is told so later. */
const MAX_MATRIX_PARTS = 2 ** 18;

/** The numbers in the longer of a matrix's `re` and `im`: a real matrix has them all in one. */
function largestPartOf(member: string): number {
  let largest = 0;
  measureJson(member.slice(member.indexOf(':')), ({ values }) => (largest = Math.max(largest, values + 1)));
  return largest;
}

/** Parsed, a line takes up to thirty times its length. So what would be refused for its size is refused unparsed. */
function checkSize(text: string): void {
  if (text.length <= LONG_LINE_CHARACTERS) return;
  const counts = new Map<string, number>();
  let [others, rows] = [0, 0];
  measureJson(text, ({ start, end, values, parts }) => {
    const key = /^[\s{]*"(\w{1,20})"/.exec(text.slice(start, end))?.[1].toLowerCase() ?? '';
    const most = MATRIX_VALUES.get(key);
    if (most === undefined) {
      if ((others += values + parts) <= MAX_OTHER_VALUES) return;
      throw new InputError(
        `the line holds more than the limit of ${MAX_OTHER_VALUES} values besides snapshots and dictionary`,
      );
    }
    const count = (counts.get(key) ?? 0) + values;
    counts.set(key, count);
    if (count >= 2 * most || (values >= most && largestPartOf(text.slice(start, end)) > most))
      throw new InputError(`${key} has ${count + 1} numbers: the limit is ${most} in each of re and im`);
    if ((rows += parts) > MAX_MATRIX_PARTS)
      throw new InputError(
        `${key} has more than ${MAX_MATRIX_PARTS} lists or texts: give one row of numbers a channel`,
      );
  });
}

const withoutNulls = (value: object): object =>
  Object.fromEntries(Object.entries(value).filter(([, entry]) => entry !== null));

/** `text` is absent for a line that is too long. */
export function parseProblemLine(text: string | undefined): Problem {
  if (text === undefined)
    throw new InputError(`the line is longer than the limit of ${MAX_LINE_MEBIBYTES} MiB`);
  checkSize(text);
  const value = parseJsonLine(text, 'problem');
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw new InputError(`the line is ${show(value)}: give an object with positions and snapshots`);
  const given = Object.values(value).includes(null) ? withoutNulls(value) : value;
  // Most lines are written by programs and need no tidying, which costs as much as the check.
  const problem = problemSchema.safeParse(given).data ?? check(problemSchema, tidy(problemSchema, given));
  // Large lists are let go of at once, and `mayOverwrite` lets the solver keep a matrix in place of a copy.
  for (const key of text.length > LONG_LINE_CHARACTERS ? (['snapshots', 'dictionary'] as const) : [])
    problem[key] &&= Object.assign(parseMatrix(problem[key], key), { mayOverwrite: true });
  return problem;
}
