// The tests start the command and its threads hundreds of times, and much of each start goes in finding and parsing
// modules. So those starts run a copy of dist/ whose entries are bundled. The tests of the examples run dist/ itself.
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import type { TestProject } from 'vitest/node';
import { projectPath } from './environment.js';

const ENTRIES = {
  'src/cli/main': 'test/support/quick-main.js',
  'src/runtime/commands/thread-worker': 'dist/src/runtime/commands/thread-worker.js',
  'src/sources/simulator-worker': 'dist/src/sources/simulator-worker.js',
};
const BUNDLED = ['commander', 'prom-client', 'rxjs', 'yaml', 'zod'];
const REQUIRE =
  "import nodeModule from 'node:module'; const require = nodeModule.createRequire(import.meta.url);";

/** Only from a namespace can the bundler leave out what is unused, such as zod's sixty languages. */
const zodAsNamespace: Plugin = {
  name: 'zod-as-namespace',
  setup: (bundler) =>
    bundler.onLoad({ filter: /[\\/]dist[\\/](src|simulator)[\\/]/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace('import { z } from "zod"', 'import * as z from "zod"'),
    })),
};

export default async function setUp(project: TestProject) {
  const root = mkdtempSync(join(tmpdir(), 'mbmp-'));
  for (const name of ['dist', 'package.json'])
    cpSync(projectPath(name), join(root, name), { recursive: true });
  symlinkSync(projectPath('node_modules'), join(root, 'node_modules'), 'junction');
  const { dependencies, optionalDependencies } = JSON.parse(
    readFileSync(projectPath('package.json'), 'utf8'),
  );
  const libraries = Object.keys({ ...dependencies, ...optionalDependencies });
  // Built together, the entries would share their code through many small files again.
  for (const [out, entry] of Object.entries(ENTRIES)) {
    await build({
      entryPoints: [{ in: projectPath(entry), out }],
      outdir: join(root, 'dist'),
      bundle: true,
      splitting: true,
      platform: 'node',
      format: 'esm',
      minifyWhitespace: true,
      external: libraries.filter((name) => !BUNDLED.includes(name)),
      alias: { rxjs: projectPath('node_modules/rxjs/dist/esm/index.js') },
      plugins: [zodAsNamespace],
      banner: { js: REQUIRE },
    });
  }
  project.provide('bundled', join(root, 'dist/'));
  return () => rmSync(root, { recursive: true });
}
