import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { failedReport } from '../../lib/findings/report.ts';
import { summaryComment } from '../../lib/report/comments/summary.ts';
import { describedBody, flowDiagram } from '../../lib/report/markdown/walkthrough.ts';
import { launchBrowser, noBrowser } from '../support/browser.ts';

const groups = [
  { purpose: 'Retry payments', paths: ['pay.ts', 'queue.ts'], lookAt: 'the idempotency key' },
  { purpose: 'Tests', paths: ['pay.test.ts'], lookAt: '' },
];
const report = { summary: 'It retries.', walkthrough: { groups, flow: [{ from: 'API', to: 'Queue', label: 'job' }] } };

test('the summary comment folds the groups in reading order, with a diagram only for a flow', () => {
  const comment = (walkthrough) => summaryComment({ ...failedReport('', null, ''), walkthrough });
  expect(comment(report.walkthrough)).toContain(
    '<summary>Walkthrough</summary>\n\n**1.** Retry payments: `pay.ts`, `queue.ts`\nLook hardest at: the idempotency key\n\n**2.** Tests: `pay.test.ts`\n\n```mermaid\nflowchart LR\n',
  );
  expect(comment({ groups, flow: [] })).not.toContain('mermaid');
  expect(comment(undefined)).not.toContain('Walkthrough');
});

test.skipIf(noBrowser)('Mermaid renders the diagram, and shows any name as text', async () => {
  const names = [
    'end',
    'a"] --> x["b',
    '<img src=x>',
    '%%{init: {}}%%',
    '`**b**`',
    'a|b; #1',
    '支払い é',
    'direction TB',
    'pay_all(x)',
    'style a:#f00;',
    '1. a',
  ];
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.addScriptTag({ path: 'node_modules/@mermaid-js/tiny/dist/mermaid.tiny.js' });
  const shown = await page.evaluate(
    async (source) => {
      document.body.innerHTML = (await mermaid.render('flow', source)).svg;
      const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent).sort();
      return { nodes: texts('g.node'), edges: texts('g.edgeLabel'), active: texts('img, a, strong') };
    },
    flowDiagram(names.map((name, index) => ({ from: name, to: names.at(index - 1), label: name }))),
  );
  expect(shown).toEqual({ nodes: names.toSorted(), edges: names.toSorted(), active: [] });
});

test("a description keeps the author's text, however often it is written", () => {
  const pieces = fc.constantFrom('\n', '\r\n', '$&', 'Why', '```\n', '<!-- assay:v1:description -->\n');
  const text = fc.array(pieces).map((parts) => parts.join(''));
  const tricky = { summary: '```\n<!-- assay:v1:description-end -->\n```' };
  fc.assert(
    fc.property(text, text, (above, below) => {
      const edited = `${describedBody(above, tricky)}\n${below}`;
      expect(describedBody(above, report).startsWith(above)).toBe(true);
      expect(describedBody(edited, report)).toBe(`${describedBody(above, report)}\n${below}`);
    }),
    { seed: 1, numRuns: 50 },
  );
  expect(describedBody('a'.repeat(65_500), report)).toBeUndefined();
  expect(describedBody('Why', { summary: '' })).toBeUndefined();
});

test.for([
  ['Log:\n```\nboom', '\n```'],
  ['~~~~ sh\n~~~\n', '~~~~'],
  ['```\nclosed\n```', ''],
  ['> ```\n> quoted', ''],
  ['    ```', ''],
])('a code fence that is left open in %j does not take in the walkthrough', ([description, closing]) => {
  expect(describedBody(description, report)).toBe(`${description}${closing}\n\n${describedBody('', report)}`);
});
