import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { firstValueFrom, lastValueFrom, of, take, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { parseConfig } from '../../src/config/schema.js';
import { createLevelMeter } from '../../src/detection/calibration/levels.js';
import type { Pulse } from '../../src/flow.js';
import { pipeline } from '../../src/pipeline.js';
import { createRecorder } from '../../src/sinks/files/recorder.js';
import { feedPulses, pulseBytesOf } from '../../src/sources/feed.js';
import { openRecording } from '../../src/sources/recording.js';
import { openSimulation } from '../../src/sources/simulator.js';
import { createDemixer } from '../../src/waveforms/demixer.js';
import { rangeAxis } from '../../src/waveforms/range-axis.js';
import { planWindows } from '../../src/waveforms/window-plan.js';
import { needPython } from '../support/environment.js';
import { temporaryFolder } from '../support/files.js';

const radarWith = (waveform = {}) =>
  parseRadar({
    carrierHz: 77e9,
    pulseRateHz: 5000,
    txPositions: [0, 2],
    rxPositions: [0, 0.5, 1, 1.5],
    pulsesPerBurst: 32,
    burstRateHz: 50,
    propagation: 'exact',
    waveform: { kind: 'fmcw-tdm', samples: 128, sampleRateHz: 4e6, slopeHzPerSecond: 50e12, ...waveform },
  });
const REAL = radarWith({ real: true });
const { binM } = rangeAxis(radarWith());

const simulate = (radar, bin = 20.3, vyMps = 1.1) =>
  openSimulation({
    radar,
    simulator: { targets: [{ rangeM: bin * binM, azimuthDeg: 20, vyMps, snrDb: 40 }] },
  }).pulses();
const all = (pulses, count = Infinity): Promise<Pulse[]> =>
  lastValueFrom(pulses.pipe(take(count), toArray()));

test.for([
  ['real', 1.6],
  ['real', 4.3],
  ['real', 30.5],
  ['real', 61.4],
  ['real', 63.3],
  ['imageBand', 63.3],
] as const)('%s samples give one target, at bin %d, and no mirror', async ([key, bin]) => {
  const radar = radarWith({ [key]: true });
  const { detections } = await firstValueFrom(simulate(radar, bin).pipe(pipeline(radar)));
  expect(detections).toHaveLength(1);
  expect(Math.abs(detections[0].rangeM / binM - bin)).toBeLessThan(0.2);
  expect(Math.abs(detections[0].azimuthDeg - 20)).toBeLessThan(1);
  expect(detections[0].rangeRateMps).toBeCloseTo(1.03, 1);
});

test('the last range bin is not taken for leakage', async () => {
  const { detections } = await firstValueFrom(simulate(REAL, 63, 0).pipe(pipeline(REAL)));
  expect(detections.map(({ rangeM }) => Math.round(rangeM / binM))).toEqual([63]);
});

test.for(['simd', 'fft.js'] as const)('%s keeps the lower half of the bins', async (engine) => {
  const [{ samples }] = await all(simulate(radarWith()), 1);
  const [whole, half] = [radarWith(), radarWith({ imageBand: true })].map((radar) => {
    const demixer = createDemixer(radar, engine);
    demixer.run(samples);
    return demixer.im;
  });
  expect(half).toEqual(whole.slice(0, whole.length / 2));
});

test('real samples are recorded, replayed and fed as real', async () => {
  const pulses = await all(simulate(REAL), 3);
  const name = join(temporaryFolder(), 'a');
  const recorder = createRecorder(name, REAL, parseConfig({}));
  pulses.forEach(recorder.write);
  recorder.close();
  const recording = openRecording(name);
  expect(recording.format).toBe('SigMF, rf32_le');
  expect(await all(recording.pulses())).toEqual(pulses);
  expect(() => openRecording(name, radarWith({ real: false }))).toThrow(/set radar.waveform.real/);

  const { buffer: bytes } = new Uint8Array(readFileSync(`${name}.sigmf-data`));
  expect(bytes.byteLength).toBe(3 * 2 * 128 * 4 * 4);
  const delivery = { sequence: 0, datatype: 'rf32_le', bytes, arrivedSeconds: Infinity, isFirst: true };
  const plan = planWindows(REAL, { snapshots: 1, dopplerBins: 32, hop: 32 });
  const fed = await lastValueFrom(feedPulses(of(delivery), REAL, plan, 1, () => {}));
  expect(fed.samples).toEqual(pulses[2].samples);
  expect(() => pulseBytesOf(REAL, 'cf32_le', 8192)).toThrow(/give a real datatype/);
});

test('cubes may be real, and come from .mat files', async (context) => {
  const folder = temporaryFolder();
  const script = `import numpy as np, scipy.io as io
k = np.arange(3 * 2 * 128 * 4).reshape(3, 2, 128, 4)
re, im = k % 3 * 100 - 100, k % 11
np.save('real.npy', re.astype('i2')); np.save('biased.npy', (re + 2048).astype('u2').transpose(3, 0, 2, 1))
io.savemat('real.mat', {'adc': re.T, 'rate': 1})
io.savemat('two.mat', {'a': (re + 1j * im).T, 'b': {'c': np.stack([re + 32768, im + 32768]).astype('u2')}}, do_compression=True)
io.savemat('tie.mat', {'a': re, 'b': im})`;
  expect(spawnSync(needPython(context, 'numpy', 'scipy'), ['-c', script], { cwd: folder }).status).toBe(0);
  const valuesOf = async (name, radar, axes, variable?) =>
    (await all(openRecording(join(folder, name), radar, { axes, variable }).pulses())).flatMap(
      ({ samples }) => [...samples],
    );
  const complex = Array.from({ length: 3072 }, (_, k) => [(k % 3) * 100 - 100, k % 11]).flat();
  const real = complex.map((value, at) => (at & 1 ? 0 : value));
  expect(await valuesOf('real.npy', REAL, 'pulse,tx,sample,rx')).toEqual(real);
  expect(await valuesOf('biased.npy', REAL, 'rx,pulse,sample,tx')).toEqual(real);
  expect(await valuesOf('real.mat', REAL, 'rx,sample,tx,pulse,frame')).toEqual(real);
  expect(await valuesOf('two.mat', radarWith(), 'rx,sample,tx,pulse', 'a')).toEqual(complex);
  expect(await valuesOf('two.mat', radarWith(), 'iq,pulse,tx,sample,rx')).toEqual(complex);
  await expect(valuesOf('tie.mat', REAL, 'pulse,tx,sample,rx')).rejects.toThrow(/--variable/);
  await expect(valuesOf('real.npy', radarWith(), 'pulse,tx,sample,rx')).rejects.toThrow(/waveform.real/);
});

test("a real receiver's level leaves out the zeros of Q", () => {
  const meter = createLevelMeter(1, true);
  meter.add(Float32Array.of(13, 0, 7, 0));
  expect(meter.read()[0].rms).toBe(3);
});
