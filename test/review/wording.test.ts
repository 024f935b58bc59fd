import { expect, it } from 'vitest';
import { isPlaceholder } from '../../lib/review/evidence/wording.ts';

it.each([
  '',
  '...',
  'test',
  'Test comment 1',
  'TODO',
  'placeholder',
  '<title goes here>',
  'N/A',
  'null',
  '`foo`',
  'This is a test comment to see if inline posting reaches the pull request.',
  'Lorem ipsum dolor sit amet, consectetur adipiscing elit.',
  'No issues found in this file.',
  'LGTM',
])('takes %j for a placeholder', (text) => {
  expect(isPlaceholder(text)).toBe(true);
});

it.each([
  'Test never awaits the promise',
  'Placeholder key ships to production',
  'This is a test that cannot fail.',
  'Off by one',
  'No null check',
  '`comment.body` can be null',
  'No test for `post`',
  '空のカートでゼロ除算になる',
])('takes %j for a finding', (text) => {
  expect(isPlaceholder(text)).toBe(false);
});
