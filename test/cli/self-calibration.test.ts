import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { isFromScene } from '../../src/config/calibration.js';
import { resultsOf, startCommand } from '../support/cli.js';
import { sharedFile } from '../support/environment.js';
import { temporaryFiles, temporaryFolder } from '../support/files.js';

/** Records one frame of a 3 × 4 board. */
async function record({ count = 16, phaseErrorDeg = 45, radar = {}, calibration = {} } = {}) {
  const config = temporaryFiles({
    'scene.json': JSON.stringify({
      radar: {
        carrierHz: 77e9,
        pulseRateHz: 4000,
        pulsesPerBurst: 16,
        burstRateHz: 10,
        waveform: { kind: 'fmcw-tdm', samples: 64, sampleRateHz: 1.25e6, slopeHzPerSecond: 7.5e12 },
        ...radar,
      },
      calibration,
      simulator: {
        array: { kind: 'uniform', transmitters: 3, receivers: 4 },
        randomTargets: { count, formation: 0, rangeM: [3, 22], speedMps: [0.3, 3.5], snrDb: [0, 10] },
        impairments: { phaseErrorDeg },
      },
    }),
  });
  const [scene, output] = ['scene', 'calibration.yaml'].map((name) => join(dirname(config), name));
  await resultsOf('simulate', scene, '--config', config, '--duration', '0.05');
  return { scene, output };
}

async function replay(...words: string[]) {
  const { code, stdout, stderr } = await startCommand(['replay', ...words]).ended;
  expect(code, stderr).toBe(0);
  return { errorDb: JSON.parse(stdout.split('\n')[0]).health.manifoldErrorDb, stderr };
}

const calibrate = (scene: string, output: string) =>
  startCommand(['calibrate', scene, '--from-scene', '--output', output]).ended;
const fileOf = (calibration: object) => temporaryFiles({ 'given.json': JSON.stringify({ calibration }) });
const OTHER_BOARD = { phaseDeg: [0, 70, -60].flatMap((tx) => [0, -80, 60, 20].map((rx) => tx + rx)) };

test('a replay calibrates itself unless it is told not to, and inspect gives the error as it is', async () => {
  const { scene } = await record();
  const own = await replay(scene);
  expect(own.errorDb).toBeLessThan(-30);
  expect(own.stderr.match(/^Self-calibrated/gm)).toHaveLength(1);
  for (const words of [['--no-self-calibrate'], ['--config', fileOf({ fromScene: false })]]) {
    const plain = await replay(scene, ...words);
    expect(plain.errorDb).toBeGreaterThan(-18);
    expect(plain.stderr).not.toMatch(/calibrat/);
  }
  const [facts] = await resultsOf('inspect', scene, '--json');
  expect(facts).toMatchObject({ clippedShare: 0, interferedShare: 0 });
  expect(facts.manifoldErrorDb).toBeGreaterThan(-18);
});

test.for([{}, { rxSigns: [1, -1, -1, 1] }])('a calibration from the scene fits it: %j', async (radar) => {
  const { scene, output } = await record({ radar });
  expect((await calibrate(scene, output)).code).toBe(0);
  const { errorDb, stderr } = await replay(scene, '--calibration', output);
  expect(errorDb).toBeLessThan(-30);
  expect(stderr).not.toMatch(/calibrat/);
});

test('three echoes give no calibration, and a perfect array gives one of zeros', async () => {
  const few = await record({ count: 3 });
  expect(await calibrate(few.scene, few.output)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('this scene gives no calibration: it needs 8 strong echoes'),
  });
  expect(existsSync(few.output)).toBe(false);
  const { scene, output } = await record({ phaseErrorDeg: 0 });
  expect((await calibrate(scene, output)).stderr).toContain('already fit');
  expect(parse(readFileSync(output, 'utf8')).calibration.phaseDeg).toEqual(new Array(12).fill(0));
  const { stderr } = await startCommand(['calibrate', scene, '--range-m', '5']).ended;
  expect(stderr).toContain('--azimuth-deg, or give --from-scene');
});

test("another board's calibration gets one warning, and fromScene mends it", async () => {
  const { scene } = await record({ count: 4, phaseErrorDeg: 5 });
  const { stderr } = await replay(scene, '--calibration', fileOf(OTHER_BOARD));
  expect(stderr.match(/warning: the calibration makes things worse/g)).toHaveLength(1);

  const rich = await record();
  const idle = await replay(rich.scene, '--calibration', fileOf({ gainDb: new Array(12).fill(0) }));
  expect(idle.stderr).toContain('warning: the calibration does not fit this array');
  expect(idle.errorDb).toBeGreaterThan(-18);
  const phaseDeg = OTHER_BOARD.phaseDeg.map((degrees) => degrees / 5);
  expect(
    (await replay(rich.scene, '--calibration', fileOf({ phaseDeg, fromScene: true }))).errorDb,
  ).toBeLessThan(-30);
});

test("choosing fromScene leaves a recording's own calibration in place", async () => {
  const { scene } = await record({ phaseErrorDeg: 0, calibration: OTHER_BOARD });
  for (const words of [['--no-self-calibrate'], ['--config', fileOf({ fromScene: false })]])
    expect((await replay(scene, ...words)).stderr).toContain('makes things worse');
});

test('dead channels and inversions are no calibration that would stop the learning', () => {
  expect([{}, { deadChannels: [1] }, { gainDb: [0, 0], phaseDeg: [0, 180] }].map(isFromScene)).not.toContain(
    false,
  );
  expect([{ gainDb: [0, 0] }, { phaseDeg: [0, 0] }, { phaseDeg: [3, 180] }].map(isFromScene)).not.toContain(
    true,
  );
});

test.for(['street', 'hall'])(
  'the real frame %s gives a calibration that takes 4 dB off its error',
  async (name, context) => {
    const scene = sharedFile(context, `${name}.sigmf-meta`);
    const output = join(temporaryFolder(), 'calibration.yaml');
    await calibrate(scene, output);
    const [[before], [after]] = [
      await resultsOf('inspect', scene, '--json'),
      await resultsOf('inspect', scene, '--json', '--config', output),
    ];
    expect(after.manifoldErrorDb).toBeLessThan(before.manifoldErrorDb - 4);
  },
);
