import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { textReport } from '../../lib/report/terminal/text-report.ts';
import { sampleFinding, sampleQuestion, sampleReport } from '../support/report.ts';
import { reportFullOf } from './hostile.ts';

const report = sampleReport({
  findings: [sampleFinding(), sampleQuestion(), sampleFinding({ route: 'drop', title: 'Refuted' })],
  related: [{ path: 'src/checkout.ts', reason: 'calls total' }],
});

test('a review reads from the verdict, through each finding, to the cost', () => {
  expect(textReport(report, { width: 72 })).toMatchInlineSnapshot(`
    "1 major finding and 1 question for a human

    Keeps cart totals in cents.

    src/cart.ts:4  major  correctness
      The loop reads one item past the end
      With any cart, the last turn reads \`items[items.length]\`, which is
      undefined, so \`total\` throws.

      src/cart.ts:5
      │     sum += items[i].cents;

      Suggested change
      -   for (let i = 0; i <= items.length; i++) {
      +   for (let i = 0; i < items.length; i++) {

    Needs a human

    src/cart.ts:7  minor  compatibility
      \`total\` now returns cents
      It returned dollars before, and the package exports it.

      Question: Does any other service call \`total\`?
      What would settle it: A search of the services that depend on this
      package.

      src/cart.ts:7 (before this change)
      │   return sum / 100;

    1 of 1 file reviewed · 1 finding dropped · $0.31 · 1 min 23 s
    "
  `);
});

test('colour changes nothing but the colour', () => {
  const coloured = textReport(report, { color: true });
  expect(coloured).toContain('\x1b[33mmajor');
  expect(stripVTControlCharacters(coloured)).toBe(textReport(report));
});

test('prose is wrapped to the width, wide characters counting twice', () => {
  const rows = textReport(sampleReport({ summary: `${'word '.repeat(50)}\n${'語'.repeat(50)}` }), { width: 40 }).split(
    '\n',
  );
  expect(Math.max(...rows.map((row) => row.replaceAll('語', '..').length))).toBeLessThanOrEqual(40);
});

test('with no model, it says so and lists the related files', () => {
  expect(textReport({ ...report, modelRan: false })).toMatch(/^No model ran.*src\/checkout\.ts: calls total/s);
});

test('control characters in any field are spelled out', () => {
  const text = textReport({ ...reportFullOf('a\x1b]0;x\x07\x9b2J\r\b\u202eb'), modelRan: false }, { label: '\x1b[2J' });
  expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(text).toContain('a\\x1b]0;x\\x07');
});

test('no field can start a line with a command of GitHub Actions', () => {
  const text = textReport({ ...reportFullOf('::error::a\n  ::stop-commands::b\n##[error]c'), modelRan: false });
  expect(text).not.toMatch(/^\s*::|##\[/m);
});
