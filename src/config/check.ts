// Checks a value against its schema, and says in one line what is wrong and what would be right.
import { z } from 'zod';
import { InputError } from '../input-error.js';
import { nameOf, oneOf, type Path, show } from '../text/phrases.js';

type Issue = z.core.$ZodIssue;

const MAX_NAMED = 12;

const TYPE_NAMES: Record<string, string> = {
  int: 'a whole number',
  number: 'a finite number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'keys with values',
};

/** By a frequency's least value: the unit that a too small one was most likely written in. */
const LIKELY_UNITS = new Map([
  [1e3, { unit: 'megahertz', exponent: 6 }],
  [1e6, { unit: 'gigahertz', exponent: 9 }],
]);

/** Checks `value` and fills in its defaults. `section` is its name in messages, such as `radar`, and else `whole` is. */
export function check<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  section = '',
  whole = 'the configuration',
): z.output<Schema> {
  // With zod's own wording blanked, any message that is left was written in the schema.
  const result = schema.safeParse(value, { error: () => '' });
  if (result.success) return result.data;
  throw new InputError(explain(result.error.issues, schema, value, section, whole));
}

function explain(issues: Issue[], schema: z.ZodType, root: unknown, section: string, whole: string): string {
  // A misspelt key is a missing one too, and the spelling is the cause.
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown) {
    const path = [...unknown.path, unknown.keys[0]];
    const advice = adviseOnUnknown(schema, path, valueAt(root, unknown.path), section);
    return `${nameOf(section, path)} is not a setting: ${advice}`;
  }
  const [first] = issues;
  const name = nameOf(section, first.path) || whole;
  const value = valueAt(root, first.path);
  if (value !== undefined) {
    const isSection = first.code === 'custom' && typeof value === 'object' && !Array.isArray(value);
    const isSecret = first.path.at(-1) === 'token' || first.path.at(-1) === 'url';
    return `${name}${isSection || isSecret ? '' : ` is ${show(value)}`}: ${adviceFor(first, value)}`;
  }
  const missing = issues.filter(({ path }) => valueAt(root, path) === undefined);
  if (missing.length === 1) return `${name} is missing: ${adviceFor(first, value)}`;
  const names = missing.slice(0, MAX_NAMED).map(({ path }) => nameOf(section, path));
  if (missing.length > MAX_NAMED) names.push(`${missing.length - MAX_NAMED} more`);
  return `${oneOf(names, 'and')} are missing`;
}

function valueAt(root: unknown, path: Path): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | undefined)?.[key], root);
}

function adviceFor(issue: Issue, value: unknown): string {
  return unitAdvice(issue, value) ?? (issue.message || `give ${wanted(issue, value)}`);
}

function unitAdvice(issue: Issue, value: unknown): string | undefined {
  if (issue.code !== 'too_small' || !String(issue.path.at(-1)).endsWith('Hz')) return undefined;
  const likely = LIKELY_UNITS.get(Number(issue.minimum));
  if (!likely || typeof value !== 'number' || value < 0.01 || value >= 1000) return undefined;
  return `for ${likely.unit}, write ${value}e${likely.exponent}`;
}

function wanted(issue: Issue, value: unknown): string {
  switch (issue.code) {
    case 'invalid_type': {
      const isQuoted = typeof value === 'string' && value.trim() !== '' && Number.isFinite(Number(value));
      if (isQuoted && issue.expected === 'number') return 'a number, without quotes';
      return TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`;
    }
    case 'too_small':
      return `${issue.inclusive ? 'at least' : 'more than'} ${amount(issue.minimum, issue.origin)}`;
    case 'too_big':
      return `${issue.inclusive ? 'at most' : 'less than'} ${amount(issue.maximum, issue.origin)}`;
    case 'not_multiple_of':
      return `a multiple of ${issue.divisor}`;
    case 'invalid_value':
      return oneOf(issue.values.map(show));
    case 'invalid_format':
      return `a valid ${issue.format}`;
    case 'invalid_union': {
      if ('options' in issue && Array.isArray(issue.options)) return oneOf(issue.options.map(show));
      const forms = issue.errors.map(([inner]) => wanted(inner, valueAt(value, inner.path)));
      return oneOf([...new Set(forms)]);
    }
    default:
      return 'another value';
  }
}

function amount(limit: number | bigint, origin: string): string {
  const [one, many] = origin === 'string' ? ['character', 'characters'] : ['entry', 'entries'];
  if (origin !== 'string' && origin !== 'array') return show(limit);
  return `${limit} ${limit === 1 ? one : many}`;
}

const MAX_COMPARED_CHARACTERS = 64;
/** Edits for each letter, beyond which a name is another word and not a slip. */
const MAX_EDIT_SHARE = 0.34;

/** What to write in place of the unknown key at `path`. `parent` is the object that holds it. */
function adviseOnUnknown(schema: z.ZodType, path: Path, parent: unknown, section: string): string {
  const typed = String(path.at(-1));
  const home = path.slice(0, -1);
  const { kind } = parent as { kind?: unknown };
  const inList = (steps: Path): string => steps.map((key) => (typeof key === 'number' ? 0 : key)).join('.');
  const settings = settingsOf(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }), [], kind).map(
    (known) => {
      const key = String(known.at(-1));
      const isSibling = inList(known.slice(0, -1)) === inList(home);
      // A key written as `server.port` is compared with the whole path too.
      const edits = Math.min(editShare(typed, key), editShare(typed, known.slice(home.length).join('.')));
      return {
        key,
        isSibling,
        name: nameOf(section, isSibling ? [...home, key] : known),
        edits,
        rank: edits + (isSibling ? 0 : 0.2),
      };
    },
  );
  const near = settings.filter(({ edits }) => edits <= MAX_EDIT_SHARE).sort((a, b) => a.rank - b.rank);
  if (near.length > 0) {
    const names = new Set(near.filter(({ rank }) => rank === near[0].rank).map(({ name }) => name));
    const nesting = typed.includes('.') ? ' Write each part as a key inside the one before.' : '';
    return `did you mean ${oneOf([...names])}?${nesting}`;
  }
  const siblings = new Set(settings.filter(({ isSibling }) => isSibling).map(({ key }) => key));
  return `here there can be ${oneOf([...siblings])}`;
}

/** Every key's path. Of a union's forms, only the one of this `kind` counts, if there is one. */
function settingsOf(node: unknown, path: Path, kind: unknown): Path[] {
  if (typeof node !== 'object' || node === null) return [];
  const { properties = {}, items, oneOf, anyOf } = node as z.core.JSONSchema.BaseSchema;
  const forms = oneOf ?? anyOf ?? [];
  const kindOf = (form: z.core.JSONSchema.BaseSchema): unknown =>
    (form.properties?.kind as { const?: unknown } | undefined)?.const;
  const chosen = forms.filter((form) => kind !== undefined && kindOf(form) === kind);
  return [
    ...Object.entries(properties).flatMap(([key, child]) => [
      [...path, key],
      ...settingsOf(child, [...path, key], kind),
    ]),
    ...settingsOf(items, [...path, 0], kind),
    ...(chosen.length > 0 ? chosen : forms).flatMap((form) => settingsOf(form, path, kind)),
  ];
}

/** Edits for each letter, whatever the case and separators. A name without its unit is always near. */
function editShare(typed: string, known: string): number {
  const [from, to] = [typed, known].map((name) =>
    name.slice(0, MAX_COMPARED_CHARACTERS).toLowerCase().replace(/[-_ ]/g, ''),
  );
  const share = editDistance(from, to) / Math.max(1, from.length, to.length);
  return from.length >= 3 && to.startsWith(from) ? Math.min(share, 0.15) : share;
}

/** Insertions, deletions, replacements and swaps of neighbours. */
function editDistance(from: string, to: string): number {
  const rows = [Array.from({ length: to.length + 1 }, (_, column) => column)];
  for (let row = 1; row <= from.length; row++) {
    const [above, edits] = [rows[row - 1], [row]];
    for (let column = 1; column <= to.length; column++) {
      const replaced = above[column - 1] + (from[row - 1] === to[column - 1] ? 0 : 1);
      const isSwap = from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      const swapped = isSwap ? rows[row - 2][column - 2] + 1 : Infinity;
      edits.push(Math.min(above[column] + 1, edits[column - 1] + 1, replaced, swapped));
    }
    rows.push(edits);
  }
  return rows[from.length][to.length];
}
