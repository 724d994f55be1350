// Parts of one-line messages about what a user wrote.
const MAX_SHOWN_CHARACTERS = 60;
const MAX_SHOWN_ENTRIES = 6;

export type Path = readonly PropertyKey[];

/** Such as `simulator.targets[2].xM`. */
export function nameOf(section: string, path: Path): string {
  const step = (key: PropertyKey): string => {
    if (typeof key === 'number') return `[${key}]`;
    return `.${/^[\w:-]{1,60}$/.test(String(key)) ? String(key) : show(String(key))}`;
  };
  return (section + path.map(step).join('')).replace(/^\./, '');
}

/** A value, short and on one line whatever it holds. */
export function show(value: unknown): string {
  if (value === null || value === undefined) return 'empty';
  if (typeof value === 'string') {
    const cut = value.length > MAX_SHOWN_CHARACTERS ? `${value.slice(0, MAX_SHOWN_CHARACTERS)}…` : value;
    return JSON.stringify(cut);
  }
  if (typeof value === 'number') {
    const isRound = Math.abs(value) >= 1e6 && value % 1e4 === 0;
    return isRound ? value.toExponential().replace('+', '') : String(value);
  }
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (ArrayBuffer.isView(value)) return `a ${value.constructor.name}`;
  if (!Array.isArray(value)) return typeof value === 'object' ? 'a set of keys' : `a ${typeof value}`;
  const isShort = value.length <= MAX_SHOWN_ENTRIES && value.every((entry) => typeof entry !== 'object');
  return isShort ? `[${value.map(show).join(', ')}]` : `a list of ${value.length}`;
}

/** Such as `a, b or c`. */
export const oneOf = (words: string[], joint = 'or'): string =>
  words.length < 2 ? words.join('') : `${words.slice(0, -1).join(', ')} ${joint} ${words.at(-1)}`;

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
