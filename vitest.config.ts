import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/environment.ts'],
    tags: [{ name: 'slow', description: 'Further runs of the whole pipeline, for which five minutes leave no room.' }],
    testTimeout: 120_000,
    hookTimeout: 180_000,
    // Most tests wait on child processes and loopback servers, so two workers pay off even on two cores.
    maxWorkers: Math.max(2, availableParallelism() - 1),
  },
});
