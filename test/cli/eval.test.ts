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
  const results = (await assay(['eval', casesFile(), '--format', 'json'], { env })).json();
  expect(results.assay).toMatchObject({ recall: 0.5, inlineCommentsPerCase: 1, incomplete: 0 });
  expect(results.baseline).toMatchObject({ recall: 0, inlineCommentsPerCase: 2 });
  expect(results.assay.costUsdPerCase + results.baseline.costUsdPerCase).toBeCloseTo(server.costUsd(), 8);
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
