import { describe, expect, it } from 'vitest';
import { closeCheck, setCheck } from '../../lib/github/checks/own-check.ts';
import { fileFollowUps, keepIssue } from '../../lib/github/issues.ts';
import { acknowledge, commentOnce, writeSummary } from '../../lib/github/pulls/comments.ts';
import { callHumans } from '../../lib/github/pulls/escalate.ts';
import { checkFrom } from '../../lib/pull/facts.ts';
import { marker } from '../../lib/report/comments/markers.ts';
import { answerReply } from '../../lib/report/comments/replies.ts';
import { summaryComment } from '../../lib/report/comments/summary.ts';
import { connect, findingAt } from './connect.ts';

const summary = (text) => `${marker('summary')}\n${text}`;
const by = (record, author) => record.comments.filter((comment) => comment.author === author).map(({ body }) => body);

describe('the summary', () => {
  it('is found by our real identity and its marker, on any page, and edited in place', async () => {
    const { hub, appWith, scope, pull, record } = await connect();
    hub.app.slug = 'acme-reviewer';
    const github = appWith().installation(scope);
    for (let n = 0; n < 105; n++) await record.comment(summary('Not ours'), n % 2 ? 'assay[bot]' : 'acme-reviewer');
    const url = await writeSummary(github, pull, summary('First'));
    expect(await writeSummary(github, pull, summary('Second'))).toBe(url);
    expect(by(record, 'acme-reviewer[bot]')).toEqual([summary('Second')]);
    expect(record.comments.filter(({ edits }) => edits.length > 0)).toHaveLength(1);
  });

  it('overwrites no other kind of comment of ours, each of which is posted once', async () => {
    const { github, pull, record, fail } = await connect();
    const [help, answer] = ['help', 'answer'].map((key) => answerReply({ body: `The ${key}.` }, { key }));
    fail('addComment', 'fail-after', 'fail-before');
    for (const body of [help, answer, help]) await commentOnce(github, pull, body);
    await writeSummary(github, pull, summary('Done'));
    expect(by(record, 'assay[bot]')).toEqual([help, answer, summary('Done')]);
  });

  it('stays single after a 502, after two runs at once, and after someone deletes it', async () => {
    const { hub, github, pull, record, fail } = await connect();
    fail('addComment', 'fail-after');
    await writeSummary(github, pull, summary('One'));
    expect(record.comments).toHaveLength(1);
    await record.comment(summary('Twin'), 'assay[bot]');
    await writeSummary(github, pull, summary('Two'));
    expect(by(record, 'assay[bot]')).toEqual([summary('Two')]);
    hub.fault = async ({ name }) =>
      void (name === 'updateIssueComment' && (await record.deleteComment(record.comments[0])));
    await writeSummary(github, pull, summary('Three'));
    expect(by(record, 'assay[bot]')).toEqual([summary('Three')]);
  });

  it('and the check are taken by GitHub when the findings run to 300,000 characters', async () => {
    const { github, pull, record, reportOf } = await connect();
    const report = reportOf(Array.from({ length: 100 }, (_, n) => findingAt(n + 1, { body: '語'.repeat(3000) })));
    await writeSummary(github, pull, summaryComment(report));
    await setCheck(
      github,
      { ...pull, run: 'r1' },
      checkFrom({ head: pull.head, gate: 'off', review: report }, '/review'),
    );
    expect(record.comments[0].body).toMatch(/^<!-- assay:v1:summary -->.*Shortened to fit/s);
    expect(record.checks()).toMatchObject([{ conclusion: 'neutral' }]);
  });
});

describe('the check run', () => {
  const text = { title: 'Reviewing', summary: 'Soon.' };

  it('is one for each run, names the pull request, and never goes back to being in progress', async () => {
    const { github, pull, record, fail } = await connect();
    const ref = { ...pull, run: 'r1' };
    record.setCheck({ name: 'Assay', app: 'other' }).externalId = '1:r1';
    fail('POST /repos/{owner}/{repo}/check-runs', 'fail-after');
    await setCheck(github, ref, { ...text, status: 'in_progress' });
    await setCheck(github, ref, { title: 'Clean', summary: 'Nothing.', conclusion: 'success' });
    await setCheck(github, ref, { ...text, status: 'in_progress' });
    await setCheck(github, { ...ref, run: 'r2' }, { ...text, status: 'queued' });
    expect(record.checks()).toMatchObject([
      { app: 'other', status: 'in_progress' },
      { externalId: '1:r1', status: 'completed', conclusion: 'success', title: 'Clean' },
      { externalId: '1:r2', status: 'queued' },
    ]);
  });

  it('of a stopped run is closed only if it is open', async () => {
    const { github, pull, record } = await connect();
    await setCheck(github, { ...pull, run: 'done' }, { ...text, conclusion: 'success' });
    await setCheck(github, { ...pull, run: 'open' }, { ...text, status: 'in_progress' });
    for (const run of ['done', 'open', 'none'])
      await closeCheck(github, { ...pull, run }, { ...text, conclusion: 'cancelled' });
    expect(record.checks().map(({ conclusion }) => conclusion)).toEqual(['success', 'cancelled']);
  });
});

it('reacts once, and minds no comment that is gone', async () => {
  const { github, record } = await connect();
  const comment = await record.comment('/review');
  for (const id of [comment.nodeId, comment.nodeId, 'IC_gone']) await acknowledge(github, id);
  expect(comment.reactions).toMatchObject([{ content: 'EYES', author: 'assay[bot]' }]);
});

it('calls in the humans that it can, and names the one that it cannot', async () => {
  const { github, pull, record, repo } = await connect();
  repo.teams.push('payments');
  const reviewers = ['Author', 'stranger', '@maintainer', 'acme/payments'];
  expect(await callHumans(github, pull, { label: 'needs a human', reviewers })).toEqual([
    expect.stringContaining('ask stranger'),
  ]);
  expect(record).toMatchObject({ labels: ['needs a human'], requestedReviewers: ['maintainer', 'acme/payments'] });
});

it('names the permission that it takes to ask a team', async () => {
  const { pull, repo, withToken } = await connect();
  repo.teams.push('payments');
  const workflow = withToken(repo.actionsToken());
  expect(await callHumans(workflow, pull, { reviewers: ['acme/payments'] })).toEqual([
    expect.stringContaining('Members: read'),
  ]);
});

describe('an issue', () => {
  it('is kept in place by its marker, among those that we opened, and stays closed', async () => {
    const { github, pull, repo, fail } = await connect();
    const text = (words) => ({ title: 'Debt', body: `${marker('debt')}\n${words}` });
    await repo.openIssue(text('Not ours'));
    fail('POST /repos/{owner}/{repo}/issues', 'fail-after');
    await keepIssue(github, pull, 'debt', text('Monday'));
    repo.issues[1].state = 'closed';
    expect(await keepIssue(github, pull, 'debt', text('Tuesday'))).toMatchObject({
      open: false,
      url: repo.issues[1].url,
    });
    expect(repo.issues.map(({ body }) => body)).toEqual([text('Not ours').body, text('Tuesday').body]);
  });

  it('is filed once for each follow-up, with no mention and no secret', async () => {
    const { github, pull, repo, fail } = await connect();
    const split = {
      title: 'Split\nthe cart, @maintainer',
      body: 'Ask @maintainer. The key is hunter2hunter2.',
      path: 'a.txt',
    };
    const followUps = [split, { title: 'x'.repeat(400), body: '' }, split];
    fail('POST /repos/{owner}/{repo}/issues', 'fail-before', 'fail-after');
    const first = await fileFollowUps(github, pull, followUps, ['hunter2hunter2']);
    expect(await fileFollowUps(github, pull, followUps, ['hunter2hunter2'])).toEqual(first);
    expect(repo.issues.map(({ title }) => title)).toEqual(['Split the cart, `@maintainer`', 'x'.repeat(250)]);
    expect(repo.issues[0].body).toContain('review of #1');
    expect(repo.issues[0].body).not.toMatch(/hunter2| @maintainer/);
  });
});
