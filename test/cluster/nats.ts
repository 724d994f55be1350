import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { startCli } from '../support/cli.js';
import { needProgram } from '../support/environment.js';
import { temporaryFolder } from '../support/files.js';

const logged = (stream, pattern) =>
  new Promise((resolve) => {
    let log = '';
    stream.on('data', (text) => pattern.test((log += text)) && resolve(log));
  });

/** A real server on loopback, which can be stopped and started again on its port. */
export async function startNats(context, ...words) {
  const program = needProgram(context, ['nats-server', '/usr/sbin/nats-server']);
  const store = temporaryFolder();
  let [port, child] = ['-1', undefined];
  const stop = async () =>
    child.exitCode === null &&
    child.signalCode === null &&
    (child.kill('SIGKILL'), await once(child, 'exit'));
  const start = async () => {
    child = spawn(program, ['-js', '-sd', store, '-a', '127.0.0.1', '-p', port, ...words]);
    [, port] = /client connections on 127\.0\.0\.1:(\d+)/.exec(await logged(child.stderr, /Server is ready/));
  };
  await start();
  onTestFinished(stop);
  return { url: `nats://127.0.0.1:${port}`, port, start, stop };
}

export async function startWorker(url, ...words) {
  const worker = startCli(['worker', '--nats', url, ...words]);
  await logged(worker.child.stderr, /Waiting for windows/);
  return worker;
}
