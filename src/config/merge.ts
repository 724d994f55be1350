// Apart from load.ts, so that a thread which only merges settings need not load the YAML parser.
import { InputError } from '../input-error.js';
import type { Settings } from './schema.js';

const MAX_DEPTH = 16;

type Section = Record<string, unknown>;

export const isSection = (value: unknown): value is Section =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/**
 * Later layers win. Sections merge key by key, and `undefined` changes nothing. A list replaces the one below it,
 * and so does a waveform of another kind.
 */
export function mergeSettings(...layers: Settings[]): Settings {
  return layers.reduce<unknown>((merged, layer) => merge(merged, layer, []), {}) as Settings;
}

function merge(below: unknown, above: unknown, path: string[]): unknown {
  if (!isSection(above)) return above === undefined ? below : above;
  if (path.length > MAX_DEPTH) throw new InputError(`${path[0]} is nested more than ${MAX_DEPTH} deep`);
  const base = isSection(below) ? below : {};
  const isOtherWaveform = path.at(-1) === 'waveform' && (above.kind ?? base.kind) !== base.kind;
  // In a map, `__proto__` is a key like any other.
  const merged = new Map(isOtherWaveform ? [] : Object.entries(base));
  for (const [key, value] of Object.entries(above)) {
    if (value !== undefined) merged.set(key, merge(merged.get(key), value, [...path, key]));
  }
  return Object.fromEntries(merged);
}
