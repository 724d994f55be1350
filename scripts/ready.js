// Lets `npm start` and `npm test` work alone: installs and builds whatever is missing or out of date.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const SOURCE_FOLDERS = ['src', 'simulator', 'dashboard', 'scripts'];

const changedMs = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

function npm(...words) {
  const { status } = spawnSync(process.execPath, [process.env.npm_execpath, ...words], { stdio: [0, 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (changedMs('node_modules/.package-lock.json') < changedMs('package-lock.json')) {
  npm('ci', '--include=dev');
}
const builtMs = changedMs('dist/.built');
const isNewer = (folder) =>
  readdirSync(folder, { recursive: true }).some((name) => changedMs(join(folder, name)) > builtMs);
if (SOURCE_FOLDERS.some(isNewer)) npm('run', 'build');
