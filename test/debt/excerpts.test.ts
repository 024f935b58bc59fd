import { expect, test } from 'vitest';
import { debtWorld } from './run.ts';
import { LEAK, moduleOf } from './script.ts';

test('a verifier sees the definitions that a claim calls, far from its quote or in an import, and no others', async () => {
  const filler = '// filler\n'.repeat(500);
  const { night } = await debtWorld({
    'src/store.js': 'export function set(key) {\n  evict(key);\n}\nexport function other() {\n  unrelated();\n}\n',
    [LEAK.path]: `import * as cache from './store.js';\n${filler}${moduleOf(LEAK.code)}${filler}function set() {\n  farAway();\n}\n`,
  });
  const { text } = (await night()).questions.find(({ pass }) => pass === 'verify');
  expect(text).toContain('   2|  evict(key);');
  expect(text).toMatch(/⋮\n1005\|function set\(\) \{\n1006\| {2}farAway/);
  expect(text).not.toContain('unrelated');
  expect(text).toMatch(/Today is \d{4}-/);
});
