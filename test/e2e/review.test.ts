import { sign } from '@octokit/webhooks-methods';
import { describe, expect, test, vi } from 'vitest';
import { SAMPLE_ANSWERS } from '../../lib/local/sample/answers.ts';
import { createSample, SAMPLE_PULL_REQUEST } from '../../lib/local/sample/change.ts';
import { saveOutcome } from '../../lib/store/outcomes.ts';
import { openTable } from '../../lib/store/table.ts';
import { assay } from '../support/command.ts';
import { finding, quoteOf } from '../support/model.ts';
import { numbered, scratchFolder } from '../support/repository.ts';
import { BASE, checkOf, LAST, MEAN, repliesOn, summaryOf, summaryPost, useDeployment, withBug } from './world.ts';

const world = useDeployment({
  tickets: { jira: { 'ENG-7': { title: 'Return the last item', body: 'An empty list gives null.' } } },
});
const configured = (text) => ({ ...BASE, '.github/assay.yml': text });

test('a signed webhook ends as one review, one summary and one check, and its repeat as nothing', async () => {
  world.script = SAMPLE_ANSWERS;
  const { dir, base, head } = await createSample(scratchFolder());
  const repo = await world.github.addRepo({ dir, base });
  const open = async () => ({ pull: await repo.openPull({ head, ...SAMPLE_PULL_REQUEST }) });
  const { pull, runs, tasks, costUsd } = await world.during(open);

  expect(runs.map(({ status }) => status)).toEqual(['SUCCEEDED']);
  expect(tasks.map(({ exitCode }) => exitCode)).toEqual([0]);
  expect(pull.reviews).toMatchObject([{ state: 'COMMENTED', commit: head, author: 'assay[bot]' }]);
  expect(pull.threads.map(({ path, line }) => `${path}:${line}`)).toEqual(['src/discounts.js:12', 'src/cart.js:7']);
  expect(pull.threads[0].comments[0].body).toContain('```suggestion\n  return Math.round((subtotal');
  expect(summaryPost(pull).edits).toEqual([expect.stringContaining('Reviewing')]);
  expect(summaryOf(pull)).toMatch(/Needs a human\s+\*\*Minor: A code stops working/);
  expect(summaryOf(pull)).not.toContain('crashes checkout');
  expect(summaryOf(pull)).toContain(`Cost $${costUsd.toFixed(2)}`);
  expect(pull.checks()).toMatchObject([{ conclusion: 'neutral', title: expect.stringContaining('2 findings') }]);

  const tokens = world.github.calls.filter(({ name }) => name.endsWith('/access_tokens')).map(({ input }) => input);
  expect(tokens).toContainEqual({ repository_ids: [repo.id], permissions: { contents: 'read' } });
  expect(world.github.calls.filter(({ name }) => name === 'DELETE /installation/token')).toMatchObject([
    { status: 204 },
  ]);
  expect(JSON.stringify([world.aws.logs, runs])).not.toMatch(/ghs_|PRIVATE KEY|stand-in-model-key/);

  const opened = world.github.webhooks.deliveries.find(({ action }) => action === 'opened');
  const again = await world.during(async () => ({ status: await world.github.webhooks.send(opened) }));
  expect(again).toMatchObject({ status: 200, runs: [] });

  const url = `https://github.com/${repo.owner}/${repo.name}/pull/${pull.number}`;
  const inspected = await assay(['inspect', url], { env: world.aws.environment });
  expect(inspected.stdout).toMatch(
    /Posted: Every receipt.*Held for a human: A code stops.*Dropped: An order.*refuted it/s,
  );
  expect(inspected.stdout).toMatch(/cross-file: the whole change\n.*2 calls.*\n +> find_symbol \{"name":"cartTotal"\}/);
  expect(inspected.stdout).toContain(`/transcripts/${runs[0].name}/`);
  const metrics = Object.values(world.aws.logs).flatMap((lines) => lines.filter((line) => line.includes('"_aws"')));
  expect(Object.assign({}, ...metrics.map((line) => JSON.parse(line)))).toMatchObject({
    ModelCostUsd: expect.closeTo(costUsd, 6),
    IncompleteReviews: 0,
    FailedReviews: 0,
  });
});

test('a bad signature gets 401, a malformed body 400 and another event 200, and none starts a run', async () => {
  const post = async (event, body, secret = world.github.app.webhook.secret) => {
    const headers = { 'x-github-event': event, 'x-hub-signature-256': await sign(secret, body) };
    return (await fetch(world.aws.outputs.WebhookUrl, { method: 'POST', headers, body })).status;
  };
  const { runs } = await world.during(async () => {
    expect(await post('pull_request', '{}', 'another secret')).toBe(401);
    expect(await post('pull_request', '{"action":')).toBe(400);
    expect(await post('pull_request', '{"action":"opened"}')).toBe(400);
    expect(await post('star', '{"action":"created"}')).toBe(200);
  });
  expect(runs).toEqual([]);
});

test('a large pull request is split among tasks, and no pass is paid for twice', async () => {
  world.script = finding([LAST, MEAN]);
  const others = Array.from({ length: 5 }, (_, index) => [`part${index}/data.txt`, numbered(300, { 1: `${index}` })]);
  const changes = { ...withBug(LAST), ...withBug(MEAN), ...Object.fromEntries(others) };
  const { tree, pull, tasks, asked, costUsd } = await world.during(() => world.open(BASE, changes));

  expect(tasks).toHaveLength(3);
  const prompts = asked.filter(({ pass }) => pass === 'file').map(({ prompt }) => prompt);
  expect(new Set(prompts).size).toBe(prompts.length);
  expect(pull.reviews).toHaveLength(1);
  expect(pull.threads).toHaveLength(2);
  expect(summaryOf(pull)).toContain('7 files reviewed');
  expect(summaryOf(pull)).toContain(`Cost $${costUsd.toFixed(2)}`);

  const pushed = await world.during(() => pull.push(tree.commit({ 'part0/data.txt': numbered(301) })));
  expect(pushed.tasks).toHaveLength(1);
  expect(pushed.passes.length).toBeLessThanOrEqual(2);
});

test("an outsider's fork waits for a maintainer's command, and its check can be run again", async () => {
  world.script = finding([LAST]);
  const { pull, tasks } = await world.during(() => world.open(BASE, withBug(LAST), { author: 'visitor', fork: true }));
  expect(summaryOf(pull)).toContain('Waiting for a maintainer');
  const refused = await world.during(async () => {
    await pull.comment('/review', 'visitor');
    await pull.comment('/review full', 'visitor');
  });
  expect([...tasks, ...refused.tasks]).toEqual([]);
  expect(repliesOn(pull)).toEqual([expect.stringContaining('Only people with write access')]);

  const { command } = await world.during(async () => ({ command: await pull.comment('  /Review  ') }));
  expect(command.reactions).toMatchObject([{ content: 'EYES', author: 'assay[bot]' }]);
  expect(pull.threads).toMatchObject([{ path: LAST.path, line: 3 }]);

  const rerun = await world.during(() => pull.rerun());
  expect(rerun.asked).toEqual([]);
  expect(pull.checks().map(({ conclusion }) => conclusion)).toEqual(['neutral', 'neutral']);
  expect(pull.threads).toHaveLength(1);
});

describe('the configuration of the base branch', () => {
  test('has all its errors shown on the pull request, and nothing is reviewed', async () => {
    const base = configured('ignor: [dist]\nmaxInlineComments: 900\n');
    const { pull, tasks } = await world.during(() => world.open(base, { '.github/assay.yml': 'ignore: []\n' }));
    expect(tasks).toEqual([]);
    expect(summaryOf(pull)).toMatch(/assay\.yml:1: .*ignor.*ignore/);
    expect(summaryOf(pull)).toMatch(/assay\.yml:2: .*at most 50/);
    expect(checkOf(pull)).toMatchObject({ conclusion: 'failure', title: expect.stringContaining('failed') });
  });

  test('decides what is reviewed unasked, and a gate lets the rest pass', { tags: 'slow' }, async () => {
    const { tree, repo } = await world.addRepo(configured('gate: major\ntriggers: { paths: ["src/**"] }\n'));
    const docs = tree.commit({ 'docs.md': 'Words.\n' });
    const head = tree.commit(withBug(LAST));
    const cases = [
      { head, draft: true },
      { head, author: 'renovate[bot]' },
      { head, labels: ['assay:skip'] },
      { head: docs },
    ];
    const { tasks } = await world.during(async () => {
      for (const options of cases) await repo.openPull(options);
    });
    expect(tasks).toEqual([]);
    expect(repo.pulls.flatMap(({ comments }) => comments)).toEqual([]);
    expect(repo.checkRuns.map(({ conclusion }) => conclusion)).toEqual(cases.map(() => 'skipped'));
    expect(repo.checkRuns.at(-1).summary).toContain('no file in triggers.paths');
  });

  test('brings in tickets and CI results, fails the gate and calls a human', { tags: 'slow' }, async () => {
    const question = { ...MEAN, verdict: 'plausible', question: 'Can the list be empty?', settledBy: 'Its callers.' };
    const requirements = [{ ticket: 'ENG-7', requirement: 'An empty list gives null', status: 'not-met', note: '' }];
    world.script = { ...finding([LAST, question]), 'cross-file': () => ({ requirements }) };
    const settings = ['gate: major', 'tickets: { jira: [ENG] }', 'limits: { maxCostUsd: 50 }'];
    const base = configured([...settings, 'needsHuman: { label: second-look, reviewers: [maintainer] }'].join('\n'));
    const { tree, repo } = await world.addRepo(base);
    const issue = await repo.openIssue({ title: 'Averages of orders', body: 'Shown on the dashboard.' });
    const head = tree.commit({ ...withBug(LAST), ...withBug(MEAN), '.github/assay.yml': 'ignore: ["**"]\n' });
    const pull = await repo.openPull({ head, title: 'ENG-7, ENG-8', body: `Closes #${issue.number}`, draft: true });
    await world.idle();
    const annotation = { path: MEAN.path, startLine: 3, endLine: 3, level: 'failure', message: 'mean([]) threw' };
    pull.setCheck({ name: 'unit tests', conclusion: 'failure', annotations: [annotation] });
    const { asked } = await world.during(() => pull.markReady());

    const { shared, prompt } = asked.find(({ pass }) => pass === 'cross-file');
    for (const text of ['An empty list gives null.', 'Shown on the dashboard.', 'mean([]) threw']) {
      expect(shared + prompt).toContain(text);
    }
    expect(summaryOf(pull)).toMatch(/Not met:\*\* An empty list gives null/);
    expect(summaryOf(pull)).toContain('ENG-8 could not be read');
    expect(summaryOf(pull)).toMatch(/above this deployment.s limit, so 5 applies/);
    expect(checkOf(pull).conclusion).toBe('failure');
    expect(pull).toMatchObject({ labels: ['second-look'], requestedReviewers: ['maintainer'] });
  });
});

test("a push stops the older review, and the next one heeds people's threads and what was learned", {
  tags: 'slow',
}, async () => {
  const { promise: atWork, resolve } = Promise.withResolvers();
  world.script = { file: () => resolve() ?? { fault: 'silent' } };
  const { tree, repo } = await world.addRepo(BASE);
  const table = openTable(world.aws.outputs.Table, world.aws.clientConfig);
  const outcome = { repositoryId: repo.id, repository: 'acme/shop', finding: 'f', path: 'a.js', title: 'A bug', at: 0 };
  for (let number = 100; number < 130; number++) {
    await saveOutcome(table, { ...outcome, number, category: 'correctness', confidence: 0.9, result: 'fixed' });
  }

  const { pull, older, thread, runs } = await world.during(async () => {
    const pull = await repo.openPull({ head: tree.commit(withBug(LAST)) });
    const older = pull.head;
    await atWork;
    const thread = await pull.startThread({ path: LAST.path, line: 3, body: LAST.title });
    const reply = {
      threadId: thread.nodeId,
      stance: 'agree',
      body: LAST.body,
      evidence: [quoteOf(LAST.path, LAST.code)],
    };
    world.script = { ...finding([LAST, MEAN]), 'cross-file': () => ({ replies: [reply] }) };
    await pull.push(tree.commit(withBug(MEAN)));
    return { pull, older, thread };
  });
  expect(runs.map(({ status }) => status)).toEqual(['ABORTED', 'SUCCEEDED']);
  expect(pull.checks(older)).toMatchObject([{ conclusion: 'cancelled' }]);
  expect(pull.threads.map(({ path }) => path)).toEqual([LAST.path, MEAN.path]);
  expect(thread.comments.map(({ author }) => author)).toEqual(['maintainer', 'assay[bot]']);
  expect(summaryOf(pull)).toContain('Already raised by others');
  expect(summaryOf(pull)).toContain('from 0.8 to 0.75');
});

test('what the checks find is shown while the model is still at work', { tags: 'slow' }, async () => {
  const { promise: shown, resolve } = Promise.withResolvers();
  world.script = { file: () => shown };
  const { tree, repo } = await world.addRepo(BASE);
  const pull = await repo.openPull({ head: tree.commit({ 'a.txt': '<<<<<<< HEAD\none\n=======\ntwo\n>>>>>>> b\n' }) });
  try {
    await vi.waitFor(() => expect(summaryOf(pull)).toMatch(/Reviewing.*Found so far.*conflict/is), 90_000);
  } finally {
    resolve();
  }
  await world.idle();
  expect(pull.threads).toMatchObject([{ path: 'a.txt' }]);
  expect(summaryOf(pull)).not.toContain('Reviewing');
});
