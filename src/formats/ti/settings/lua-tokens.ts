// The words of a Lua script, and the values of its operators.
import { refuse } from './chip.js';

/** Words that are read, each time round in a loop. */
export const MAX_STEPS = 100_000;
/** Names, numbers and texts are cut to this, since a loop reads them again and again. */
const MAX_WORD_CHARACTERS = 256;

export interface Token {
  text: string;
  line: number;
}

/** Undefined is a value that only running the script would give. Null is Lua's nil. */
export type Value = number | string | boolean | null | undefined | Map<Value, Value>;

const TOKEN =
  /\s+|--\[(={0,64})\[[^]*?(?:\]\1\]|$)|--.*|\[(={0,64})\[[^]*?(?:\]\2\]|$)|"(?:\\.|[^"\\\n]){0,65536}"?|'(?:\\.|[^'\\\n]){0,65536}'?|0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|\w+|[=~<>]=|\.{2,3}|[^]/gi;

export function tokensOf(script: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  for (const [text] of script.matchAll(TOKEN)) {
    if (!/^(\s|--)/.test(text)) tokens.push({ text: text.slice(0, MAX_WORD_CHARACTERS), line });
    if (tokens.length > MAX_STEPS)
      refuse(`it has more than the limit of ${MAX_STEPS} words: give Studio's LogFile.txt`);
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) line++;
  }
  return tokens;
}

export const truthOf = (value: Value): boolean | undefined =>
  value === undefined ? undefined : value !== null && value !== false;

/** Loosest first. A sign binds as `^` does. */
const LEVELS = ['or', 'and', '< > <= >= ~= ==', '..', '+ -', '* / %', '^'].map((level) => level.split(' '));
export const UNARY_LEVEL = LEVELS.length - 1;
export const levelOf = (operator: string): number => LEVELS.findIndex((level) => level.includes(operator));

const ARITHMETIC: Record<string, (left: number, right: number) => Value> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left - Math.floor(left / right) * right,
  '^': (left, right) => left ** right,
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
};

const MATH = new Map<string, (...values: number[]) => number>(
  (['abs', 'ceil', 'floor', 'max', 'min', 'pow', 'sqrt'] as const).map(
    (name) => [`math.${name}`, Math[name].bind(Math)] as const,
  ),
);

/** The value of a call to Lua's own library, where that is plain arithmetic. */
export const resultOf = (name: string, values: Value[]): Value =>
  values.length <= 8 && values.every((value) => typeof value === 'number')
    ? MATH.get(name)?.(...values)
    : undefined;

export function operate(operator: string, left: Value, right: Value): Value {
  if (operator === 'and' || operator === 'or') {
    if (left === undefined) return right === (operator === 'or') ? right : undefined;
    return truthOf(left) === (operator === 'or') ? left : right;
  }
  if (left === undefined || right === undefined) return undefined;
  if (operator === '==' || operator === '~=') return (left === right) === (operator === '==');
  return typeof left === 'number' && typeof right === 'number'
    ? ARITHMETIC[operator]?.(left, right)
    : undefined;
}
