import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { NatsLink } from '../../src/cluster/link.js';
import { natsSchema } from '../../src/config/nats.js';
import { startCli, startCommand } from '../support/cli.js';
import { needProgram } from '../support/environment.js';
import { temporaryFiles, temporaryFolder } from '../support/files.js';

const logged = (stream, pattern) =>
  new Promise((resolve) => {
    let log = '';
    stream.on('data', (text) => pattern.test((log += text)) && resolve());
  });

/** A real server on loopback, which can be stopped and started again on its port. */
export async function startNats(context, ...words) {
  const program = needProgram(context, ['nats-server', '/usr/sbin/nats-server']);
  const store = temporaryFolder(context.onTestFinished);
  let [port, child, log] = ['-1', undefined, ''];
  const stop = async () =>
    child.exitCode === null &&
    child.signalCode === null &&
    (child.kill('SIGKILL'), await once(child, 'exit'));
  const start = async (...more) => {
    child = spawn(program, ['-js', '-sd', store, '-a', '127.0.0.1', '-p', port, ...words, ...more]);
    log = '';
    child.stderr.on('data', (chunk) => (log += chunk));
    await logged(child.stderr, /Server is ready/);
    [, port] = /client connections on 127\.0\.0\.1:(\d+)/.exec(log);
  };
  await start();
  context.onTestFinished(stop);
  return {
    url: `nats://127.0.0.1:${port}`,
    port,
    start,
    stop,
    signal: (name) => child.kill(name),
    log: () => log,
  };
}

/** The same, with a configuration file. */
export const startNatsWith = (context, text) =>
  startNats(context, '-c', temporaryFiles({ 'nats.conf': text }));

/** A link that lasts until the test ends, and what it has said. */
export async function openLink(settings) {
  const lines: string[] = [];
  const link = await NatsLink.open(natsSchema.parse(settings), (line) => lines.push(line));
  onTestFinished(() => link.close());
  return { link, lines };
}

/** A worker in this process. */
export const startWorker = (url, ...words) => waiting(startCommand(['worker', '--nats', url, ...words]));

/** A worker that can be killed or frozen. */
export const launchWorker = (url) => waiting(startCli(['worker', '--nats', url]));

const waiting = (worker) => worker.logged(/Waiting for windows/).then(() => worker);
