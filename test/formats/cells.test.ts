import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cellOf, splitCells } from '../../src/formats/tables/cells.js';
import { readDetectionTable } from '../../src/formats/tables/detections.js';
import { parseTable } from '../../src/formats/tables/numbers.js';
import { temporaryFiles } from '../support/files.js';

test('quoted cells come back whatever they hold', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a1,;" \t') });
  const property = fc.property(
    fc.array(cell, { minLength: 1 }),
    fc.constantFrom(...',;\t|'),
    (cells, delimiter) => {
      const line = cells.map((text) => `"${text.replaceAll('"', '""')}"`).join(`${delimiter} `);
      expect(splitCells(line, delimiter)).toEqual(cells);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('quotes that do not pair are plain text', () => {
  expect(splitCells('5" disc,"1,5",,"open,2', ',')).toEqual(['5" disc', '1,5', '', '"open', '2']);
});

test.each(['(1', '1+2j)', '(1+2j', '1e999', '1+1e999j', '0x10', 'j', ''])('%j is no number', (text) =>
  expect(cellOf(text)).toBeUndefined(),
);

test('a table of rows that are longer than the sample keeps its delimiter', () => {
  const { rows, columns, re } = parseTable(`${'-1,5;'.repeat(2000)}2\n`.repeat(2));
  expect([rows, columns, re[0], re.at(-1)]).toEqual([2, 2001, -1.5, 2]);
});

test('a ragged table is refused by its line, however much room its widest row would need', () => {
  const text = `${'1,2\n'.repeat(70_000)}${'1,'.repeat(70_000)}1`;
  expect(() => parseTable(text)).toThrow(/line 1, column 3 is empty/);
});

test.each([...';\t,| '].flatMap((delimiter) => ['', '# ', '% ', '// '].map((mark) => [delimiter, mark])))(
  'both readers take the delimiter %j, under a header that starts with %j',
  async (delimiter, mark) => {
    const lines = ['sep=,', `${mark}Time,"xM",yM,rangeRateMps,,`, '0,"3",4,1,,', ',,,', '0,0,2,1,,'];
    const text = lines.join('\n').replaceAll(',', delimiter);
    const { names, re } = parseTable(text);
    expect([names.join(), re.join()]).toEqual(['time,xm,ym,rangeratemps', '0,3,4,1,0,0,2,1']);
    const { value } = await readDetectionTable(temporaryFiles({ 'cloud.csv': text })).next();
    expect(value.detections).toMatchObject([{ rangeM: 5 }, { rangeM: 2 }]);
  },
);

test('between spaces, a lone sign joins a complex number, and quotes do not join two', () => {
  const { re, im } = parseTable('"1 + 2j 3 - 4j"\n5 + 6j "7 - 8j"');
  expect([re.join(), im?.join()]).toEqual(['1,3,5,7', '2,-4,6,-8']);
});

test('a table of blank lines is said to be empty', () =>
  expect(() => parseTable(' \n\n')).toThrow('it is empty'));
