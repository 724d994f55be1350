import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { parseTiConfig } from '../../../src/formats/ti/settings/cfg.js';
import { readTiConfig } from '../../../src/formats/ti/dca1000.js';
import { findSettings } from '../../../src/formats/ti/find-settings.js';
import { temporaryFiles } from '../../support/files.js';
import { jsonOf, LOG, logOf, LUA } from '../../support/studio.js';
import { cfgOf } from './echoes.js';

const CFG = cfgOf([1, 4]);
const subframesOf = (numOfSubFrames, numOfBurst = 1) => {
  const first = { chirpStartIdx: 0, numOfChirps: 2, numLoops: 16, subFramePeriodicity_msec: 50, numOfBurst };
  const frameSeq = { numOfSubFrames, subFrameCfg: [{ rlSubFrameCfg_t: first }] };
  return { waveformType: 'advancedFrameChirp', rlFrameCfg_t: { numLoops: 1 }, rlAdvFrameCfg_t: { frameSeq } };
};

test.each([
  ['a script', LUA, 'awr1843', 77],
  ['a script at 60 GHz', LUA, 'iwr6843isk', 60],
  ['a log', LOG, 'awr1843', 77],
  ['a log at 60 GHz', logOf('1491308089,6000,600,4000,0,0,829'), 'iwr6843isk', 60],
  ['JSON', jsonOf(), 'awr1843', 77],
  ['JSON with one subframe', jsonOf(subframesOf(1)), 'awr1843', 77],
  ['a script that rounds', LUA.replace('8, 16,', '8, math.floor(math.max(3, 16.7)),'), 'awr1843', 77],
  ["the AWR294x's frameCfg", CFG.replace('16 0 50', '16 0 64 50'), 'awr1843', 77],
])('%s gives the radar of the .cfg file', (_, text, board, ghz) => {
  const { radar } = parseTiConfig(text, board, {});
  expect(radar).toMatchObject({
    pulseRateHz: 5000,
    pulsesPerBurst: 16,
    burstRateHz: 20,
    waveform: { samples: 64, sampleRateHz: 2e6 },
  });
  expect(radar.carrierHz / 1e9).toBeCloseTo(ghz + 0.18, 3);
  expect(radar.waveform.slopeHzPerSecond / 1e12).toBeCloseTo(30, 1);
  expect(radar.txPositions[1] / radar.rxPositions[1]).toBeCloseTo(4);
});

test.each([
  ['BPM', `${CFG}bpmCfg -1 1 0 1`],
  ['BPM', jsonOf({ rlBpmChirps: [{ rlBpmChirpCfg_t: { constBpmVal: '0xC' } }] })],
  ['BPM or DDMA', LUA.replace('{0, 0, 1}', '{1, 0, 1}')],
  ['uses DDMA', cfgOf([15], { lines: 'ddmPhaseShiftAntOrder 0 2 3 1' })],
  ['subframes', `${CFG}dfeDataOutputMode 3`],
  ['subframes', jsonOf({ waveformType: 'advancedFrameChirp' })],
  ['subframes', `${LUA}ar1.AdvanceFrameConfig(2, 0)`],
  ['subframes', LOG.replace('FrameConfig,1,', 'FrameConfig,2,')],
  ['subframes', jsonOf(subframesOf(2))],
  ['subframes', jsonOf(subframesOf(1, 2))],
  ['chirp parameters', jsonOf({}, { rlDevDataPathCfg_t: { transferFmtPkt0: '0x36' } })],
  ['take 3.2 ms, which is longer than its frame period of 3 ms', LUA.replace('100 - 25 - 25', '3')],
  ['is empty', '\n'],
  ['xWRL6432', 'channelCfg 7 3 0\nchirpComnCfg 8 0 0 256 4 28 0'],
  ['line 17: argument 4 of FrameConfig', LUA.replace('8, 16,', '8, io.read(),')],
  ['give FrameConfig differently', `${LUA}if os.time() > 0 then ar1.FrameConfig(0, 1, 8, 32, 50) end`],
  ['nested', `${LUA}function again() again() end again()`],
  ['too long', `${LUA}${'for a = 1, 500 do '.repeat(3)}end end end`],
])('the refusal says "%s"', (cause, text) => {
  expect(() => parseTiConfig(text, 'awr1843', {})).toThrow(cause);
});

test('lines that are not used are named, but not those that change nothing', () => {
  const lines =
    'sensorPosition 2 0 15\nextendedMaxVelocity -1 0\ncalibDcRangeSig -1 1 -5 8 256\nguiMonitor -1 1';
  expect(parseTiConfig(CFG + lines, 'awr1843', {}).warnings).toEqual([
    'these lines of the .cfg file are not used: sensorPosition and calibDcRangeSig',
  ]);
});

test('complex 2x has an image band, and keeps all of the ranges below it', () => {
  const { radar, settings } = parseTiConfig(`${CFG}adcCfg 2 2`, 'awr1843', {});
  expect([radar.waveform.imageBand, settings]).toEqual([true, {}]);
});

test('settings are found by name first, and never chosen among equals', () => {
  const found = (...names) =>
    basename(
      findSettings(temporaryFiles(Object.fromEntries(['a_Raw_0.bin', ...names].map((name) => [name, ''])))) ??
        '',
    );
  expect(found('b.cfg', 'A_LogFile.txt', 'a.lua')).toBe('A_LogFile.txt');
  expect(found('b.lua', 'b.mmwave.json')).toBe('b.mmwave.json');
  expect(found()).toBe('');
  expect(() => found('b.cfg', 'c.cfg')).toThrow('--cfg');
});

test("the chip is told by Studio's set-up file, or by the firmware that a script loads", () => {
  const assumedOf = (files) => readTiConfig(temporaryFiles(files), {}, {}).assumed;
  const setupOf = (mmWaveDevice) => JSON.stringify({ mmWaveDevice });
  const json = { 'a.mmwave.json': jsonOf(), 'b.setup.json': setupOf('iwr1443') };
  expect(assumedOf(json)).toEqual(['the board is an iwr1443']);
  expect(assumedOf({ ...json, 'A.setup.json': setupOf('awr1843') })).toEqual(['the board is an iwr1843']);
  expect(() => assumedOf({ ...json, 'c.setup.json': setupOf('awr1843') })).toThrow('--board');
  const script = LUA.replace(
    /^if partId.*/m,
    String.raw`profile(77) ar1.DownloadBSSFw("C:\\xwr68xx\\xwr18xx_radarss.bin")`,
  );
  expect(assumedOf({ 'a.lua': script })).toEqual(['the board is an iwr1843']);
});

test('a script that leaves the test source on is warned of', () => {
  const warningsOf = (lines) => parseTiConfig(LUA + lines, 'awr1843', {}).warnings;
  expect(warningsOf('ar1.EnableTestSource(1)')).toEqual([expect.stringContaining('test source')]);
  expect(warningsOf('ar1.EnableTestSource(1) ar1.DisableTestSource(0)')).toEqual([]);
});

test.each(
  [
    ['a\n'.repeat(2 ** 17 + 1), /limit of 131072 commands/],
    [`ar1.A(1)${';'.repeat(100_000)}`, /limit of 100000 words/],
    [`{"mmWaveDevices":[${'{},'.repeat(2 ** 18)}`, /limit of 524288 keys and values/],
    [`// saved by hand\n${jsonOf()}`, /line 1: a comment is not valid JSON/],
  ].map(([text, cause]) => [cause, text]),
)('settings are refused with %s', (cause, text) =>
  expect(() => parseTiConfig(text, 'awr1843', {})).toThrow(cause),
);
