import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stillParses } from '../../../lib/repo/syntax/syntax-errors.ts';

describe('stillParses', () => {
  it('accepts any text that is left as it was', async () => {
    const paths = fc.constantFrom('a.ts', 'a.py', 'a.rb');
    await fc.assert(
      fc.asyncProperty(paths, fc.string({ unit: 'binary' }), (path, text) => stillParses(path, text, text)),
    );
  });

  it.each([
    ['a sound edit', 'a.py', 'a = 1', 'a = 2', true],
    ['an unclosed bracket', 'a.py', 'a = 1', 'a = (2', false],
    ['an error that was there before', 'a.ts', 'let a = = 1;', 'let b;\nlet a = = 1;', true],
    ['a second error', 'a.ts', 'let a = = 1;', 'let a = = 1;\nlet b = = 2;', false],
    ['broken JSON', 'a.json', '{"a":1}', '{"a":1,}', false],
    ['JSON that had comments before', 'tsconfig.json', '// a\n{}', '// b\n{}', true],
    ['plain text', 'a.md', 'a', '}{', true],
  ])('judges %s', async (_, path, before, after, expected) => {
    expect(await stillParses(path, before, after)).toBe(expected);
  });
});
