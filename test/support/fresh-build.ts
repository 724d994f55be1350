// The tests import the built modules, so a build that is older than the source is made again first.
import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { projectPath } from './environment.js';

const changedMs = (path: string) => statSync(projectPath(path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

export default function setUp() {
  const builtMs = changedMs('dist/src/index.js');
  const isNewer = (folder: string) =>
    readdirSync(projectPath(folder), { recursive: true }).some(
      (name) => changedMs(`${folder}/${name}`) > builtMs,
    );
  if (['src', 'simulator', 'dashboard'].some(isNewer))
    execFileSync(process.execPath, ['scripts/build.js', '--no-types'], {
      cwd: projectPath(''),
      stdio: 'inherit',
      // Under npx the build would otherwise leave a finished dist/ alone.
      env: { ...process.env, npm_command: undefined },
    });
}
