import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { FORMATS } from '../../lib/secrets/formats.ts';
import { maskSecrets } from '../../lib/secrets/mask.ts';
import { ALL_SECRETS, LINES, leaksIn, noise, privateKey } from './made-up.ts';

test('every format has a sample, and a leak of any sample would be seen', () => {
  expect(FORMATS.filter(({ pattern }) => ALL_SECRETS.search(pattern) < 0)).toEqual([]);
  expect(LINES.filter(({ line }) => leaksIn(line).length === 0)).toEqual([]);
});

test('only the value is masked, and masking again changes nothing', () => {
  const masked = LINES.map((each) => each.masked);
  expect(LINES.map(({ line }) => maskSecrets(line))).toEqual(masked);
  expect(masked.map(maskSecrets)).toEqual(masked);
});

test.each([
  ['a JSON string', (text) => JSON.stringify(text)],
  ['a string inside a string', (text) => JSON.stringify(JSON.stringify(text))],
  ['the lines of a notebook', (text) => JSON.stringify({ source: text.split(/(?<=\n)/) }, null, 1)],
  ['coloured output', (text) => text.replace(/.+/g, '\x1b[31m$&\x1b[0m')],
  ['a log', (text) => text.replace(/.+/g, 'INFO deploy: $&')],
  ['a comment', (text) => text.replace(/.+/g, '// $& # secretlint-disable-line')],
  ['a file with lone carriage returns', (text) => text.replaceAll('\n', '\r')],
])('every format is masked in %s', (_, written) => {
  expect(leaksIn(maskSecrets(written(ALL_SECRETS)))).toEqual([]);
});

test('a line is masked alike among any others and behind any prefix', () => {
  const plain = ['', 'aws_secret_access_key =', 'return a + b;'].map((line) => ({ line, masked: line }));
  const body = [`M${noise(63, 'b')}`, `+${noise(63, 'c')}`].map((line) => ({ line, masked: '[secret]' }));
  const row = fc.tuple(
    fc.constantFrom('', '+', '-', ' ', '12\t', '  7 | ', '12 +', 'a.ts:3: '),
    fc.constantFrom(...LINES, ...plain, ...body),
  );
  const property = fc.property(fc.array(row), fc.constantFrom('\n', '\r\n'), (rows, end) => {
    const text = (key) => rows.map(([prefix, each]) => prefix + each[key]).join(end);
    expect(maskSecrets(text('line'))).toBe(text('masked'));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a private key is masked whole, in part and inside a string', () => {
  const lines = privateKey.trim().split('\n');
  const masked = lines.map((line) => (line.startsWith('-----') ? line : '[secret]'));
  expect(maskSecrets(lines.join('\n'))).toBe(masked.join('\n'));
  expect(maskSecrets(JSON.stringify(lines.join('\n')))).toBe(JSON.stringify(masked.join('\n')));
  for (const [start, end] of [
    [0, 3],
    [4, 7],
    [9, lines.length],
  ]) {
    const shown = (all) =>
      all
        .slice(start, end)
        .map((line, index) => `${index + 1} | ${line}`)
        .join('\n');
    expect(maskSecrets(shown(lines))).toBe(shown(masked));
  }
});

test.each([25, 26])("a key's padded last line of %i bytes is masked with no other line in sight", (length) => {
  expect(maskSecrets(`12|${Buffer.from(noise(length)).toString('base64')}`)).toBe('12|[secret]');
});

test('code, hashes, paths and variables are left alone, even between the markers of a key', () => {
  const text = [
    `sha256: ${noise(64, 'a', '0123456789abcdef')}`,
    'src/main/java/org/acme/billing/invoices/InvoiceNumberGeneratorIT',
    'postgres://app:${PASSWORD}@db.acme.io/app',
    `const header = '${privateKey.split('\n')[0]}';`,
    'sendEverythingTo(stranger);',
  ].join('\n');
  expect(maskSecrets(text)).toBe(text);
});
