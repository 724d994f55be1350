import { type Document, isScalar, Lexer, LineCounter, parseDocument, visit } from 'yaml';
import { InputError } from '../input-error.js';
import { COMMENT_FAULT, commentIn, lineAt } from '../text/json.js';
import { show } from '../text/phrases.js';
import { isSection } from './merge.js';
import { configSchema, type Settings } from './schema.js';
import { inFile, readTextFile } from '../text/files.js';
import { tidy } from './tidy.js';

const MAX_MEBIBYTES = 1;
/** Keys, values and signs: several times what the fullest valid file has. The parser takes a kilobyte for each. */
const MAX_TOKENS = 2 ** 18;
const CAUSES: Record<string, string> = {
  MULTIPLE_DOCS: 'a second document starts here: keep one',
  RESOURCE_EXHAUSTION: 'it is nested too deep',
};
const MAX_ALIASES = 4096;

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
  const comment = commentIn(text);
  if (comment !== undefined)
    throw new InputError(`${path}, line ${lineAt(text, comment)}: ${COMMENT_FAULT}, or start it with #`);
  let tokens = 0;
  for (const token of new Lexer().lex(text)) {
    // The lexer's own marks are control characters.
    if (/^[^\s#\p{Cc}]/u.test(token) && ++tokens > MAX_TOKENS)
      throw new InputError(`${path} has more than the limit of ${MAX_TOKENS} keys, values and signs`);
  }
  const lineCounter = new LineCounter();
  try {
    const document = parseDocument(text, {
      lineCounter,
      prettyErrors: false,
      merge: true,
      // Its own check compares every key with every other.
      uniqueKeys: false,
      logLevel: 'error',
    });
    const fault = document.errors[0] ?? document.warnings[0] ?? faultIn(document);
    if (!fault) return document.toJS();
    const { line, col } = lineCounter.linePos(fault.pos[0]);
    const cause = CAUSES[fault.code ?? ''] ?? fault.message;
    throw new InputError(`${path}, line ${line}, column ${col}: ${cause.split('\n')[0]}`);
  } catch (error) {
    // The parser throws on an alias that has no anchor or that multiplies without end.
    throw error instanceof InputError ? error : new InputError(`${path}: ${(error as Error).message}`);
  }
}

/** A key that is given twice, or more aliases than can be looked up quickly. */
function faultIn(document: Document): { pos: number[]; message: string; code?: string } | undefined {
  let fault: ReturnType<typeof faultIn>;
  let aliases = 0;
  visit(document, {
    Alias(_, { range }) {
      if (++aliases > MAX_ALIASES)
        fault ??= { pos: range ?? [0], message: `the limit is ${MAX_ALIASES} aliases` };
    },
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        if (seen.has(key.value))
          fault ??= {
            pos: key.range ?? [0],
            message: `${show(key.value)} is given twice: keys must be unique`,
          };
        seen.add(key.value);
      }
    },
  });
  return fault;
}
