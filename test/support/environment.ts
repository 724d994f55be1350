import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { TestContext } from 'vitest';

export const projectPath = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const RELEASES = readdirSync(projectPath('test/fixtures/released'));
export const releasedPath = (release: string, name = '') =>
  projectPath(`test/fixtures/released/${release}/${name}`);

/** A file of the shared data, which lies outside the project. Skips the test where it is absent. */
export function sharedFile(context: TestContext, name: string, folder = 'data') {
  const path = projectPath(`../shared/${folder}/${name}`);
  if (!existsSync(path)) context.skip(`${name} is not part of the project and was not found`);
  return path;
}

/** Each question starts a program, so it is put once. */
const answers = new Map<string, boolean>();

function works(command: string, probe: string[]) {
  const key = [command, ...probe].join(' ');
  if (!answers.has(key)) answers.set(key, spawnSync(command, probe).status === 0);
  return answers.get(key);
}

/** The first of `commands` that runs `probe` with success. Without one, skips the test, or fails it in CI. */
export function needProgram(context: TestContext, commands: string[], probe = ['--version']) {
  const found = commands.find((command) => works(command, probe));
  if (found) return found;
  const reason = `needs \`${commands[0]} ${probe.join(' ')}\` to work`;
  if (process.env.CI === 'true') throw new Error(reason);
  return context.skip(reason);
}

/** Debian's modules are seen only by Debian's own Python. To import one would cost as much as the test. */
export const needPython = (context: TestContext, ...modules: string[]) =>
  needProgram(
    context,
    ['python3', '/usr/bin/python3'],
    ['-c', `from importlib.util import find_spec; assert all(map(find_spec, ${JSON.stringify(modules)}))`],
  );

/** The long random tests run the first quarter of their seeded trials. With ALL_TRIALS=true, as in CI, they run all. */
export const trialsOf = (count: number) => (process.env.ALL_TRIALS === 'true' ? count : count / 4);
