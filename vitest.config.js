import { defineConfig } from 'vitest/config';

/** A file that mocks a module needs modules of its own. The others share theirs, loaded and compiled once. */
const MOCKING = ['test/sinks/websocket/server.test.ts'];
const test = { testTimeout: 60_000, hookTimeout: 60_000, server: { deps: { external: [/\/dist\//] } } };

export default defineConfig({
  test: {
    // Many tests wait on the clock, so two cores serve three at a time.
    maxWorkers: 3,
    globalSetup: 'test/support/quick-start.ts',
    projects: [
      { test: { ...test, name: 'shared', include: ['test/**/*.test.ts'], exclude: MOCKING, isolate: false } },
      { test: { ...test, name: 'mocking', include: MOCKING } },
    ],
  },
});
