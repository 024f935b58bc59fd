import { expect, test } from 'vitest';
import { forbiddenPath } from '../../lib/pull/fix/paths.ts';

test.for([
  ['.github/workflows/ci.yml', 'workflow'],
  ['src/AGENTS.md', 'rule file'],
  ['src/../a.js', 'not a plain path'],
  ['src/keys/a.js', 'fix.protect'],
  ['other/a.js', 'not among the files'],
])('a patch that a task hands back may not write %s', async ([path, why]) => {
  expect(await forbiddenPath(['src/a.js', path], ['src/keys'], ['src/**'])).toContain(why);
});

test('names that only a new file may not have are for the task to judge', async () => {
  expect(await forbiddenPath(['src/aux.c', 'src/a.js', 'Src/b.js'], [])).toBeUndefined();
});
