import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launchWorker, startNats } from '../cluster/nats.js';
import { startCli } from '../support/cli.js';
import { temporaryFolder } from '../support/files.js';
import { readIndexed } from '../support/ros.js';
import { eventually, subscribe } from '../support/subscriber.js';
import { startRun } from './scene.js';

/** Starts a run that writes MCAP. `expectCleanEnd` waits for its end, and holds the file against its last line. */
async function startWriting(...words) {
  const path = join(temporaryFolder(), 'out.mcap');
  const run = startRun(['--mcap', path, ...words]);
  const { frames, closeCode } = await subscribe(await run.origin());
  await eventually(() => expect(frames().length).toBeGreaterThan(2));
  async function expectCleanEnd() {
    const { code, stderr } = await run.ended;
    expect([code, await closeCode]).toEqual([0, 1001]);
    const { messages } = await readIndexed(path, { topics: ['/radar/points'] });
    expect(stderr).toContain(`Stopped after ${messages.length} frames`);
  }
  return { child: run.child, expectCleanEnd };
}

test('SIGHUP closes a run cleanly, with its MCAP index', async () => {
  const { child, expectCleanEnd } = await startWriting();
  child.kill('SIGHUP');
  await expectCleanEnd();
});

test('run, worker and gateway end cleanly when their NATS server goes while they stop', async (context) => {
  const nats = await startNats(context);
  const gateway = startCli(['gateway', '--nats', nats.url, '--port', '0']);
  const [run, worker] = await Promise.all([
    startWriting('--nats', nats.url),
    launchWorker(nats.url),
    gateway.origin(),
  ]);
  const { closeCode } = await subscribe(await gateway.origin());
  // A frozen server answers no last flush, so each command is still waiting for one when the server goes.
  nats.signal('SIGSTOP');
  for (const { child } of [worker, run, gateway]) child.kill('SIGTERM');
  expect(await closeCode).toBe(1001);
  await nats.stop();
  await run.expectCleanEnd();
  expect(await worker.ended).toMatchObject({ code: 0, stderr: expect.stringContaining('Stopped after') });
  expect((await gateway.ended).code).toBe(0);
});
