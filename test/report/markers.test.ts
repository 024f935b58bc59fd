import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { marker, readMarker } from '../../lib/report/comments/markers.ts';
import { hostileText, parseGfm } from './hostile.ts';

test('any key comes back as it went in, from one hidden line', async () => {
  await fc.assert(
    fc.property(fc.oneof(hostileText, fc.string({ unit: 'grapheme' })), (key) => {
      const body = `${marker('reply', key)}\n\nText`;
      expect(readMarker(body, 'reply')).toBe(key);
      expect(body.split('-->')).toHaveLength(2);
      expect(parseGfm(body).children.map(({ type }) => type)).toEqual(['html', 'paragraph']);
    }),
  );
});

test('a marker serves only its own purpose and version', () => {
  expect(readMarker(marker('review', 'a'), 'summary')).toBeUndefined();
  expect(readMarker('<!-- assay:v2:summary -->', 'summary')).toBeUndefined();
});

test('several markers may open a body, also after an edit has turned its line ends to CRLF', () => {
  expect(readMarker(`${marker('summary')}\r\n${marker('memory', 'm')}\r\n\r\nText`, 'memory')).toBe('m');
});

test.each(['```\n%\n```', '> %', 'Text\n\n%', '`%`', '    %', `${marker('finding', 'a')}\n\n\`\`\`\n%\n\`\`\``])(
  'a quoted marker is none: %j',
  (body) => expect(readMarker(body.replace('%', marker('summary')), 'summary')).toBeUndefined(),
);

test('a damaged key is no marker, and a bad purpose is refused', () => {
  expect(readMarker('<!-- assay:v1:reply:%E0 -->', 'reply')).toBeUndefined();
  expect(() => marker('a -->')).toThrow(/lower-case letters/);
});
