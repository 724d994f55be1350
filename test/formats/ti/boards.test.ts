import { dirname, join } from 'node:path';
import { lastValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { openWithFlags } from '../../../src/cli/recording-flags.js';
import { loadSettings } from '../../../src/config/load.js';
import { parseTiConfig } from '../../../src/formats/ti/settings/cfg.js';
import { pipeline } from '../../../src/pipeline.js';
import { openRecording } from '../../../src/sources/recording.js';
import { startCli } from '../../support/cli.js';
import { projectPath } from '../../support/environment.js';
import { temporaryFiles } from '../../support/files.js';
import { eventually, subscribe } from '../../support/subscriber.js';
import { captureOf, cfgOf, errorDeg, points, ROW, TRIO } from './echoes.js';

const TARGET = { rangeM: 3, azimuthDeg: 35, elevationDeg: -15 };
const near = (target) => [
  Object.fromEntries(
    Object.entries(target).map(([key, value]) => [key, expect.closeTo(value, key === 'rangeM' ? 1.5 : -0.2)]),
  ),
];
const ODS = {
  tx: points('0,0 -2,0 -2,-2'),
  rx: points('0,0 0,-1 -1,-1 -1,0'),
  pitchMm: 2.426,
  ghz: 60,
  errorDeg: (_, receiver) => [0, 180, 180, 0][receiver],
};
const ODS_LINES =
  'antGeometry0 0 0 -1 -1 -2 -2 -3 -3 -2 -2 -3 -3\nantGeometry1 0 -1 -1 0 0 -1 -1 0 -2 -3 -3 -2\n' +
  `antPhaseRot${' 1 -1 -1 1'.repeat(3)}\n`;
const ODS_FACTORS = `compRangeBiasAndRxChanPhase 0${' 1 0 -1 0 -1 0 1 0'.repeat(3)}`;

async function replayed(
  board,
  lines,
  flags,
  { target = TARGET, yaml = '', masks = board.tx.map((_, at) => 1 << at) } = {},
) {
  const path = temporaryFiles({
    'a.bin': captureOf(board, target),
    'a.cfg': cfgOf(masks, { ...board, lines }),
    'c.yaml': yaml,
  });
  const { recording, config } = await openWithFlags(path, {
    config: join(dirname(path), 'c.yaml'),
    ...flags,
  });
  const { detections } = await lastValueFrom(recording.pulses().pipe(pipeline(recording.radar, config)));
  return { detections, warnings: recording.warnings.join('\n') };
}

test.each([
  ['AWR1843BOOST', TRIO],
  ['iwr6843isk', { ...TRIO, pitchMm: 2.5, ghz: 60 }],
  ['IWR6843ISK-ODS', ODS],
  [
    'iwr6843aop',
    {
      ...ODS,
      tx: points('0,0 -2,-2 0,-2'),
      rx: points('-1,-1 -1,0 0,-1 0,0'),
      pitchMm: 2.5,
      errorDeg: (_, receiver) => 180 * receiver,
    },
  ],
  ['awr1843aop', { ...TRIO, tx: points('0,0 0,-1 0,-2'), rx: ROW.toReversed() }],
  ['awr2944', { ...TRIO, tx: points('0,0 -2,1.6 -4,0 -8,0') }],
])('an %s finds a reflector in azimuth and elevation', async (board, antennas) => {
  expect((await replayed(antennas, '', { board })).detections).toMatchObject(near(TARGET));
});

test.each([
  ['antenna lines', ODS_LINES, {}, ''],
  ['antenna lines and board', ODS_LINES, { board: 'iwr6843ods' }, ''],
  ['factors', ODS_FACTORS, {}, ''],
  ['factors and antenna lines', ODS_LINES + ODS_FACTORS, {}, ''],
  ['factors of 1', `compRangeBiasAndRxChanPhase 0${' 1 0'.repeat(12)}`, { board: 'iwr6843ods' }, ''],
  ['measured calibration', ODS_FACTORS, {}, `calibration: { phaseDeg: [${Array(3).fill('0,180,180,0')}] }`],
  ['typed calibration', ODS_FACTORS, {}, `calibration: { phaseDeg: [${Array(12).fill(0)}] }`],
  ['list of dead channels', ODS_FACTORS, {}, 'calibration: { deadChannels: [5] }'],
])('the inversions are applied once with the %s', async (_, lines, flags, yaml) => {
  expect((await replayed(ODS, lines, flags, { yaml })).detections).toMatchObject(near(TARGET));
});

test.each([
  ['no calibration', undefined],
  ['a measured calibration', { phaseDeg: Array(3).fill([0, 180, 180, 0]).flat() }],
  ['a typed calibration', { phaseDeg: Array(12).fill(0) }],
])('the radar alone undoes its inversions once, with %s', async (_, calibration) => {
  const path = temporaryFiles({ 'a.bin': captureOf(ODS, TARGET), 'a.cfg': cfgOf([1, 2, 4], ODS) });
  const { radar, pulses } = openRecording(path, {}, { board: 'iwr6843ods' });
  const frame = await lastValueFrom(pulses().pipe(pipeline(radar, { calibration })));
  expect(frame.detections).toMatchObject(near(TARGET));
});

test('a platform that has no 60 GHz band does not choose the board', async () => {
  const { detections, warnings } = await replayed(
    { ...TRIO, pitchMm: 2.5, ghz: 60 },
    '% Platform:xWR18xx',
    {},
  );
  expect(warnings).toContain('taken for an iwr6843isk');
  expect(detections).toMatchObject(near(TARGET));
});

test("another board's inversions are named, and monitors are not", async () => {
  const lines = `tempMonCfg 1 20\ncompRangeBiasAndRxChanPhase 0${' 1 0 -1 0'.repeat(6)}`;
  const { warnings } = await replayed(ODS, lines, { board: 'iwr6843ods' });
  expect(warnings).toContain("inversions are an iwr6843aop's");
  expect(warnings).not.toContain('tempMonCfg');
});

test('factors go by the number of the transmitter, and the range bias is taken off', async () => {
  const order = [0, 2, 1];
  const factors = Array.from({ length: 12 }, (_, at) => (-errorDeg(order[at >> 2], at % 4) * Math.PI) / 180);
  const line = `compRangeBiasAndRxChanPhase 0.08 ${factors.flatMap((phase) => [Math.cos(phase), Math.sin(phase)]).join(' ')}`;
  const board = { ...TRIO, tx: order.map((at) => TRIO.tx[at]), errorDeg, biasM: 0.08 };
  const { detections } = await replayed(board, line, { board: 'awr1843' }, { masks: [1, 4, 2] });
  expect(detections).toMatchObject(near(TARGET));
});

test('a released calibration keeps to the level transmitters, by flag, served and in a program', async () => {
  const calibration = projectPath('test/fixtures/released/0.1.0/awr1843.calibration.yaml');
  const [board, target] = [
    { ...TRIO, errorDeg },
    { rangeM: 3, azimuthDeg: 35 },
  ];
  const { detections, warnings } = await replayed(board, '', { board: 'awr1843', calibration }, { target });
  expect(detections).toMatchObject(near(target));
  expect(detections[0].elevationDeg).toBeUndefined();
  expect(warnings).toContain('calibrate again');
  const path = temporaryFiles({ 'a.bin': captureOf(board, target), 'a.cfg': cfgOf([1, 2, 4]) });
  const { radar, pulses } = openRecording(path, {}, { board: 'awr1843' });
  const frame = await lastValueFrom(pulses().pipe(pipeline(radar, loadSettings(calibration))));
  expect(frame.detections).toEqual(detections);
  const flags = ['--board', 'awr1843', '--calibration', calibration, '--serve', '--hold', '--port', '0'];
  const { frames } = await subscribe(await startCli(['replay', path, ...flags]).origin());
  await eventually(() => expect(frames()[0].detections).toEqual(detections));
});

test.each([
  ['cfarFovCfg -1 0 0 2.5', 'rangeM: [0, 9]'],
  ['cfarFovCfg -1 1 0.5 2', 'rangeRateMps: [-1, 1]'],
  ['aoaFovCfg -1 -90 30 -90 90', 'fieldOfViewDeg: [-90, 90]'],
  ['aoaFovCfg -1 -90 90 -10 90', 'elevationFieldOfViewDeg: [-90, 90]'],
  ['fovCfg -1 70 10', 'elevationFieldOfViewDeg: [-90, 90]'],
  ['clutterRemoval -1 1', ''],
])('%s hides a target and says so, unless the user says otherwise', async (line, setting) => {
  const { detections, warnings } = await replayed(TRIO, line, { board: 'awr1843' });
  expect(detections).toEqual([]);
  expect(warnings).toContain(line.split(' ')[0]);
  const yaml = `detect: { ${setting} }\nwindow: { removeClutter: false }`;
  expect((await replayed(TRIO, line, { board: 'awr1843' }, { yaml })).detections).toHaveLength(1);
});

test('with the stream off, the samples overrule adcbufCfg', async () => {
  const lines = 'adcbufCfg -1 0 1 1 1\nlvdsStreamCfg -1 0 0 0';
  const target = { ...TARGET, rangeM: 2 };
  const { detections, warnings } = await replayed(TRIO, lines, { board: 'awr1843' }, { target });
  expect(detections).toMatchObject(near(target));
  expect(warnings).toContain('I is taken to come first');
});

test("the user's positions replace the board's, heights too, in their own unit", () => {
  const radarWith = (overrides) => parseTiConfig(cfgOf([1, 2, 4]), 'awr1843', overrides).radar;
  expect(radarWith({ txPositions: [0, 1, 2] })).toMatchObject({ txPositions: [0, 1, 2] });
  expect(radarWith({ txPositions: [0, 1, 2] }).txHeights).toBeUndefined();
  const { txPositions, rxPositions } = radarWith({ positionUnit: 'mm', rxPositions: [0, -3.8, -7.6, 1] });
  expect(rxPositions[2]).toBeCloseTo(txPositions[2]);
});

test("a file's own antennas are used without a board, and named with one", () => {
  const lines = 'antGeometryCfg 1 0 1 1 1 2 1 3 0 4 0 5 0 6 0 7 0.5 0.8';
  const { txPositions, txHeights, rxPositions } = parseTiConfig(
    cfgOf([1, 2], { lines }),
    undefined,
    {},
  ).radar;
  expect(rxPositions[1]).toBeCloseTo(-0.492, 2);
  expect([txPositions[1] / rxPositions[1], txHeights[1] / rxPositions[1]]).toEqual([
    expect.closeTo(4),
    expect.closeTo(-1.6),
  ]);
  expect(parseTiConfig(cfgOf([1, 2], { lines }), 'awr1843', {}).warnings.join()).toContain('antGeometry');
});
