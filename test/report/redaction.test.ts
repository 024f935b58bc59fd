import { expect, test } from 'vitest';
import { checkFrom } from '../../lib/pull/facts.ts';
import { inlineComment } from '../../lib/report/comments/inline.ts';
import { progressComment } from '../../lib/report/comments/progress.ts';
import { summaryComment } from '../../lib/report/comments/summary.ts';
import { htmlReport } from '../../lib/report/html/html-report.ts';
import { markdownReport } from '../../lib/report/markdown/markdown-report.ts';
import { sarifReport } from '../../lib/report/sarif.ts';
import { textReport } from '../../lib/report/terminal/text-report.ts';
import { HEAD, REPO_URL, sampleFile } from '../support/report.ts';
import { LONG_TOKEN, reportFullOf } from './hostile.ts';

const secrets = ['sesame_*opens*_<doors>'];
const text = `${LONG_TOKEN} and ${secrets[0]}`;
const report = reportFullOf(text);
const options = { repoUrl: REPO_URL, secrets };

test.each([
  ['an inline comment', () => inlineComment(report.findings[0], undefined, secrets)],
  ['the summary', () => summaryComment(report, options)],
  ['progress', () => progressComment({ state: 'queued', head: HEAD, reason: text, previous: report }, options)],
  ['the check run', () => checkFrom({ head: HEAD, gate: 'off', review: report }, '/review', options).summary],
  ['Markdown', () => markdownReport(report, options)],
  ['text', () => textReport(report, options)],
  ['SARIF', () => sarifReport(report, '1.0.0', secrets)],
  [
    'HTML',
    () => htmlReport(report, [sampleFile({ path: text, oldPath: text, status: 'renamed', after: [text] })], options),
  ],
])('no part of a secret reaches %s', (_, render) => {
  const output = render();
  expect(output).toContain('redacted');
  expect(output).not.toMatch(/aB3|sesame|doors/);
});
