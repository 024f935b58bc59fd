import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { reindent, withinDiff } from '../../lib/review/evidence/anchor.ts';

it('gives a part of the range that lies in one hunk, whenever there is one', async () => {
  const gapsAndSizes = fc.array(fc.tuple(fc.integer({ min: 1, max: 20 }), fc.nat(12)), { maxLength: 5 });
  await fc.assert(
    fc.property(gapsAndSizes, fc.integer({ min: 1, max: 120 }), fc.nat(40), (layout, start, length) => {
      let next = 0;
      const hunks = layout.map(([gap, newCount]) => {
        next += gap + newCount;
        return { oldStart: 0, oldCount: 0, newStart: next - newCount, newCount, marks: '+'.repeat(newCount) };
      });
      const hunkAt = (line) =>
        hunks.findIndex(({ newStart, newCount }) => line >= newStart && line < newStart + newCount);
      const range = { start, end: start + length };
      const shown = withinDiff(hunks, 'RIGHT', range);

      expect(shown !== undefined).toBe(
        Array.from({ length: length + 1 }, (_, at) => hunkAt(start + at)).some((at) => at >= 0),
      );
      expect(withinDiff(hunks, 'LEFT', range)).toBeUndefined();
      if (!shown) return;
      expect(hunkAt(shown.start)).toBeGreaterThanOrEqual(0);
      expect(hunkAt(shown.end)).toBe(hunkAt(shown.start));
      expect(shown.start >= range.start && shown.end <= range.end).toBe(true);
    }),
  );
});

it.each([
  ['keeps a suggestion that is indented', '    b();\n', '    a();', '    b();'],
  [
    'indents one that lost its indentation with its quote',
    'if (x) {\n  b();\n}',
    'a();',
    '    if (x) {\n      b();\n    }',
  ],
  ['indents only a first line that was trimmed', 'b();\n    c();', 'a();', '    b();\n    c();'],
  ['indents one whose quote kept its indentation', 'b();', '    a();', '    b();'],
  [
    'indents a block whose body would stand level with its head',
    'if x:\n    b()',
    '    a();',
    '    if x:\n        b()',
  ],
  ['keeps a deliberate outdent', '  b();', '    a();', '  b();'],
  ['keeps a deletion empty', '', 'a();', ''],
])('%s', (_, suggestion, quote, expected) => {
  expect(reindent(suggestion, quote, '    a();')).toBe(expected);
});
