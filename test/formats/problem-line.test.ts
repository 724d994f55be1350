import { expect, onTestFinished, test, vi } from 'vitest';
import { answerLines } from '../../src/cli/problem-lines.js';
import { processTerminal } from '../../src/cli/terminal.js';
import { parseProblemLine } from '../../src/formats/problem-line.js';
import { temporaryFiles } from '../support/files.js';

const PROBLEM = { id: 'a // b, ]', positions: [0, 0.5], snapshots: { re: [1, 1] } };
const LINE = JSON.stringify(PROBLEM);

test.each([
  [`${LINE} // two channels`, /a comment is not valid JSON/],
  [LINE.replace('"positions"', '/* x */ "positions"'), /a comment is not valid JSON/],
  [`${LINE} # two channels`, /a comment is not valid JSON/],
  [LINE.replace('0.5]', '0.5, ]'), /a comma before ]/],
  [LINE.replaceAll('"', "'"), /single quotes/],
  [LINE.replace('0.5', '-Infinity'), /holds Infinity/],
  [LINE.slice(0, -5), /ends inside a bracket/],
])('%s is refused by its cause', (line, cause) => expect(() => parseProblemLine(line)).toThrow(cause));

// None of these is JSON, so a refusal for size shows that the line was never parsed.
test.each([
  ['"positions":[', '{},', 2 ** 19, /131072 values besides/],
  ['', '"key":1,', 2 ** 18, /131072 values besides/],
  ['"Snapshots":{"re":[', ',', 2 ** 24, /snapshots has 16777217 numbers: the limit is 8388608/],
  ['"snapshots":{"re":[', ',', 2 ** 23, /snapshots has 8388609 numbers/],
  ['"dictionary":{"re":[', ',', 2 ** 25, /dictionary has 33554433 numbers: the limit is 33554432/],
  ['"dictionary":{"re":[', '[1],', 2 ** 18, /dictionary has more than 262144 lists/],
])('{%s%s… is refused before it is parsed', (start, unit, count, cause) =>
  expect(() => parseProblemLine(`{${start}${unit.repeat(count)}`)).toThrow(cause),
);

test('re and im may each be as long as the limit', () => {
  const part = `[${','.repeat(2 ** 23 - 1)}]`;
  expect(() => parseProblemLine(`{"snapshots":{"re":${part},"im":${part}}}`)).toThrow(/JSON/);
});

test('a dictionary of 260 × 65,536 numbers reaches the parser', () => {
  expect(() => parseProblemLine(`{"dictionary":{"re":[${','.repeat(260 * 65_536)}]}}`)).toThrow(/JSON/);
});

test('spaces do not count against a line', () => {
  expect(parseProblemLine(LINE.replace('"positions":', `$&${' '.repeat(2 ** 21)}`)).positions).toEqual([
    0, 0.5,
  ]);
});

test('a long line of snapshots is read', () => {
  const re = [0, 1].map(() => new Array(2 ** 18).fill(0.5));
  const { snapshots } = parseProblemLine(JSON.stringify({ ...PROBLEM, snapshots: { re } }));
  expect(snapshots).toMatchObject({ rows: 2, columns: 2 ** 18 });
});

test('a pretty-printed problem gets one error, and a line that was cut short hides no other', async () => {
  const log = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => {
    log.mockRestore();
    process.exitCode = 0;
  });
  const path = temporaryFiles({
    'a.json': `{"positions": [0,\n ${LINE}\n${JSON.stringify(PROBLEM, null, 2)}\n${LINE}`,
  });
  const results = [];
  await answerLines(
    processTerminal,
    path,
    ({ id }) => ({ id }),
    (result) => results.push(result),
  );
  const [error, { id }] = [expect.stringMatching(/pretty-printed/), PROBLEM];
  expect(results).toEqual([{ error, line: 1 }, { id }, { error, line: 3 }, { id }]);
});
