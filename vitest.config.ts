import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

// These seldom start git, so they can share a process. The others would be slowed by forking one that has grown large.
const LIGHT = 'test/{budget,config,model,pipeline,report,store,tickets,local/anthropic,repo/syntax}/*.test.ts';

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: 'heavy', include: ['test/**/*.test.ts'], exclude: [LIGHT] } },
      { extends: true, test: { name: 'light', include: [LIGHT], isolate: false } },
    ],
    setupFiles: ['test/support/environment.ts'],
    tags: [
      {
        name: 'slow',
        description: 'Long runs of the pipeline and the command, which `npm run test:quick` leaves out.',
      },
    ],
    testTimeout: 120_000,
    hookTimeout: 180_000,
    // Most tests wait on child processes and loopback servers, so two workers pay off even on two cores.
    maxWorkers: Math.max(2, availableParallelism() - 1),
  },
});
