import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { findQuote, squeeze } from '../../lib/review/evidence/quotes.ts';

const file = [
  'function a() {',
  '  return total;',
  '}',
  '',
  'function b() {',
  '  const x = price * count;',
  '  return total;',
  '}',
];

it('corrects the line from the quote', () => {
  expect(findQuote(file, 'const x = price * count;', 2)).toEqual({ start: 6, end: 6, whole: true });
});

it('takes the occurrence nearest to the claimed line', () => {
  expect([1, 8].map((near) => findQuote(file, 'return total;', near).start)).toEqual([2, 7]);
});

it('finds a quote that was copied with its numbers or marks', () => {
  expect(findQuote(file, '+   6|  const x = price * count;\n    7|  return total;', 1)).toMatchObject({
    start: 6,
    end: 7,
  });
  expect(findQuote(file, '+  const x = price * count;', 1)).toMatchObject({ start: 6, end: 6 });
});

it('says when a quote is only part of a line', () => {
  expect(findQuote(file, 'price * count', 6)).toEqual({ start: 6, end: 6, whole: false });
});

it.each(['', '  \n', 'x', '}', 'const x = price + count;', 'function a() {\n...\n}'])('does not find %j', (quote) => {
  expect(findQuote(file, quote, 5)).toBeUndefined();
});

it('finds any run of lines at its own place, and never lines that lack the quote', async () => {
  const line = fc.stringMatching(/^ {0,4}[a-c]{6}[ a-c(){};]{0,8}$/);
  await fc.assert(
    fc.property(
      fc.array(line, { minLength: 1, maxLength: 30 }),
      fc.nat(),
      fc.nat(3),
      fc.nat(40),
      (lines, at, extra, near) => {
        const start = at % lines.length;
        const quoted = lines.slice(start, start + extra + 1);
        const quote = quoted.map((text) => text.trim()).join('\r\n');
        expect(findQuote(lines, quote, start + 1)).toEqual({
          start: start + 1,
          end: start + quoted.length,
          whole: true,
        });
        const found = findQuote(lines, quote, near);
        expect(squeeze(lines.slice(found.start - 1, found.end).join(''))).toContain(squeeze(quote));
      },
    ),
  );
});
