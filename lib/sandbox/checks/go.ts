import { posix } from 'node:path';
import type { Language } from './command.ts';

export const go: Language = {
  sources: /\.go$/,
  manifests: ['go.mod'],
  tests: /_test\.go$/,

  // Vet compiles every package and its tests, so it is the type checker too.
  analysers: async ({ folder }) => [{ kind: 'types', folder, program: 'go vet ./...' }],

  async tester({ folder }, tests) {
    const paths = [...new Set(tests.map(posix.dirname))];
    return paths.length > 0 ? { kind: 'tests', folder, program: 'go test -count=1 -vet=off', paths } : undefined;
  },
};
