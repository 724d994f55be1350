// Installs the package outside the checkout, from a tarball and from git, and uses it as a user would.
// Each release's examples must compile against its types, as today's must.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

const RELEASED = 'test/fixtures/released';
const EXAMPLE_FOLDERS = [
  'examples',
  ...readdirSync(RELEASED).map((name) => join(RELEASED, name, 'examples')),
];
const EXAMPLES = EXAMPLE_FOLDERS.flatMap((folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(folder, name)),
);
const run = (cwd, program, ...words) =>
  execFileSync(program, words, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

async function linesUntil(stream, pattern) {
  for await (const line of createInterface(stream)) if (pattern.test(line)) return pattern.exec(line);
  throw new Error(`no line matched ${pattern}`);
}

async function checkInstall(cwd, source) {
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{"type": "module", "private": true}');
  run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
  for (const name of EXAMPLES) cpSync(name, join(cwd, name));
  const strict = '--strict --module nodenext --target es2022 --types node --typeRoots'.split(' ');
  run(cwd, resolve('node_modules/.bin/tsc'), ...strict, resolve('node_modules/@types'), ...EXAMPLES);
  for (const folder of EXAMPLE_FOLDERS)
    assert.equal(run(cwd, process.execPath, join(folder, 'solver.js')), '17.46 18.06\n');

  const server = spawn(
    join(cwd, 'node_modules/.bin/mbmp-radar'),
    ['run', '--port', '0', '--duration', '30'],
    { cwd },
  );
  const [, origin] = await linesUntil(server.stderr, /(http:\S+)\/metrics/);
  const client = spawn(process.execPath, ['examples/client.js', origin], { cwd, timeout: 30_000 });
  try {
    for (const path of ['/', '/main.js', '/metrics'])
      assert.equal((await fetch(origin + path)).status, 200, path);
    await linesUntil(client.stdout, /confirmed/);
  } finally {
    client.kill();
    server.kill();
  }
  assert.deepEqual(await once(server, 'exit'), [0, null]);
  console.log(`${source} installs, runs and has its types.`);
}

const folder = mkdtempSync(join(tmpdir(), 'mbmp-package-'));
try {
  const [{ filename, files }] = JSON.parse(run('.', 'npm', 'pack', '--json', '--pack-destination', folder));
  const strays = files.filter(
    ({ path }) => !/^(package\.json|README\.md|dist\/[^.].*\.(js|d\.ts|wasm|html|css|svg))$/.test(path),
  );
  assert.deepEqual(strays, []);
  console.log(run('.', resolve('node_modules/.bin/publint'), 'run', join(folder, filename), '--strict'));
  await checkInstall(join(folder, 'tarball'), join(folder, filename));
  await checkInstall(
    join(folder, 'git'),
    `git+${pathToFileURL('.').href}#${run('.', 'git', 'rev-parse', 'HEAD').trim()}`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
