import { expect, test } from 'vitest';
import { wrap } from '../../lib/report/terminal/wrap.ts';

test('rows are measured by what a terminal shows', () => {
  expect(wrap('👍🏽 👍🏽 ab', 5)).toEqual(['👍🏽 👍🏽', 'ab']);
});

test('a path stays whole, also in a script without spaces, and a list item hangs', () => {
  expect(wrap('- 日本語src/long/path.ts日本', 8)).toEqual(['- 日本語', '  src/long/path.ts', '  日本']);
});
