import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { dirname, join } from 'node:path';
import { connect } from '@nats-io/transport-node';
import { afterAll, expect, test } from 'vitest';
import { DETECT_SUBJECT } from '../../src/cluster/wire.js';
import { expectTarget, SCENE, serveScene, startRun } from '../cli/scene.js';
import { resultsOf, startCli, startCommand } from '../support/cli.js';
import { needProgram, projectPath } from '../support/environment.js';
import { temporaryFiles, temporaryFolder } from '../support/files.js';
import { eventually, scrape, subscribe } from '../support/subscriber.js';
import { launchWorker, startNats, startWorker } from './nats.js';

const FIXTURE = projectPath('test/fixtures/coded-4x4');
const replay = (path, ...words) => startCommand(['replay', path, ...words]);

const cleanUps = [];
afterAll(() => cleanUps.forEach((cleanUp) => cleanUp()));

/** A recording that lasts for all these tests, and what a local replay of it prints. */
async function record(settings, seconds) {
  const config = temporaryFiles({ 'a.json': JSON.stringify(settings) }, (cleanUp) => cleanUps.push(cleanUp));
  const name = join(dirname(config), 'scene');
  await resultsOf('simulate', name, '--config', config, '--duration', seconds);
  return { name, local: (await replay(name).ended).stdout };
}

let longRecording;

test("two workers give a local run's frames, to the last digit, for windows larger than a message", async (context) => {
  const { url } = await startNats(context);
  const workers = await Promise.all([startWorker(url), startWorker(url)]);
  const rude = await connect({ servers: url });
  await rude.request(DETECT_SUBJECT, 'garbage');
  await rude.close();
  const { name, local } = await record(
    {
      simulator: {
        randomTargets: { count: 40, fluctuating: true },
        targets: [{ rangeM: 3830, azimuthDeg: 9 }],
      },
    },
    '0.5',
  );
  const { stdout, stderr } = await replay(name, '--nats', url).ended;
  expect(stderr).toContain('Workers solved 15 windows and 0 were solved here');
  expect(stdout).toBe(local);
  for (const { stop } of workers) stop();
  for (const { ended } of workers)
    expect(await ended).toMatchObject({ code: 0, stderr: expect.stringMatching(/after [1-9]\d* windows/) });
});

test.for(['a killed worker', 'a server restart', 'no worker', 'no server'])(
  '%s loses no frame of a replay',
  async (fault, context) => {
    const nats = await startNats(context);
    const { name, local } = await (longRecording ??= record(SCENE, '8'));
    const worker = fault.startsWith('no')
      ? undefined
      : await (fault === 'a killed worker' ? launchWorker : startWorker)(nats.url);
    if (fault === 'no server') await nats.stop();
    const run = replay(
      name,
      '--nats',
      nats.url,
      '--config',
      temporaryFiles({ 'a.yaml': 'nats: { timeoutSeconds: 1, maxInFlight: 2 }' }),
    );
    await once(run.stdout, 'data');
    if (fault === 'a killed worker') worker.child.kill('SIGKILL');
    if (fault === 'a server restart') await nats.stop().then(() => nats.start());
    const { code, stdout, stderr } = await run.ended;
    expect(stderr).toMatch(/and [1-9]\d* were solved here/);
    expect([code, stdout]).toEqual([0, local]);
  },
);

test('a live run goes on through no worker, a frozen one and a restart, and counts each', async (context) => {
  const nats = await startNats(context);
  const origin = await serveScene(['--nats', nats.url]).origin();
  const { frames } = await subscribe(origin);
  const rises = async (series) => {
    const before = (await scrape(origin))[series];
    await eventually(async () => expect((await scrape(origin))[series], series).toBeGreaterThan(before));
  };
  const requests = (outcome) => rises(`radar_nats_requests_total{outcome="${outcome}"}`);
  await requests('no_worker');
  const worker = await launchWorker(nats.url);
  await requests('answered');
  worker.child.kill('SIGSTOP');
  await requests('timeout');
  await rises('radar_nats_local_windows_total');
  worker.child.kill('SIGCONT');
  await nats.stop();
  await rises('radar_nats_unpublished_frames_total');
  await nats.start();
  await requests('answered');
  expect((await scrape(origin)).radar_nats_disconnects_total).toBe(1);
  expect(frames().map(({ sequence }) => sequence - frames()[0].sequence)).toEqual([...frames().keys()]);
  expectTarget(frames().at(-1));
});

test('a password and TLS are passed through, and the password is never printed', async (context) => {
  const cwd = temporaryFolder();
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key -out cert -subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1';
  spawnSync(needProgram(context, ['openssl'], ['version']), request.split(' '), { cwd });
  const [cert, key] = [join(cwd, 'cert'), join(cwd, 'key')];
  const { port } = await startNats(
    context,
    '--user',
    'radar',
    '--pass',
    'hush@1',
    '--tls',
    '--tlscert',
    cert,
    '--tlskey',
    key,
  );
  const url = `tls://radar:hush%401@127.0.0.1:${port}`;
  await startWorker(url, '--nats-ca', cert);
  expect((await replay(FIXTURE, '--nats', url, '--nats-ca', cert).ended).stderr).toContain(
    'Workers solved 4 windows',
  );
  for (const [words, cause] of [
    [[url], /certificate/],
    [[url.replace('%401', ''), '--nats-ca', cert], /authorization/i],
  ]) {
    const { code, stderr } = await replay(FIXTURE, '--nats', ...words).ended;
    expect([code, stderr, stderr.includes('hush')]).toEqual([1, expect.stringMatching(cause), false]);
  }
});

test('without --nats, nothing of it is loaded', async () => {
  const preload = temporaryFiles({
    'list.cjs':
      "process.on('exit', () => require('fs').writeSync(2, `loaded: ${Object.keys(require.cache).some((path) => path.includes('@nats-io'))}\\n`))",
  });
  const loaded = async (run) => (await run.ended).stderr.match(/(?<=loaded: )\w+/g);
  expect(await loaded(startCli(['replay', FIXTURE], ['--require', preload]))).toEqual(['false']);
  expect(await loaded(startRun(['--duration', '0.1'], ['--require', preload]))).not.toContain('true');
  expect(await loaded(startCli(['replay', FIXTURE, '--nats', 'http://'], ['--require', preload]))).toEqual([
    'true',
  ]);
});
