// Reads a Studio script for its `ar1` calls. Nothing is run: constants are worked out, and all else is unknown.
import { show } from '../../../text/phrases.js';
import { refuse } from './chip.js';
import {
  levelOf,
  MAX_STEPS,
  operate,
  resultOf,
  type Token,
  tokensOf,
  truthOf,
  UNARY_LEVEL,
  type Value,
} from './lua-tokens.js';

const MAX_NAME_CHARACTERS = 1024;
const MAX_DEPTH = 100;
const MAX_ROUNDS = 512;
/** The numbers that scripts compare the chip's own with. */
const PART_NUMBERS: Value[] = [1243, 1443, 1642, 1843, 2243, 2944, 6843];
const BLOCK_ENDS = ['end', 'else', 'elseif', 'until', ''];
const LITERALS = new Map<string, Value>([
  ['true', true],
  ['false', false],
  ['nil', null],
]);

export interface Call {
  name: string;
  values: Value[];
  line: number;
  /** False under a condition that is unknown. */
  isCertain: boolean;
}

/** Whether the script gets to some place: undefined if that is unknown. */
type Reach = boolean | undefined;
const both = (one: Reach, other: Reach): Reach => (one === false || other === false ? false : one && other);
const not = (reach: Reach): Reach => (reach === undefined ? undefined : !reach);

/** An expression's value, and where an assignment to it would go. */
interface Operand {
  value: Value;
  table?: Map<Value, Value>;
  key?: Value;
}

export const callsIn = (script: string, partNumber: number): Call[] =>
  new Reader(tokensOf(script), partNumber).read();

class Reader {
  private readonly calls: Call[] = [];
  private readonly variables = new Map<Value, Value>();
  /** Where each function's parameters start. */
  private readonly functions = new Map<string, number>();
  private reach: Reach = true;
  private hasReturned = false;
  private at = 0;
  private steps = 0;
  private depth = 0;

  constructor(
    private readonly tokens: Token[],
    private readonly partNumber: number,
  ) {}

  read(): Call[] {
    this.block(true);
    this.expect('');
    return this.calls;
  }

  private peek(ahead = 0): string {
    return this.tokens[this.at + ahead]?.text ?? '';
  }

  private next(): string {
    if (++this.steps > MAX_STEPS) refuse("its loops are too long to read: give Studio's LogFile.txt");
    return this.tokens[this.at++]?.text ?? '';
  }

  private take(text: string): boolean {
    return this.peek() === text && this.next() === text;
  }

  private expect(text: string): void {
    if (!this.take(text)) this.fail();
  }

  private fail(): never {
    const token = this.tokens[this.at];
    refuse(token ? `line ${token.line}: ${show(token.text)} is not Lua here` : 'the script ends too soon');
  }

  private nested<Result>(read: () => Result): Result {
    if (++this.depth > MAX_DEPTH) refuse(`the script is nested more than ${MAX_DEPTH} deep`);
    const result = read();
    this.depth--;
    return result;
  }

  private block(condition: Reach): void {
    const outer = this.reach;
    const inner = both(outer, condition);
    while (!BLOCK_ENDS.includes(this.peek())) {
      this.reach = both(inner, !this.hasReturned);
      this.nested(() => this.statement());
    }
    this.reach = outer;
  }

  private statement(): void {
    const isLocal = this.take('local');
    if (this.take(';') || this.take('break')) return;
    if (this.take('if')) return this.branches();
    if (this.take('for')) return this.loop();
    if (this.take('function')) {
      let name = '';
      while (!['(', ''].includes(this.peek())) name += this.next();
      this.functions.set(name, this.at);
      return this.body();
    }
    if (this.take('return')) {
      if (![...BLOCK_ENDS, ';'].includes(this.peek())) this.list();
      this.hasReturned ||= this.reach === true;
    } else if (this.take('repeat')) {
      this.block(true);
      this.expect('until');
      this.expression();
    } else if (this.peek() === 'while' || this.peek() === 'do') {
      const isEntered = !this.take('while') || truthOf(this.expression());
      this.expect('do');
      this.block(isEntered);
      this.expect('end');
    } else {
      const targets = [this.operand()];
      while (this.take(',')) targets.push(this.operand());
      const values = this.take('=') ? this.list() : isLocal ? [] : undefined;
      if (values)
        targets.forEach((target, at) => this.assign(target, at < values.length ? values[at] : null));
    }
  }

  /** Under an unknown condition, a value stays known only if there is no other that it could have. */
  private assign({ table, key }: Omit<Operand, 'value'>, value: Value): void {
    if (!table || this.reach === false) return;
    table.set(key, this.reach || !table.has(key) || table.get(key) === value ? value : undefined);
  }

  private branches(): void {
    let isOpen: Reach = true;
    const outer = this.reach;
    do {
      this.reach = both(outer, isOpen);
      const isTaken = truthOf(this.expression());
      this.expect('then');
      this.block(isTaken);
      isOpen = both(isOpen, not(isTaken));
    } while (this.take('elseif'));
    this.reach = outer;
    if (this.take('else')) this.block(isOpen);
    this.expect('end');
  }

  private loop(): void {
    const counter = { table: this.variables, key: this.next() };
    const isCounted = this.take('=');
    while (!isCounted && !['in', ''].includes(this.next()));
    const [from, to, step = 1] = this.list().map((value) =>
      isCounted && typeof value === 'number' ? value : NaN,
    );
    this.expect('do');
    const [start, rounds] = [this.at, Math.floor((to - from) / step) + 1];
    const isKnown = rounds >= 1 && rounds <= MAX_ROUNDS && this.reach !== false;
    for (let round = 0; round < (isKnown ? rounds : 1); round++) {
      this.at = start;
      if (this.reach !== false) this.variables.set(counter.key, isKnown ? from + round * step : undefined);
      this.block(isKnown || (rounds < 1 ? false : undefined));
    }
    this.expect('end');
  }

  /** A function's parameters and block: passed over, or read with these arguments. */
  private body(values?: Value[]): void {
    this.expect('(');
    const names: string[] = [];
    while (![')', ''].includes(this.peek())) if (!this.take(',')) names.push(this.next());
    this.expect(')');
    const [outside, { hasReturned }] = [names.map((name) => this.variables.get(name)), this];
    if (values) names.forEach((name, at) => this.variables.set(name, at < values.length ? values[at] : null));
    this.block(values !== undefined);
    this.expect('end');
    if (values) names.forEach((name, at) => this.variables.set(name, outside[at]));
    this.hasReturned = hasReturned;
  }

  private list(): Value[] {
    const values = [this.expression()];
    while (this.take(',')) values.push(this.expression());
    return values;
  }

  private expression(least = 0): Value {
    return this.nested(() => {
      const sign = ['-', 'not', '#'].find((text) => this.take(text));
      let left = sign ? this.expression(UNARY_LEVEL) : this.operand().value;
      if (sign) left = sign === '-' ? operate('-', 0, left) : sign === 'not' ? not(truthOf(left)) : undefined;
      for (let level; (level = levelOf(this.peek())) >= least;) {
        const [operator, right] = [this.next(), this.expression(Math.min(level + 1, UNARY_LEVEL))];
        // A script reads its chip's number from a register, and the board tells the same.
        if (left === undefined && PART_NUMBERS.includes(right)) left = this.partNumber || undefined;
        left = operate(operator, left, right);
      }
      return left;
    });
  }

  private operand(): Operand {
    const [text, line] = [this.peek(), this.tokens[this.at]?.line];
    if (!/^(["'({\w]|\.\d|\.\.\.|\[[[=])/.test(text)) this.fail();
    if (text === '{') return { value: this.table() };
    this.next();
    if (text === 'function') return (this.body(), { value: undefined });
    if (LITERALS.has(text)) return { value: LITERALS.get(text) };
    if (/^\.?\d/.test(text)) return { value: Number(text) };
    if (/^["'[]/.test(text)) return { value: text.slice(1, -1) };
    let operand: Operand = { value: this.variables.get(text), table: this.variables, key: text };
    if (text === '(') {
      operand = { value: this.expression() };
      this.expect(')');
    }
    for (let name = text; ;) {
      if (['.', ':', '['].includes(this.peek())) {
        const isIndexed = this.next() === '[';
        const key = isIndexed ? this.expression() : this.next();
        if (isIndexed) this.expect(']');
        const table = operand.value instanceof Map ? operand.value : undefined;
        operand = { value: key === undefined ? undefined : table?.get(key), table, key };
        // No name that matters is longer, and each call would copy the whole of it.
        if (name.length < MAX_NAME_CHARACTERS) name += typeof key === 'string' ? `.${key}` : '.';
      } else if (/^["'({]/.test(this.peek())) operand = { value: this.call(name, line) };
      else return operand;
    }
  }

  private call(name: string, line: number): Value {
    const isListed = this.take('(');
    const values = !isListed ? [this.operand().value] : this.peek() === ')' ? [] : this.list();
    if (isListed) this.expect(')');
    if (this.reach === false) return undefined;
    if (/^ar1\./i.test(name)) this.calls.push({ name: name.slice(4), values, line, isCertain: !!this.reach });
    const [start, after] = [this.functions.get(name), this.at];
    if (start === undefined) return resultOf(name, values);
    this.at = start;
    this.body(values);
    this.at = after;
    return undefined;
  }

  private table(): Map<Value, Value> {
    const table = new Map<Value, Value>();
    this.expect('{');
    for (let index = 1; !this.take('}');) {
      if (this.take(',') || this.take(';')) continue;
      let key: Value;
      if (this.take('[')) {
        key = this.expression();
        this.expect(']');
      } else key = this.peek(1) === '=' ? this.next() : index++;
      this.take('=');
      table.set(key, this.expression());
    }
    return table;
  }
}
