import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

// These seldom start git, so they can share a process. The others would be slowed by forking one that has grown large.
const LIGHT = 'test/{budget,config,model,pipeline,report,store,tickets,local/anthropic,repo/syntax}/*.test.ts';

/** These files are short but take minutes. Started late, one would run on alone. */
const isLong = ({ moduleId }: TestSpecification) => Number(/test\/(pull|e2e|faults)\//.test(moduleId));

class LongFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: 'heavy', include: ['test/**/*.test.ts'], exclude: [LIGHT] } },
      { extends: true, test: { name: 'light', include: [LIGHT], isolate: false } },
    ],
    sequence: { sequencer: LongFirst },
    setupFiles: ['test/support/environment.ts'],
    tags: [
      {
        name: 'slow',
        description: 'Long runs of the pipeline and the command, which `npm run test:quick` leaves out.',
      },
    ],
    testTimeout: 120_000,
    hookTimeout: 180_000,
    // Most tests wait on child processes and loopback servers, so three workers pay off even on two cores.
    maxWorkers: Math.max(3, availableParallelism() - 1),
  },
});
