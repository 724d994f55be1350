import { measureJson } from '../text/json.js';
import type { Problem } from '../config/search.js';
import { InputError } from '../input-error.js';
import { jsonLines } from '../sinks/files/new-file.js';
import { readLines } from '../text/lines.js';
import { MAX_LINE_MEBIBYTES, parseProblemLine } from '../formats/problem-line.js';
import { log, warn } from './log.js';
import type { Terminal } from './terminal.js';

const MAX_LOGGED_ERRORS = 20;

/** Prints one result for each line. A bad line gets an error in its place, and the exit code becomes 2. */
export async function answerLines(
  terminal: Terminal,
  path: string,
  answer: (problem: Problem) => object,
  print?: (result: object) => void,
): Promise<void> {
  const output = jsonLines(terminal.stdout);
  print ??= output.write;
  let [lines, comments, errors, open] = [0, 0, 0, 0];
  for await (const { number, text } of readLines(path, MAX_LINE_MEBIBYTES * 2 ** 20)) {
    if (/^\s*(#|\/\/)/.test(text ?? '')) {
      comments++;
      continue;
    }
    // A problem that is spread over many lines gets one error. After a line that was cut short, the next is whole.
    if (open > 0 && text !== undefined && /^[\s"\]}]/.test(text) && !/^\s*{.*}\s*$/.test(text)) {
      open += measureJson(text);
      continue;
    }
    [lines, open] = [lines + 1, 0];
    try {
      print(answer(parseProblemLine(text)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (/[[{,:]$/.test(text?.trimEnd().at(-1) ?? '')) open = measureJson(text ?? '');
      print({ error: error.message, line: number });
      if (++errors <= MAX_LOGGED_ERRORS) log(terminal, `error: line ${number}: ${error.message}`);
      terminal.exitCode = 2;
    }
    await output.ready();
  }
  if (errors > MAX_LOGGED_ERRORS) log(terminal, `error: ${errors - MAX_LOGGED_ERRORS} more lines are bad`);
  const emptiness = comments > 0 ? 'empty but for comments' : 'empty';
  if (lines === 0)
    warn(terminal, [`${path === '-' ? 'standard input' : path} holds no problem: it is ${emptiness}`]);
}
