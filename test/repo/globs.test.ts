import { expect, it } from 'vitest';
import { globMatcher } from '../../lib/repo/globs.ts';

it.each([
  [['*.md'], 'docs/deep/a.md', true],
  [['docs'], 'docs/deep/a.md', true],
  [['docs/'], 'web/docs/a.md', true],
  [['/docs'], 'web/docs/a.md', false],
  [['docs/*'], 'docs/deep/a.md', false],
  [['docs/**'], 'docs/.hidden/a.md', true],
  [['**/*.{js,ts}'], 'a.ts', true],
  [['docs', '!docs/keep.md'], 'docs/keep.md', false],
  [[], 'a.js', false],
])('%j against %s is %s', (patterns, path, expected) => {
  expect(globMatcher(patterns)(path)).toBe(expected);
});
