import * as fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeWide, decodeWindows1252 } from '../../lib/repo/text/encodings.ts';

test('every byte of Windows-1252 reads as iconv reads it', () => {
  const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  expect(decodeWindows1252(bytes)).toBe(iconv.decode(bytes, 'windows-1252'));
});

test.each(['utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])('any text comes back from %s', async (encoding) => {
  await fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), (text) => {
      expect(decodeWide(iconv.encode(text, encoding, { addBOM: true }), encoding)).toBe(text);
    }),
  );
});
