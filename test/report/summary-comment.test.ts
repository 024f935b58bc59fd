import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { readMarker } from '../../lib/report/comments/markers.ts';
import { progressComment } from '../../lib/report/comments/progress.ts';
import { summaryComment } from '../../lib/report/comments/summary.ts';
import { MAX_BODY_BYTES } from '../../lib/report/markdown/assemble.ts';
import { markdownReport } from '../../lib/report/markdown/markdown-report.ts';
import { byteLength } from '../../lib/report/plain-text.ts';
import { HEAD, REPO_URL, sampleFinding, sampleQuestion, sampleReport } from '../support/report.ts';
import { hostileText, liveParts, nodesOf, reportFullOf } from './hostile.ts';

const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const titled = (title, overrides = {}) => sampleFinding({ id: title.toLowerCase(), title, ...overrides });

test('a summary gives the verdict, then the findings, the question and the rest', () => {
  const report = sampleReport({
    findings: [sampleFinding(), sampleQuestion()],
    requirements: [{ ticket: 'SHOP-4', requirement: 'Totals are in cents.', status: 'met', note: 'See `total`.' }],
    followUps: [{ title: 'Test an empty cart', body: 'No test covers it.' }],
    files: [...sampleReport().files, { path: 'package-lock.json', status: 'skipped', reason: 'lockfile' }],
  });
  const options = { inline: [{ id: sampleFinding().id }], label: 'model answers are replayed' };
  expect(summaryComment(report, options)).toMatchInlineSnapshot(`
    "<!-- assay:v1:summary -->

    ### 1 major finding and 1 question for a human

    <sub>Note: model answers are replayed</sub>

    Keeps cart totals in cents.

    #### Commented inline

    - **Major:** The loop reads one item past the end · \`src/cart.ts:4\` · \`a1b2c3d4e5f60718\`

    #### Needs a human

    **Minor: \`total\` now returns cents** · \`src/cart.ts:7\` · \`c0ffee0000000001\`

    It returned dollars before, and the package exports it.

    **Question:** Does any other service call \`total\`?

    **What would settle it:** A search of the services that depend on this package.

    <details><summary>Evidence</summary>

    \`src/cart.ts:7\` (before this change)

    \`\`\`ts
      return sum / 100;
    \`\`\`

    </details>

    #### Requirements

    - **Met:** Totals are in cents. · \`SHOP-4\`
      See \`total\`.

    #### Follow-ups

    - **Test an empty cart**: No test covers it.

    <details><summary>1 of 2 files reviewed, 1 skipped</summary>

    Commit \`4ead111\`, compared with \`b45e000\`. Cost $0.31, took 1 min 23 s.

    - Skipped (lockfile): \`package-lock.json\`

    </details>"
  `);
});

test('each finding is in one section, and dropped or dismissed ones are in none', () => {
  const findings = [
    titled('Alpha'),
    titled('Bravo', { inDiff: false }),
    titled('Charlie', { state: 'open' }),
    titled('Delta', { state: 'partly-fixed' }),
    titled('Echo', { raisedIn: 'T1' }),
    titled('Foxtrot', { state: 'fixed', route: 'drop' }),
    titled('Golf', { route: 'drop' }),
    titled('Hotel', { state: 'dismissed' }),
    titled('India', { state: 'open' }),
  ];
  const summary = summaryComment(sampleReport({ findings }), {
    inline: [{ id: 'alpha', url: `${REPO_URL}/pull/1#r1` }, { id: 'charlie' }, { id: 'delta' }],
    threadUrls: { T1: `${REPO_URL}/pull/1#r2` },
  });
  const names = new RegExp(`(?<=#### ).*|${findings.map(({ title }) => title).join('|')}`, 'g');
  expect(summary.match(names).join(', ')).toBe(
    'Commented inline, Alpha, Findings with no inline comment, Bravo, India, From earlier reviews, Charlie, Delta, ' +
      'Already raised by others, Echo, Fixed, Foxtrot',
  );
  expect(summary).toContain(`[Alpha](${REPO_URL}/pull/1#r1)`);
  expect(summary).toContain(`[Echo](${REPO_URL}/pull/1#r2)`);
  expect(summary).toMatch(/Delta.*partly fixed/);
  expect(summary.split('so `total` throws')).toHaveLength(3);
});

test('an incomplete review says why before anything else', () => {
  const summary = summaryComment(sampleReport({ status: 'partial', problems: ['The budget ran out.'] }));
  expect(summary).toMatch(/^.*\n\n### .*incomplete\n\n> \[!WARNING]\n.*\n> - The budget ran out\./);
});

test('3,000 unreviewed files give way before a finding does', () => {
  const files = many(3000, (n) => ({ path: `src/${'é'.repeat(40)}/${n}.ts`, status: 'failed', reason: `error ${n}` }));
  const summary = summaryComment(sampleReport({ files, findings: [sampleFinding()] }), { repoUrl: REPO_URL });
  expect(byteLength(summary)).toBeLessThanOrEqual(MAX_BODY_BYTES);
  expect(summary).toContain('sum += items[i].cents');
  expect(summary).toMatch(/3,000 failed.*2,950 files for other reasons.*<\/details>/s);
});

test('300 findings are all named, the first ones in full', () => {
  const findings = many(300, (n) => titled(`Defect ${n} of many`, { body: 'Words here. '.repeat(60) }));
  const summary = summaryComment(sampleReport({ findings }), { repoUrl: REPO_URL });
  expect(byteLength(summary)).toBeLessThanOrEqual(MAX_BODY_BYTES);
  expect(summary.match(/Defect \d+ of many/g)).toHaveLength(300);
  expect(summary).toMatch(/Defect 0 of many.*\n\nWords here/);
  expect(summary).toMatch(/<\/details>.*Shortened to fit.*$/s);
  expect(readMarker(summary, 'summary')).toBe('');
});

test('a summary keeps to any limit, with its folds closed', async () => {
  const report = reportFullOf('é<'.repeat(400));
  await fc.assert(
    fc.property(fc.integer({ min: 5000, max: 40_000 }), (maxBytes) => {
      const summary = summaryComment(report, { maxBytes });
      expect(byteLength(summary)).toBeLessThanOrEqual(maxBytes);
      expect(summary.split('<details>').length).toBe(summary.split('</details>').length);
    }),
    { numRuns: 8 },
  );
});

test('hostile text in every field leaves the structure as it is', async () => {
  const render = (text) => summaryComment(reportFullOf(text), { repoUrl: REPO_URL, label: `a${text}` });
  const structure = (markdown) => [
    nodesOf(markdown, 'html').map(({ value }) => value),
    nodesOf(markdown, 'heading').length,
  ];
  const expected = structure(render('plain'));
  await fc.assert(
    fc.property(hostileText, (text) => {
      const summary = render(text);
      expect(liveParts(summary)).toEqual([]);
      expect(structure(summary)).toEqual(expected);
    }),
    { numRuns: 8 },
  );
});

test('the Markdown report has every finding in full, every skipped file, and no marker', () => {
  const files = many(80, (n) => ({ path: `gen/${n}.ts`, status: 'skipped', reason: 'generated' }));
  const related = [{ path: 'src/checkout.ts', reason: 'calls total' }];
  const markdown = markdownReport(sampleReport({ files, related, findings: [sampleFinding()] }));
  expect(markdown).toMatch(/so `total` throws.*```diff.*src\/checkout\.ts.*gen\/79\.ts/s);
  expect(markdown).not.toMatch(/<!--|https:/);
});

test.each([
  ['in-progress', 'Reviewing 4ead111'],
  ['queued', 'is queued'],
  ['waiting', 'commenting `/assay`'],
  ['paused', '`/assay resume`'],
])('while %s, the summary’s place says so and keeps the last findings in view', (state, words) => {
  const previous = sampleReport({ head: '01d0000', findings: [sampleQuestion()] });
  const comment = progressComment({ state, head: HEAD, command: '/assay', previous });
  expect(readMarker(comment, 'summary')).toBe('');
  expect(comment).toContain(words);
  expect(comment).toMatch(/The last review, of 01d0000.*Does any other service call/s);
});

test('progress shows what the checks found, and never an earlier clean verdict', () => {
  const checks = sampleReport({ modelRan: false, findings: [titled('A conflict marker is left')] });
  const comment = progressComment({ state: 'in-progress', head: HEAD, checks, previous: sampleReport() });
  expect(comment).toMatch(/Found so far.*A conflict marker is left/s);
  expect(comment).not.toContain('found nothing');
});
