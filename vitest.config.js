import { dirname, join, relative, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

/** A file that mocks a module needs modules of its own. The others share theirs, loaded and compiled once. */
const MOCKING = ['test/sinks/websocket/server.test.ts'];
const test = {
  // NumPy would otherwise start a spinning thread for each core.
  env: { OPENBLAS_NUM_THREADS: '1' },
  testTimeout: 60_000,
  hookTimeout: 60_000,
  server: { deps: { external: [/\/dist\//] } },
};

/** Vitest reaches each imported name through a getter, which slows numeric code. Node runs the built modules as they are. */
const builtModules = {
  name: 'built-modules',
  enforce: 'pre',
  resolveId(specifier, importer) {
    if (!importer || !specifier.startsWith('.')) return null;
    const path = relative(import.meta.dirname, resolve(dirname(importer), specifier));
    const isBuilt = /^(src|simulator)[\\/].*\.js$/.test(path) && !/[\\/]assembly[\\/]/.test(path);
    return isBuilt ? join(import.meta.dirname, 'dist', path) : null;
  },
};
// Watching needs the source itself, to know which tests a change bears on.
const plugins = process.argv.includes('run') ? [builtModules] : [];

export default defineConfig({
  test: {
    // Many tests wait on the clock, so two cores serve three at a time.
    maxWorkers: 3,
    globalSetup: ['test/support/fresh-build.ts', 'test/support/quick-start.ts'],
    projects: [
      {
        plugins,
        test: { ...test, name: 'shared', include: ['test/**/*.test.ts'], exclude: MOCKING, isolate: false },
      },
      { test: { ...test, name: 'mocking', include: MOCKING } },
    ],
  },
});
