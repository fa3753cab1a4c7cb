import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** Soak, limit, fuzz and long property runs, and the suites that wait for processes, locks or a browser. */
const SLOW = ['test/**/*.slow.test.ts'];

/** Tests import the source, which has no regular expressions until they are asked for, as in a bundle. */
const setupFiles = ['src/base/with-regex.ts'];

export default defineConfig({
  test: {
    // By default one core is left idle, which on two doubles the time.
    maxWorkers: availableParallelism(),
    projects: [
      {
        test: {
          name: 'unit',
          setupFiles,
          include: ['test/**/*.test.ts'],
          exclude: ['test/conformance/**', 'test/package/**', ...SLOW],
          // Loading the source anew for each file takes as long as its tests. A file that mocks a module must be slow.
          isolate: false,
          restoreMocks: true,
          unstubEnvs: true,
          testTimeout: 120_000,
          globalSetup: 'test/support/skips.ts',
        },
      },
      { test: { name: 'slow', setupFiles, include: SLOW, testTimeout: 120_000, globalSetup: 'test/support/skips.ts' } },
      {
        test: {
          name: 'fuzz',
          setupFiles,
          include: ['test/fuzz/*.test.ts'],
          env: { PERMTREE_FUZZ: 'long' },
          testTimeout: 3_600_000,
        },
      },
      { test: { name: 'conformance', setupFiles, include: ['test/conformance/**/*.test.ts'], testTimeout: 120_000 } },
      // Packing rebuilds dist/, so these take turns.
      {
        test: { name: 'package', include: ['test/package/**/*.test.ts'], testTimeout: 900_000, fileParallelism: false },
      },
    ],
  },
});
