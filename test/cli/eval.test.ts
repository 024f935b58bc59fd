import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { score } from '../../lib/eval/score.ts';
import { assay } from '../support/command.ts';
import { finding, scripted, standIn } from '../support/model.ts';
import { createRepository, scratchFolder } from '../support/repository.ts';
import { BUG, meanWith } from '../support/review.ts';

function casesFile(change = (cases) => cases) {
  const { dir, base, commit } = createRepository({ [BUG.path]: meanWith(BUG.fix), 'elsewhere.js': 'other();\n' });
  const head = commit({ [BUG.path]: meanWith(BUG.code) });
  const bugs = [
    { path: BUG.path, line: 3 },
    { path: 'elsewhere.js', line: 1 },
  ];
  const file = join(scratchFolder(), 'cases.json');
  writeFileSync(file, JSON.stringify(change([{ repo: dir, base, head, bugs }])));
  return file;
}

test('scores Assay beside a diff-only baseline, with the cost that the service counted', async () => {
  const noise = { path: BUG.path, line: 40, title: 'Noise', body: 'Far from the bug.' };
  const { env, server } = await standIn((request) =>
    request.tools ? scripted(finding([BUG]))(request) : { json: { findings: [noise, noise] } },
  );
  const results = (await assay(['eval', casesFile(), '--baseline', 'diff', '--format', 'json'], { env })).json();
  expect(results.assay).toMatchObject({ recall: 0.5, inlineCommentsPerCase: 1, incomplete: 0 });
  expect(results.baseline).toMatchObject({ kind: 'diff', recall: 0, inlineCommentsPerCase: 2, precision: null });
  expect(results.assay.costUsdPerCase + results.baseline.costUsdPerCase).toBeCloseTo(server.costUsd(), 8);
});

const AGENT_SAYS = [
  { path: BUG.path, line: 3, title: 'Same line', body: 'Another complaint.' },
  { path: BUG.path, line: 40, title: 'Far away', body: 'It means the bug elsewhere.' },
  { path: BUG.path, line: 41, title: 'Far again', body: 'It means that bug too.' },
];
const JUDGE_SAYS = {
  [BUG.title]: { verdict: 'fix', defect: 'mean', bugs: [0] },
  'Same line': { verdict: 'wrong', defect: 'none', bugs: [] },
  'Far away': { verdict: 'fix', defect: 'other', bugs: [1] },
  'Far again': { verdict: 'fix', defect: 'other', bugs: [1] },
};

const wants = (request, field) => field in request.output_config.format.schema.properties;
const isAgent = (request) => JSON.stringify(request.system).includes('what you would post');

/** Scripted: Assay finds the bug, the agent reads a file before it answers, and the judge goes by the titles. */
const withJudge = (keep = (judgments) => judgments) =>
  standIn((request) => {
    if (isAgent(request)) {
      const read = { name: 'read_file', input: { path: 'elsewhere.js' } };
      return request.messages.length === 1 ? { tools: [read] } : { json: { findings: AGENT_SAYS } };
    }
    if (!wants(request, 'judgments')) return scripted(finding([BUG]))(request);
    const shown = request.messages[0].content.at(-1).text.matchAll(/<comment id="(\d+)".*\n> (.*)/g);
    const judgments = [...shown].map(([, id, title]) => ({ id: Number(id), reason: 'Read.', ...JUDGE_SAYS[title] }));
    return { json: { judgments: keep(judgments) } };
  });

test('the baseline is one agent with the same tools, and a blind judge counts meaning rather than lines', async () => {
  const { env, server } = await withJudge();
  const results = (await assay(['eval', casesFile(), '--judge', '--format', 'json'], { env })).json();
  expect(results.assay).toMatchObject({ recall: 0.5, precision: 1, defectsWorthFixing: 1 });
  expect(results.baseline).toMatchObject({ kind: 'agent', precision: 2 / 3, wrong: 1, defectsWorthFixing: 1 });
  expect(results.cases[0].baseline.bugs.map(({ found }) => found)).toEqual(['missed', 'inline']);
  const spent = results.assay.costUsdPerCase + results.baseline.costUsdPerCase + results.judge.costUsd;
  expect(spent).toBeCloseTo(server.costUsd(), 8);

  const bodies = server.requests.map(({ body }) => body);
  const agent = bodies.findLast(isAgent);
  expect(agent.tools).toEqual(bodies[0].tools);
  expect(JSON.stringify(agent.messages.at(-1))).toContain('other();');
  expect(JSON.stringify(bodies.at(-1).messages)).not.toMatch(/assay|baseline|inline/i);
});

test('a judge that passes over a comment judges nobody, and the run is incomplete', async () => {
  const { env } = await withJudge((judgments) => judgments.slice(1));
  const { status, stdout } = await assay(['eval', casesFile(), '--judge', '--no-baseline'], { env });
  expect(status).toBe(3);
  expect(stdout).toMatch(/Judge +incomplete +It passed over 1 of 1[\s\S]*inline +1 of 2[\s\S]*worth fixing +0 of 0/);
  expect(await assay(['eval', casesFile(), '--judge', '--no-model'])).toMatchObject({ status: 2 });
});

test('an incomplete review shows as one, and its bugs count as missed', async () => {
  const { env } = await standIn(() => ({ status: 401 }));
  const { status, stdout } = await assay(['eval', casesFile()], { env });
  expect(status).toBe(3);
  expect(stdout).toMatch(/Assay +incomplete .*API key[\s\S]*posted inline +0 of 2 +0 of 2/);
});

test('a mistake in a later case is found before anything is spent', async () => {
  const { env, server } = await standIn(scripted({}));
  const file = casesFile(([good]) => [good, { ...good, head: 'nowhere' }]);
  expect(await assay(['eval', file], { env })).toMatchObject({ status: 2, stderr: expect.stringContaining('nowhere') });
  const misnamed = casesFile(([good]) => [good, { ...good, bugs: [{ path: 'lost.js', line: 1 }] }]);
  expect((await assay(['eval', misnamed], { env })).stderr).toMatch(/case 2 .*no file "lost.js"/);
  expect(server.requests).toEqual([]);
});

test('one comment counts for one bug, and one in the summary is told apart', () => {
  const comments = [
    { path: 'a', startLine: 10, line: 12, inline: true, title: 'Near' },
    { path: 'a', line: 30, inline: false, title: 'Asked' },
  ];
  const { bugs } = score(
    { comments },
    [5, 11, 35].map((line) => ({ path: 'a', line })),
  );
  expect(bugs.map(({ found }) => found)).toEqual(['inline', 'missed', 'summary']);
});
