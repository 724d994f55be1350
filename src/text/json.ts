// JSON as people type it: why a text is not JSON, and how much it holds before it is parsed.
import { InputError } from '../input-error.js';

/** Text in quotes is passed over, and so is a YAML comment. Any other match is something that JSON lacks. */
const STRAY =
  /"(?:[^"\\\n]|\\.){0,4096}"|'[^'\n]{0,4096}'|(?<![^\s,[\]{}"\d])(?:\/[/*]|#.*)|,\s*[\]}]|\b(?:NaN|Infinity)\b/g;
const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_KEYS, CLOSE_KEYS] = [...'"\\,[]{}'].map((sign) =>
  sign.charCodeAt(0),
);
export const COMMENT_FAULT = 'a comment is not valid JSON: remove it';

export const lineAt = (text: string, position: number): number => text.slice(0, position).split('\n').length;

/** Where the first `//` or `/*` comment starts, if the text is otherwise like JSON. */
export function commentIn(text: string): number | undefined {
  if (!/^\s*({|\/[/*])/.test(text)) return undefined;
  for (const { 0: word, index } of text.matchAll(STRAY)) if (word[0] === '/') return index;
  return undefined;
}

function habitIn(text: string): { cause: string; position: number } | undefined {
  for (const { 0: word, index: position } of text.matchAll(STRAY)) {
    if (word[0] === '"') continue;
    if (word[0] === '/' || word[0] === '#') return { cause: COMMENT_FAULT, position };
    if (word[0] === "'") return { cause: 'single quotes are not valid JSON: use double quotes', position };
    if (word[0] === ',')
      return { cause: `a comma before ${word.at(-1)} is not valid JSON: remove it`, position };
    // Python writes these.
    return { cause: `it holds ${word}, which is not valid JSON: give finite numbers`, position };
  }
  return undefined;
}

/** A fault names its cause, and its line if there are several. `advice` follows a cause that only the parser knows. */
export function parseJson(text: string, advice = ''): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const said = (error as Error).message.replace(/\s+/g, ' ');
    const { cause, position } = habitIn(text) ?? {
      cause: `not valid JSON (${said.replace(/ in JSON at position.*/, '')})${advice && `: ${advice}`}`,
      position: Number(/at position (\d+)/.exec(said)?.[1]),
    };
    throw new InputError(
      position >= 0 && text.includes('\n') ? `line ${lineAt(text, position)}: ${cause}` : cause,
    );
  }
}

/** One key of the outermost object, with its value. */
export interface Member {
  start: number;
  end: number;
  /** Commas: about as many as there are numbers. */
  values: number;
  /** Lists, objects and texts, each of which takes far more memory than its characters. */
  parts: number;
}

/** Measures each member without parsing it. Returns how many brackets are left open. */
export function measureJson(text: string, onMember?: (member: Member) => void): number {
  let [depth, start, values, parts] = [0, 0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const sign = text.charCodeAt(at);
    if (sign === COMMA) {
      if (depth !== 1) values++;
      else {
        onMember?.({ start, end: at, values, parts });
        [start, values, parts] = [at + 1, 0, 0];
      }
    } else if (sign === QUOTE) {
      parts++;
      while (++at < text.length && text.charCodeAt(at) !== QUOTE) if (text.charCodeAt(at) === BACKSLASH) at++;
    } else if (sign === OPEN_LIST || sign === OPEN_KEYS) {
      parts++;
      depth++;
    } else if (sign === CLOSE_LIST || sign === CLOSE_KEYS) depth--;
  }
  onMember?.({ start, end: text.length, values, parts });
  return depth;
}

/** The value on one line of JSON Lines. `each` is what a line should hold, such as `problem`. */
export function parseJsonLine(text: string, each: string): unknown {
  try {
    return parseJson(text, `give one whole ${each} on each line`);
  } catch (error) {
    if (commentIn(text) !== undefined || measureJson(text) <= 0) throw error;
    throw new InputError(
      `not JSON, since the line ends inside a bracket: give one whole ${each} on each line. If the file is pretty-printed, "jq -c" joins its lines`,
    );
  }
}
