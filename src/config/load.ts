import { LineCounter, parseDocument } from 'yaml';
import { InputError } from '../input-error.js';
import { show } from './phrases.js';
import { configSchema, type Settings } from './schema.js';
import { inFile, readTextFile } from './text-file.js';
import { tidy } from './tidy.js';

const MAX_MEBIBYTES = 1;
const MAX_DEPTH = 16;

type Section = Record<string, unknown>;

const isSection = (value: unknown): value is Section =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** Reads a YAML or JSON configuration. It is not checked yet: merge it, then give it to `parseConfig`. */
export function loadSettings(path: string): Settings {
  const settings = parseYaml(readTextFile(path, MAX_MEBIBYTES), path) ?? {};
  if (!isSection(settings)) {
    throw new InputError(`${path} holds ${show(settings)}: write sections, such as "server: { port: 8080 }"`);
  }
  // A section whose lines are all commented out is null in YAML.
  const sections = Object.entries(settings).map(([name, section]) => [name, section ?? {}]);
  return inFile(path, () => tidy(configSchema, Object.fromEntries(sections)) as Settings);
}

/** JSON is YAML too, so one parser reads both. */
function parseYaml(text: string, path: string): unknown {
  const lineCounter = new LineCounter();
  try {
    const document = parseDocument(text, {
      lineCounter,
      prettyErrors: false,
      merge: true,
      logLevel: 'error',
    });
    const [fault] = [...document.errors, ...document.warnings];
    if (!fault) return document.toJS();
    const { line, col } = lineCounter.linePos(fault.pos[0]);
    const cause = fault.code === 'MULTIPLE_DOCS' ? 'a second document starts here: keep one' : fault.message;
    throw new InputError(`${path}, line ${line}, column ${col}: ${cause.split('\n')[0]}`);
  } catch (error) {
    // The parser throws on an alias that has no anchor or that multiplies without end.
    throw error instanceof InputError ? error : new InputError(`${path}: ${(error as Error).message}`);
  }
}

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
