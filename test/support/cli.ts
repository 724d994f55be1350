import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { PassThrough, type Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import threads from 'node:worker_threads';
import { inject, onTestFinished } from 'vitest';
import { runCommand } from '../../src/cli/command.js';
import { projectPath } from './environment.js';

const COMMAND = join(inject('bundled'), 'src/cli/main.js');

// A command in this process runs the modules that the other tests have warmed. Only its threads start from the bundles.
threads.Worker = class extends threads.Worker {
  constructor(file, options) {
    super(typeof file === 'string' ? file.replace(projectPath('dist/'), inject('bundled')) : file, options);
  }
};
syncBuiltinESMExports();

/** Gathers what a command prints. `exit` gives its exit code, once both streams have ended. */
function follow(streams: { stdout: Readable; stderr: Readable }, exit: Promise<number>) {
  const output = { stdout: '', stderr: '' };
  streams.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  streams.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = exit.then((code) => ({ code, ...output }));
  /** The first match in standard error, once it has been printed. */
  const logged = (pattern: RegExp) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const found = pattern.exec(output.stderr);
        if (found) resolve(found);
      };
      look();
      streams.stderr.on('data', look);
      void ended.then(({ stderr }) => reject(new Error(`ended without printing ${pattern}: ${stderr}`)));
    });
  /** The server's address. */
  const origin = async () => (await logged(/(http:\S+)\/metrics/))[1];
  return { output, ended, logged, origin };
}

/**
 * Runs a command in this process, and stops it with the test if it is still running. `stop` is Ctrl-C. A concurrent
 * test gives its own `atEnd`. A test whose sender would outrun cold stages asks for the whole warm-up.
 */
export function startCommand(
  words: string[],
  { env = {}, isTTY = false, atEnd = onTestFinished, warmsFully = false } = {},
) {
  const [stdout, stderr] = [0, 1].map(() => Object.assign(new PassThrough(), { isTTY }));
  const stopping = new AbortController();
  const stop = () => stopping.abort();
  const exit = runCommand(words, {
    stdout,
    stderr,
    env,
    // What a test sees must not hang on how busy the machine is.
    hasDeadline: false,
    warmUpSeconds: warmsFully ? undefined : 0.02,
    stopSignal: () => stopping.signal,
  }).then(async (code) => {
    await Promise.all([stdout, stderr].map((stream) => finished(stream.end())));
    return code;
  });
  atEnd(async () => {
    stop();
    await exit;
  });
  return { stdout, stderr, stop, ...follow({ stdout, stderr }, exit) };
}

/**
 * Launches the command as a process of its own, which costs up to a second. It is for tests of signals, of standard
 * input, of `-` as an output, and of Node's flags.
 */
export const startCli = (words: string[], nodeFlags: string[] = [], atEnd = onTestFinished) =>
  launch(process.execPath, [...nodeFlags, COMMAND, ...words], atEnd);

/** The same, where no file can grow beyond this size. */
export const startCramped = (kibibytes: number, words: string[]) =>
  launch('bash', ['-c', `ulimit -f ${kibibytes}; exec "$@"`, '-', process.execPath, COMMAND, ...words]);

function launch(program: string, words: string[], atEnd = onTestFinished) {
  const child = spawn(program, words);
  atEnd(() => void child.kill('SIGKILL'));
  const exit = once(child, 'close').then(([code]) => code);
  return { child, ...follow(child, exit) };
}

/** What a command that must succeed prints, as JSON Lines. */
export const resultsOf = (...words: string[]) =>
  resultsFrom(words.includes('-') ? startCli(words) : startCommand(words));

export async function resultsFrom({ ended }: Pick<ReturnType<typeof follow>, 'ended'>) {
  const { code, stdout, stderr } = await ended;
  if (code !== 0) throw new Error(`exit code ${code}: ${stderr}`);
  return stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}
