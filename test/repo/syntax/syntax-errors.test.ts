import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stillParses, syntaxErrors } from '../../../lib/repo/syntax/syntax-errors.ts';

describe('syntaxErrors', () => {
  it('names the line of a stray token and of a missing one', async () => {
    expect(await syntaxErrors('a.ts', 'const a = 1;\nconst b = = 2;\nconst c = 3;')).toEqual([2]);
    expect(await syntaxErrors('A.java', 'class A {\n  int a = 1\n}')).toEqual([2]);
  });

  it('is silent on sound code and on plain text', async () => {
    expect(await syntaxErrors('a.c', '#define A 1')).toEqual([]);
    expect(await syntaxErrors('a.txt', '}{')).toEqual([]);
  });

  it('takes any text', async () => {
    const property = fc.asyncProperty(
      fc.constantFrom('a.ts', 'a.py', 'a.rb'),
      fc.string({ unit: 'binary' }),
      async (path, text) => {
        for (const line of await syntaxErrors(path, text))
          expect(line).toBeLessThanOrEqual(text.split('\n').length + 1);
        expect(await stillParses(path, text, text)).toBe(true);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

describe('stillParses', () => {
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
