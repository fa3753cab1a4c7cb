import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/conformance/**', 'test/package/**'],
          testTimeout: 120_000,
          globalSetup: 'test/support/skips.ts',
        },
      },
      {
        test: {
          name: 'fuzz',
          include: ['test/fuzz/*.test.ts'],
          env: { PERMTREE_FUZZ: 'long' },
          testTimeout: 3_600_000,
        },
      },
      { test: { name: 'conformance', include: ['test/conformance/**/*.test.ts'], testTimeout: 120_000 } },
      // Packing rebuilds dist/, so these take turns.
      {
        test: { name: 'package', include: ['test/package/**/*.test.ts'], testTimeout: 900_000, fileParallelism: false },
      },
    ],
  },
});
