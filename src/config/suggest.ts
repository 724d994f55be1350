import { z } from 'zod';
import { nameOf, oneOf, type Path } from './phrases.js';

const MAX_COMPARED_CHARACTERS = 64;
/** Edits for each letter, beyond which a name is another word and not a slip. */
const MAX_EDIT_SHARE = 0.34;

/** What to write in place of the unknown key at `path`. `parent` is the object that holds it. */
export function adviseOnUnknown(schema: z.ZodType, path: Path, parent: unknown, section: string): string {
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
