import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { htmlReport } from '../../lib/report/html/html-report.ts';
import { launchBrowser, noBrowser } from '../support/browser.ts';
import { sampleFile, sampleFinding, samplePass, sampleQuestion, sampleReport } from '../support/report.ts';
import { reportFullOf } from './hostile.ts';

const report = sampleReport({
  findings: [
    sampleFinding({ title: 'Overrun' }),
    sampleFinding({
      title: 'Caller',
      path: 'src/checkout.ts',
      severity: 'critical',
      category: 'security',
      inDiff: false,
    }),
    sampleQuestion({ title: 'Cents', side: 'LEFT' }),
    sampleFinding({ title: 'Refuted', route: 'drop', reason: 'A guard prevents it.' }),
  ],
  passes: [samplePass(), samplePass({ pass: 'verify', startedAt: samplePass().startedAt + 12_000, ms: 4000 })],
});

test('a huge diff gives a bounded page that still shows the lines of each finding', () => {
  const after = Array.from({ length: 5000 }, (_, line) => `line ${line + 1} ${'x'.repeat(60)}`);
  const hunks = [{ oldStart: 0, oldCount: 0, newStart: 1, newCount: 5000, marks: '+'.repeat(5000) }];
  const files = Array.from({ length: 3000 }, (_, n) => sampleFile({ path: `${n}.ts`, before: [], after, hunks }));
  const page = htmlReport(sampleReport({ findings: [sampleFinding({ path: '2999.ts', line: 4900 })] }), files);
  expect(page.length).toBeLessThan(2_000_000);
  expect(page).toMatch(
    /lines of the diff not shown.*line 4900 x+<\/span><\/div><article.*more files with no findings/s,
  );
});

test("a notebook's diff shows its cells and not their outputs", () => {
  const after = ['"image/png": "iVBORw0K",', '"source": [', '"\\n",', '"plot(xs)"'];
  const hunks = [{ oldStart: 0, oldCount: 0, newStart: 1, newCount: 4, marks: '++++' }];
  const cells = { before: [], after: ['', '', '', 'plot(xs)'] };
  const page = htmlReport(sampleReport(), [sampleFile({ path: 'a.ipynb', before: [], after, cells, hunks })]);
  expect(page).toMatch(/>2 lines of the diff not shown.*plot\(xs\)/s);
  expect(page).not.toContain('iVBORw0K');
});

describe.skipIf(noBrowser)('in a browser', () => {
  let browser;
  let page;
  const complaints = [];
  const shown = () => page.locator('.finding:visible h3').allTextContents();

  beforeAll(async () => {
    browser = await launchBrowser();
    page = await browser.newPage();
    await page.route('**', (route) => route.abort());
    page.on('request', (request) => request.url().startsWith('data:') || complaints.push(request.url()));
    page.on('console', (message) => complaints.push(message.text()));
    page.on('pageerror', (error) => complaints.push(error.message));
  });
  afterAll(() => browser?.close());

  function open(html = htmlReport(report, [sampleFile()])) {
    complaints.length = 0;
    return page.goto(`data:text/html;base64,${Buffer.from(html).toString('base64')}`);
  }

  test('each finding sits under its line, on its side of the diff', async () => {
    await open();
    const above = (id) => page.locator(`.row:has(+ #${id})`).textContent();
    expect(await above('finding-1')).toContain('i <= items.length');
    expect(await above('finding-3')).toContain('return sum / 100');
    expect(complaints).toEqual([]);
  });

  test('a defect that was there before the change stands in its own section, whatever the filters say', async () => {
    const old = sampleFinding({ title: 'Old leak', route: 'drop', preExisting: true });
    await open(htmlReport({ ...report, findings: [old, ...report.findings] }, [sampleFile()]));
    await page.getByRole('searchbox').fill('guard');
    expect(await page.locator('#pre-existing .finding:visible h3').allTextContents()).toEqual(['Old leak']);
    expect(await page.locator('#findings, #diff').getByText('Old leak').count()).toBe(0);
    expect(await page.getByRole('status').textContent()).toBe('Showing 0 of 4.');
    expect(complaints).toEqual([]);
  });

  test('filters narrow the findings, and dropped ones appear on request with their reason', async () => {
    await open();
    expect(await shown()).toEqual(['Overrun', 'Cents', 'Caller']);
    await page.getByLabel('Dropped').check();
    expect(await page.locator('.index .reason:visible').textContent()).toBe('A guard prevents it.');
    await page.getByLabel('Severity').selectOption('major');
    expect(await shown()).toEqual(['Overrun', 'Refuted']);
    await page.getByRole('searchbox').fill('GUARD');
    expect(await shown()).toEqual(['Refuted']);
    await page.getByLabel('Category').selectOption('security');
    expect(await page.getByRole('status').textContent()).toBe('Showing 0 of 4.');
  });

  test('the keyboard moves between findings and reaches the search', async () => {
    await open();
    for (const key of 'jjjk') await page.keyboard.press(key);
    expect(await page.locator(':focus h3').textContent()).toBe('Cents');
    await page.keyboard.type('/checkout');
    expect(await shown()).toEqual(['Caller']);
  });

  test('the theme follows the system until the button says otherwise', async () => {
    const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
    await page.emulateMedia({ colorScheme: 'dark' });
    await open();
    expect(await background()).toBe('rgb(18, 20, 23)');
    await page.getByRole('button', { name: 'Dark' }).press('Enter');
    expect(await background()).toBe('rgb(247, 246, 243)');
  });

  test('the timeline draws each pass to scale', async () => {
    await open();
    const bars = await page.$$eval('.pass rect', (rects) =>
      rects.map((r) => [r.x.baseVal.value, r.width.baseVal.value]),
    );
    expect(bars).toEqual([
      [0, 750],
      [750, 250],
    ]);
  });

  test('hostile text in every field stays text, and fits a phone', async () => {
    const text = `"'></title></script></style><img src=x onerror=alert(1)><script>alert(2)</script>\`<i>\`${'w'.repeat(150)}`;
    const file = sampleFile({ path: text, oldPath: text, status: 'renamed', after: Array(8).fill(text) });
    await page.setViewportSize({ width: 360, height: 700 });
    await open(htmlReport({ ...reportFullOf(text), base: text, head: text }, [file], { label: text }));
    expect(await page.locator('img, i, [onerror], main script').count()).toBe(0);
    expect(await page.locator('.file > summary .path').textContent()).toBe(text);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
    expect(complaints).toEqual([]);
  });

  test('the policy would stop a script that got in', async () => {
    await open(htmlReport(report, []).replace('<main>', '<main><script>document.title = "ran"</script>'));
    expect(await page.title()).not.toBe('ran');
    expect(complaints.join()).toContain('Content Security Policy');
  });
});
