// The two promises: what a release offered is still there, and what it stored still opens.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import {
  commandsOf,
  configurationOf,
  exportsOf,
  servedBy,
  servedOverNats,
  serversOf,
} from '../scripts/surface.js';
import { startNats } from './cluster/nats.js';
import { resultsOf, startCommand } from './support/cli.js';
import { projectPath, releasedPath, RELEASES } from './support/environment.js';
import { temporaryFolder } from './support/files.js';

const root = projectPath('');
/** Only a server that lacks something is watched for this long. */
const PATIENCE_SECONDS = 20;

const lost = (released, today) => released.filter((line) => !today.includes(line));
const columnsOf = (path) => readFileSync(path, 'utf8').split('\n')[0].split(',');

/** Matches the same data with keys added, or with numbers rounded otherwise. */
function like(value) {
  if (typeof value === 'number') return expect.closeTo(value, 5);
  if (Array.isArray(value)) return value.map(like);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, like(child)]));
}

// Today's lists are made once, and held against the lines of all the releases together.
describe('of what the releases offered', () => {
  const surfaces = RELEASES.map((release) =>
    JSON.parse(readFileSync(releasedPath(release, 'surface.json'), 'utf8')),
  );
  const offered = (name) => [...new Set(surfaces.flatMap((surface) => surface[name]))];
  const folder = releasedPath(RELEASES[0]);
  const starter =
    ({ onTestFinished }) =>
    (words) =>
      startCommand(words, { atEnd: onTestFinished });

  test.each([
    ['exports', () => exportsOf(root)],
    ['commands', () => commandsOf(startCommand)],
    ['configuration', () => configurationOf(root)],
  ])('nothing is lost of the %s', async (name, list) => {
    expect(lost(offered(name), await list())).toEqual([]);
  });

  test.concurrent.for(Object.entries(serversOf(folder)))(
    'no route, message or metric is lost: %s',
    async ([name, words], context) => {
      const awaited = offered(name);
      const today = await servedBy(starter(context), words, { seconds: PATIENCE_SECONDS, awaited });
      expect(lost(awaited, today)).toEqual([]);
    },
  );

  test.concurrent('no route, message or metric is lost: over NATS', async (context) => {
    const { url } = await startNats(context);
    const awaited = { publisher: offered('publisher'), gateway: offered('gateway') };
    const today = await servedOverNats(starter(context), folder, url, { seconds: PATIENCE_SECONDS, awaited });
    expect(lost(awaited.publisher, today.publisher)).toEqual([]);
    expect(lost(awaited.gateway, today.gateway)).toEqual([]);
  });
});

describe.each(RELEASES)('release %s', (release) => {
  const stored = (name) => releasedPath(release, name);
  const textOf = (name) => readFileSync(stored(name), 'utf8');

  // The coded radar's channels are 20° out, so it shows ghosts unless the stored calibration is applied.
  test.each([
    ['coded', ['--calibration', stored('calibration.yaml')]],
    ['fmcw', []],
  ])('its %s recording shows the targets that were simulated', async (name, words) => {
    const truths = textOf(`${name}.truth.jsonl`)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const { rangeResolutionM, speedResolutionMps } = JSON.parse(textOf(`${name}.inspect.json`));
    const frames = await resultsOf('replay', stored(name), ...words);
    expect(frames).toMatchObject(truths.map(({ sequence, time }) => like({ sequence, time })));
    const byRange = (rows) => rows.toSorted((one, other) => one.rangeM - other.rangeM);
    truths.forEach(({ targets }, at) => {
      const found = byRange(frames[at].detections);
      expect(found).toHaveLength(targets.length);
      byRange(targets).forEach(({ rangeM, azimuthDeg, rangeRateMps }, row) => {
        expect(Math.abs(found[row].rangeM - rangeM)).toBeLessThan(rangeResolutionM / 10);
        expect(Math.abs(found[row].azimuthDeg - azimuthDeg)).toBeLessThan(1);
        expect(Math.abs(found[row].rangeRateMps - rangeRateMps)).toBeLessThan(speedResolutionMps / 10);
      });
    });
  });

  // Release 0.1.0 converted millimetres at the chirp's start, 77 GHz, and so read angles too wide. Its middle is right.
  test.each([
    ['coded', 1],
    ['fmcw', release === '0.1.0' ? 77.18 / 77 : 1],
  ])('its %s recording and configuration open whole', async (name, correction) => {
    const report = JSON.parse(textOf(`${name}.inspect.json`));
    expect(await resultsOf('inspect', stored(name), '--json')).toMatchObject([like(report)]);
    const [txPositions, rxPositions] = [report.radar.txPositions, report.radar.rxPositions].map((side) =>
      side.map((position) => position * correction),
    );
    expect(await resultsOf('inspect', stored(`${name}.yaml`), '--json')).toMatchObject([
      like({ radar: { ...report.radar, txPositions, rxPositions }, window: report.window }),
    ]);
  });

  test('its designed array opens whole', async () => {
    expect(await resultsOf('inspect', stored('array.yaml'), '--json')).toMatchObject([
      like(parse(textOf('array.yaml'))),
    ]);
  });

  test('its tables keep their columns, in order', async () => {
    const folder = temporaryFolder();
    const tables = ['detections', 'tracks'];
    await resultsOf(
      'replay',
      stored('fmcw'),
      ...tables.flatMap((table) => [`--${table}`, join(folder, `${table}.csv`)]),
    );
    for (const table of tables) {
      const released = columnsOf(stored(`fmcw.${table}.csv`));
      expect(columnsOf(join(folder, `${table}.csv`)).slice(0, released.length)).toEqual(released);
    }
  });
});
