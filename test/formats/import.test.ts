import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lastValueFrom, map, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { pipeline } from '../../src/pipeline.js';
import { parseTiConfig } from '../../src/formats/ti/settings/cfg.js';
import { openRecording } from '../../src/sources/recording.js';
import { openSimulation } from '../../src/sources/simulator.js';
import { needPython, projectPath, sharedFile } from '../support/environment.js';
import { temporaryFiles, temporaryFolder } from '../support/files.js';

const CFG = readFileSync(projectPath('test/fixtures/two-transmitters.cfg'), 'utf8');
const THREE = CFG.replace(
  'chirpCfg 1 1 0 0 0 0 0 2',
  'chirpCfg 1 1 0 0 0 0 0 4\nchirpCfg 2 2 0 0 0 0 0 2',
).replace('frameCfg 0 1', 'frameCfg 0 2');

const detectionsOf = async ({ radar, pulses }) =>
  (await lastValueFrom(pulses().pipe(pipeline(radar)))).detections;

async function simulated(radar, targets) {
  const simulation = openSimulation({ radar, simulator: { targets } });
  const pulses = simulation.pulses({ durationSeconds: 127.5 / radar.pulseRateHz });
  return lastValueFrom(
    pulses.pipe(
      map(({ samples }) => Buffer.from(Int16Array.from(samples, (value) => 100 * value).buffer)),
      toArray(),
    ),
  );
}

async function simulatedCapture() {
  const { radar } = parseTiConfig(CFG, 'awr1642', {});
  const data = Buffer.concat(await simulated(radar, [{ rangeM: 3, azimuthDeg: 20, vyMps: 2, snrDb: -5 }]));
  const global = { 'core:datatype': 'ci16_le', 'core:num_channels': 4, 'mbmp:radar': radar };
  const meta = JSON.stringify({
    global,
    captures: [{ 'core:sample_start': 0, 'core:frequency': radar.carrierHz }],
  });
  return temporaryFiles({ 'a.sigmf-meta': meta, 'a.sigmf-data': data });
}

test('a TI capture is exact unless the user says otherwise', () => {
  expect(parseTiConfig(CFG, 'awr1642', {}).radar.propagation).toBe('exact');
  expect(parseTiConfig(CFG, 'awr1642', { propagation: 'plane' }).radar.propagation).toBe('plane');
});

test.for([
  ['the real TI capture', (context) => sharedFile(context, 'ti-2x4.sigmf-meta')],
  ['a simulated one', simulatedCapture],
])('%s gives the same detections in every form', async ([, capture], context) => {
  const [source, folder] = [await capture(context), temporaryFolder()];
  const script = [projectPath('test/formats/rewrite.py'), source.replace('.sigmf-meta', ''), folder];
  expect(spawnSync(needPython(context, 'numpy'), script, { encoding: 'utf8' }).stderr).toBe('');
  const [cfg, swapped] = [join(folder, 'two-iq.cfg'), join(folder, 'swapped.cfg')];
  writeFileSync(cfg, CFG);
  writeFileSync(
    swapped,
    `\ufeff${CFG.replace('adcbufCfg -1 0 0', 'ADCBUFCFG -1 0 1').replaceAll('\n', '\r\n')}`,
    'utf16le',
  );
  // A .cfg file says this by itself.
  const exact = { propagation: 'exact' };
  const original = openRecording(source, exact);
  const { radar } = original;
  const own = { txPositions: radar.txPositions, rxPositions: radar.rxPositions };
  const expected = (await detectionsOf(original)).map(({ rangeM, sine, rangeRateMps }) => ({
    rangeM: expect.closeTo(rangeM, 3),
    sine: expect.closeTo(sine, 3),
    rangeRateMps: expect.closeTo(rangeRateMps, 3),
  }));
  expect(expected.length).toBeGreaterThan(0);
  for (const [name, overrides, options] of [
    ['double.sigmf-data', exact],
    ['unsigned', exact],
    ['headers.sigmf-meta', exact],
    ['packed.sigmf', exact],
    ['spatial', { ...radar, carrierHz: undefined, rxPositions: undefined }],
    ['two-iq.bin', own],
    ['two-qi.bin', own, { cfg: swapped, board: 'AWR1642BOOST' }],
    ['four-iq.bin', own, { cfg, lanes: 4 }],
    ['four-qi.bin', own, { cfg, lanes: 4, iqOrder: 'qi' }],
    ['chirps.npy', own, { cfg, axes: 'chirps, rx, samples' }],
    ['fortran.npy', radar, { axes: 'sample,rx,tx,pulse' }],
    ['woven.npy', radar, { axes: 'iq,rx,pulse,sample,tx' }],
    ['conjugate.npy', radar, { axes: 'frame,pulse,tx,sample,rx', conjugate: true }],
  ]) {
    expect(await detectionsOf(openRecording(join(folder, name), overrides, options)), name).toMatchObject(
      expected,
    );
  }
});

test('a calibration without the raised transmitter leaves it out, and a fast target keeps its angle across the uneven slots', async () => {
  const whole = parseTiConfig(THREE.replace(' 128 2500', ' 100 2500'), 'awr1443', {}).radar;
  const pulses = await simulated(whole, [{ rangeM: 3, azimuthDeg: 20, vyMps: 3, snrDb: 0 }]);
  // Four lanes: each sample has I of every receiver, then Q.
  const values = new Int16Array(new Uint8Array(Buffer.concat(pulses)).buffer);
  const lanes = values.map((_, at) => values[at - (at % 8) + 2 * (at % 4) + ((at >> 2) & 1)]);
  const path = temporaryFiles({
    'a.bin': new Uint8Array(lanes.buffer),
    'a.cfg': THREE.replace(' 128 2500', ' 100 2500'),
  });
  const recording = openRecording(
    path,
    {},
    { board: 'awr1443', channelCalibration: { phaseDeg: Array(8).fill(0) } },
  );
  expect(recording.warnings.join()).toContain('are left out');
  expect(await detectionsOf(recording)).toMatchObject([
    { azimuthDeg: expect.closeTo(20, 0), rangeRateMps: expect.closeTo(2.82, 1) },
  ]);
});

test.each([
  ['0 0 0 0 0 2', '0 0 0 0 0 3', '2 transmitters on'],
  ['frameCfg 0 1', 'frameCfg 0 2', 'no chirpCfg describes chirp 2'],
  ['% Platform:xWR16xx', '', '--board'],
  ['profileCfg 0 77.0001', 'profileCfg 0 x', 'line 7: profileCfg takes 11 numbers, but has "x"'],
])('a .cfg file with %s changed to %s is refused', (from, to, cause) => {
  expect(() => parseTiConfig(CFG.replace(from, to), undefined, {})).toThrow(cause);
});
