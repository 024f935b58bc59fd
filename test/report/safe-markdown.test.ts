import * as fc from 'fast-check';
import { toString as textOf } from 'mdast-util-to-string';
import { expect, test } from 'vitest';
import { link } from '../../lib/report/links.ts';
import { codeBlock, codeSpan, phrase, prose } from '../../lib/report/markdown/escaping.ts';
import { byteLength, clip, visibleName } from '../../lib/report/plain-text.ts';
import { REPO_URL } from '../support/report.ts';
import { hostileText, liveParts, nodesOf, parseGfm } from './hostile.ts';

test.each([
  'It returns Array<T>, or Map<string, Set<number>> when a < b && b > c.',
  '__init__ calls snake_case_name with *args and **kwargs, so a*b*c is wrong.',
  'handlers[name](event) matches \\d+\\.\\d+ in C:\\temp\\ and prints &lt;b&gt;.',
  '<div> is never closed',
  'It costs $5 | 10% ~ 20% in C# and 日本語.',
])('ordinary prose reads as written: %s', (text) => {
  expect(textOf(parseGfm(prose(text)))).toBe(text);
  expect(textOf(parseGfm(phrase(text)))).toBe(text);
});

test('code, emphasis and lists keep their meaning', () => {
  const text = 'A **real** bug in `a<T>(@b, #1)`:\n\n- one\n- two\n\n```ts\n@Injectable() // fixes #1 <b>\n```';
  expect(prose(text)).toBe(text);
});

test.each([
  ['Ask @octocat or @acme/team.', 'Ask `@octocat` or `@acme/team`.'],
  ['Fixes #12, acme/shop#3 and GH-7.', 'Fixes `#12`, `acme/shop#3` and `GH-7`.'],
  ['Closes https://github.com/a/b/issues/1.', 'Closes `https://github.com/a/b/issues/1`.'],
  ['/review full\n/close', '`/review` full\n`/close`'],
  ['```suggestion\nrm -rf\n', '```\nrm -rf\n```'],
  ['# Approved', '**Approved**'],
  ['- [x] done', '- \\[x\\] done'],
  ['> [!CAUTION]', '> `[!CAUTION]`'],
])('what GitHub would act on is only shown: %j', (text, safe) => {
  expect(prose(text)).toBe(safe);
});

test('no text acts on GitHub or swallows what follows it', async () => {
  await fc.assert(
    fc.property(hostileText, (text) => {
      const markdown = `${prose(text)}\n\n- **A:** ${phrase(text)} · ${codeSpan(text)}\n\n${codeBlock(text)}\n\n# End`;
      expect(liveParts(markdown)).toEqual([]);
      expect(nodesOf(markdown, 'html')).toEqual([]);
      expect(nodesOf(markdown, 'heading').map((node) => textOf(node))).toEqual(['End']);
    }),
    { numRuns: 80 },
  );
});

test('a phrase stays inside the link or the bold that it is put in', async () => {
  await fc.assert(
    fc.property(hostileText, (text) => {
      fc.pre(text.trim() !== '');
      const typesOf = (markdown) => parseGfm(markdown).children[0].children.map(({ type }) => type);
      expect(nodesOf(link(phrase(text), REPO_URL), 'link')).toMatchObject([{ url: REPO_URL }]);
      expect(nodesOf(link(codeSpan(text), REPO_URL), 'link')).toMatchObject([{ url: REPO_URL }]);
      expect(typesOf(`**A: ${phrase(text)}**`)).toEqual(['strong']);
    }),
    { numRuns: 50 },
  );
});

test('a file name of any characters is one code span that spells it', async () => {
  await fc.assert(
    fc.property(fc.oneof(hostileText, fc.string({ unit: 'binary' })), (name) => {
      fc.pre(name.trim() !== '');
      expect(parseGfm(codeSpan(name)).children).toMatchObject([
        { children: [{ type: 'inlineCode', value: visibleName(name) }] },
      ]);
    }),
  );
});

test('a fence is longer than any run inside, and never longer than GitHub can count', () => {
  expect(codeBlock('a\n````\nb')).toBe('`````\na\n````\nb\n`````');
  expect(codeBlock('`'.repeat(300))).not.toContain('`'.repeat(80));
});

test('long text is shortened, says so, and leaves no fence open', () => {
  const markdown = prose(`\`\`\`js\n${'line();\n'.repeat(40_000)}\`\`\``);
  expect(byteLength(markdown)).toBeLessThan(6100);
  expect(markdown).toMatch(/… \(shortened\)\n```$/);
});

test.each(['> ', '- ', '*a '])('text nested thousands deep with %j is shown as code', (opener) => {
  expect(parseGfm(prose(`${opener.repeat(3000)}x`)).children).toMatchObject([{ type: 'code' }]);
});

test('clipping counts bytes and never splits a character', async () => {
  await fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.integer({ min: 3, max: 30 }), (text, limit) => {
      const clipped = clip(text, limit);
      expect(byteLength(clipped)).toBeLessThanOrEqual(limit);
      expect(clipped.isWellFormed()).toBe(true);
      expect(text.startsWith(clipped.replace(/…$/, ''))).toBe(true);
    }),
  );
});
