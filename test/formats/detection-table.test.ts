import { expect, test } from 'vitest';
import { MAX_FRAME_ROWS } from '../../src/formats/tables/bursts.js';
import { readDetectionTable } from '../../src/formats/tables/detections.js';
import { InputError } from '../../src/input-error.js';
import { temporaryFiles } from '../support/files.js';

async function read(content: string | Uint8Array) {
  const frames = [];
  for await (const frame of readDetectionTable(temporaryFiles({ 'cloud.csv': content }))) frames.push(frame);
  return frames;
}

const HEADER = 'time,xM,yM,rangeRateMps\n';
const PLAIN = `${HEADER}0,3,4,-0.5\n0,0,2,0\n0.1,-1.5,2,1\n`;

test('rows with one time are one frame, with x to the right of +y', async () => {
  const frames = await read(PLAIN);
  expect(frames).toMatchObject([
    { sequence: 0, time: 0, detections: [{ rangeM: 5, sine: 0.6, rangeRateMps: -0.5 }, { rangeM: 2 }] },
    { sequence: 1, time: 0.1, detections: [{ rangeM: 2.5, sine: -0.6, rangeRateMps: 1 }] },
  ]);
  expect(frames[0].detections[0].azimuthDeg).toBeCloseTo(36.87, 2);
  expect(frames[0].detections[0]).not.toHaveProperty('elevationDeg');
});

test('a height gives an elevation, and a point at the origin no NaN', async () => {
  const [{ detections }] = await read('time,xM,yM,zM,rangeRateMps,snrDb\n0,1,2,2,0,31\n0,0,0,0,0,\n');
  expect(detections).toMatchObject([
    { rangeM: 3, sine: 1 / 3, elevationDeg: expect.closeTo(41.81, 2), snrDb: 31 },
    { rangeM: 0, sine: 0, elevationDeg: 0, snrDb: 20 },
  ]);
});

test('the columns of --detections come back as they were', async () => {
  const detection = {
    rangeM: 900,
    azimuthDeg: 30,
    sine: 0.5,
    rangeRateMps: -3,
    snrDb: 17,
    rangeSigmaM: 2,
    sineSigma: 1e-4,
    rangeRateSigmaMps: 0.2,
  };
  const [names, values] = [Object.keys(detection).join(), Object.values(detection).join()];
  const [frame] = await read(`sequence,time,${names}\n7,0.25,${values}\n`);
  expect([frame.sequence, frame.detections]).toEqual([7, [detection]]);
});

test('azimuth and sine stand for each other', async () => {
  const first = async (name: string, value: number) =>
    (await read(`time,rangeM,${name},elevationDeg,rangeRateMps\n0,9,${value},60,0`))[0].detections[0];
  expect((await first('azimuthDeg', 30)).sine).toBeCloseTo(0.25, 9);
  expect((await first('sine', 0.25)).azimuthDeg).toBeCloseTo(30, 9);
});

test('a time alone is an empty frame', async () => {
  expect(await read(`${HEADER}0.5,,,\n`)).toMatchObject([{ time: 0.5, detections: [] }]);
});

test.each(
  Object.entries({
    'a byte-order mark and CRLF': `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`,
    'UTF-16 and tabs': Buffer.from(`\ufeff${PLAIN.replaceAll(',', '\t')}`, 'utf16le'),
    'semicolons and decimal commas': `sep=;\n${PLAIN.replaceAll(',', ';').replaceAll('.', ',')}`,
    quotes: PLAIN.replace(/[^,\n]+/g, '"$&"').replaceAll('.', ','),
    'spaces and blank rows': PLAIN.replaceAll(',', ' , ').replaceAll('\n', '\n\n,,,\n'),
    "NumPy's savetxt": `# ${PLAIN.replaceAll(',', '  ')}`,
    'a title and units': `Walk 1, kitchen\n${PLAIN.replace('\n', '\ns,m,m,m/s\n')}`,
    'other names, order and columns':
      ',Range rate (m/s),note,Y (m),XM,Time (s)\n0,-0.5,"a,\nb",4,3,0\n1,0,,2,0,0\n2,1,5" tall,2,-1.5,0.1',
    'JSON Lines': [
      '{"time":0,"xM":3,"yM":4,"rangeRateMps":-0.5}',
      '{"time":0,"xM":0,"yM":2,"rangeRateMps":0,"zM":null}',
      '{"time":0.1,"xM":-1.5,"yM":2,"rangeRateMps":1}',
    ].join('\n'),
  }),
)('reads a table with %s', async (_, content) => {
  expect(await read(content)).toEqual(await read(PLAIN));
});

test.each([
  ['row 4, column yM: it is "two"', `${HEADER}0,1,2,0\n\n0,1,two,0`],
  ['row 2, column xM: it is empty', `${HEADER}0,,2,0`],
  ['row 2, column xM: it is "NaN"', `${HEADER}0,NaN,2,0`],
  ['row 2, column xM: it is "1e300"', `${HEADER}0,1e300,2,0`],
  ['row 3, column time: it goes back from 1 to 0.5', `${HEADER}1,1,2,0\n0.5,1,2,0`],
  ['row 2: it has 5 values, but the header has 4', `${HEADER}0,1,5,2,0`],
  ['row 2: it has 3 values', `${HEADER}0,1,2`],
  ['row 2: a quote opens', `${HEADER}0,"1,2,0\n0,1,2,0`],
  ['row 2: no column is named rangeRateMps:', 'Walk\ntime,xM,yM\n0,1,2'],
  ['two columns are named xM', 'time,xM,yM,XM,rangeRateMps\n0,1,2,3,0'],
  ['row 2, column sine: it is "30": give a number from -1 to 1', 'time,rangeM,sine,rangeRateMps\n0,1,30,0'],
  ['row 1: not JSON', '{"time":0,'],
  ['is not text', 'PK\x03\x04\0\0'],
  ['row 2: it is longer than the limit', HEADER + '1'.repeat(2 ** 20 + 1)],
  [`row ${MAX_FRAME_ROWS + 2}, column time: more than`, HEADER + '0,1,2,0\n'.repeat(MAX_FRAME_ROWS + 1)],
])('says: %s', async (message, content) => {
  const error = await read(content).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});

test.each([
  ['', true],
  ['\ufeff\r\n  \n\n', true],
  [HEADER, false],
  ['{"time":0,"xM":3,"yM":4,"rangeRateMps":0}', false],
])('whether %j is said to be empty: %s', async (content, isEmpty) => {
  const path = temporaryFiles({ 'cloud.csv': content });
  const warnings: string[] = [];
  for await (const frame of readDetectionTable(path, (text) => warnings.push(text)))
    expect(frame.time).toBe(0);
  expect(warnings).toEqual(isEmpty ? [`${path} is empty`] : []);
});
