import * as fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { debtHtml } from '../../lib/debt/render/html.ts';
import { debtMarkdown, isShown, ticksIn } from '../../lib/debt/render/markdown.ts';
import { debtText } from '../../lib/debt/render/text.ts';
import { withTrouble } from '../../lib/debt/render/trouble.ts';
import { DebtReport } from '../../lib/debt/report.ts';
import { totalUsage } from '../../lib/findings/usage.ts';
import { hostileText, liveParts } from '../report/hostile.ts';
import { launchBrowser, noBrowser } from '../support/browser.ts';

const issue = { repoUrl: 'https://github.example/acme/shop', ticks: {} };
const idOf = (n) => String(n).padStart(10, '0');

/** `text` in every field that a model or a repository can write, and `count` entries in every list. */
function reportOf(text, count = 1) {
  const many = (make) => Array.from({ length: count }, (_, n) => make(n));
  const named = (n) => ({ id: idOf(n), title: text, path: text });
  const fixed = { line: 3, kind: 'design', impact: 'high', effort: 'days', commit: 'abc', since: '2026-01-01' };
  const states = { stale: false, verdict: 'confirmed', dismissed: false, state: 'new' };
  const evidence = many(() => ({ path: text, line: 3, quote: text })).slice(0, 6);
  return DebtReport.parse({
    ...{ schemaVersion: 1, status: 'partial', commit: 'abc', date: '2026-12-01', modelRan: true, unverified: [] },
    items: many((n) => ({ ...named(n), ...fixed, ...states, body: text, fix: text, evidence })),
    resolved: many((n) => named(n + 1000)),
    dismissed: many((n) => named(n + 2000)),
    hotspots: many((n) => ({
      path: `${n % 40}/${text}`,
      lines: n + 9,
      complexity: 1,
      changes: 1,
      dependants: 1,
      heat: 1,
    })),
    todos: { total: count, dated: count, oldest: many(() => ({ path: text, line: 1, text, since: '2020-01-01' })) },
    outdated: many(() => ({ path: text, name: text, wanted: text, latest: text })),
    followUps: many((pull) => ({ pull, title: text })),
    trend: [{ date: '2026-12-01', open: count, analysed: 1 }],
    coverage: { files: count + 1, analysed: 1, notAnalysed: many(() => ({ path: text, reason: text })) },
    usage: totalUsage([]),
    calls: [],
    problems: [text],
    notices: [text],
  });
}

test('no text can act on GitHub, or add, tick or hide a box', async () => {
  const forged = `\n- [x] <!-- debt:${idOf(0)} -->\n`;
  await fc.assert(
    fc.property(hostileText, hostileText, (before, after) => {
      const body = debtMarkdown(reportOf(before + forged + after), { issue });
      expect(liveParts(body)).toEqual(['task', 'mermaid', 'task']);
      expect(ticksIn(body)).toEqual({ [idOf(0)]: false, [idOf(2000)]: true });
    }),
    { numRuns: 12 },
  );
});

test('an oversize report fits an issue and keeps its top ten', () => {
  const body = debtMarkdown(reportOf('long '.repeat(300), 40), { issue });
  expect(body.length).toBeLessThan(65_536);
  expect(Object.keys(ticksIn(body))).toContain(idOf(9));
});

test('a box ticked since the report began stays ticked, and a later day alone is no reason to edit', () => {
  const report = reportOf('text');
  const body = debtMarkdown(report, { issue: { ...issue, ticks: { [idOf(0)]: true } } });
  expect(ticksIn(body)[idOf(0)]).toBe(true);
  expect(isShown({ ...report, date: '2026-12-02', resolved: [] }, body)).toBe(true);
  expect(isShown({ ...report, items: [] }, body)).toBe(false);
});

test('trouble is said once above the last report, which keeps its ticks, until the next report replaces it', () => {
  const report = reportOf('text');
  const body = debtMarkdown(report, { issue }).replaceAll('\n', '\r\n');
  const failed = withTrouble(body, { kind: 'failed', night: 'first' });
  expect(withTrouble(failed, { kind: 'failed', night: 'second' })).toBe(failed);
  const misconfigured = withTrouble(failed, { kind: 'misconfigured', branch: '@main' });
  expect(misconfigured.match(/No report.*/g)).toEqual([expect.stringContaining('`@main` is not valid')]);
  expect(misconfigured.endsWith(body.slice(body.indexOf('## ')))).toBe(true);
  expect(isShown(report, misconfigured)).toBe(false);
});

test('no text can steer a terminal', () => {
  expect(debtText(reportOf('\x1b[2J\n::error::x'))).not.toMatch(/^\s*::|(?!\n)\p{Cc}/mu);
});

describe.skipIf(noBrowser)('in a browser', () => {
  test('hostile text stays text, and the treemap has a box for each file', async () => {
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const complaints = [];
    page.on('console', (message) => complaints.push(message.text()));
    const text = '"></title></svg><img src=x onerror=alert(1)><script>alert(1)</script>';
    await page.setContent(debtHtml(reportOf(text, 60)));
    expect(await page.locator('img, main script').count()).toBe(0);
    expect(await page.locator('h3').first().textContent()).toBe(`1. ${text}`);
    expect(await page.locator('.treemap rect').count()).toBe(60);
    expect(complaints).toEqual([]);
  });
});
