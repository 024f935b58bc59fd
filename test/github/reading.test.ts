import { describe, expect, it } from 'vitest';
import { readFailedChecks } from '../../lib/github/checks/ci-results.ts';
import { setCheck } from '../../lib/github/checks/own-check.ts';
import { readBranchTip } from '../../lib/github/commits.ts';
import { fileReader } from '../../lib/github/files.ts';
import { canWrite } from '../../lib/github/people.ts';
import { readFeedback } from '../../lib/github/pulls/feedback.ts';
import { hasMovedOn, readChangedPaths, readClosingIssues, readPull } from '../../lib/github/pulls/pull.ts';
import { othersThreads, readThreads } from '../../lib/github/pulls/threads.ts';
import { marker } from '../../lib/report/comments/markers.ts';
import { numbered } from '../support/repository.ts';
import { connect, findingAt } from './connect.ts';

const HERE = { path: 'a.txt', line: 10 };

describe('a pull request', () => {
  it('is read with its fork, draft, labels and size', async () => {
    const { pull, record, source, github } = await connect(
      {},
      { fork: true, draft: true, author: 'stranger', labels: ['ui'] },
    );
    expect(pull).toMatchObject({ head: record.head, base: source.base, baseBranch: 'main', state: 'open' });
    expect(pull).toMatchObject({
      fork: true,
      draft: true,
      author: 'stranger',
      labels: ['ui'],
      size: { files: 1, lines: 4 },
    });
    expect(await readChangedPaths(github, pull)).toEqual(['a.txt']);
  });

  it('is never taken for empty when GitHub lists no files', async () => {
    const { github, pull, record } = await connect();
    record.huge = true;
    expect(await readChangedPaths(github, pull)).toBeUndefined();
    const huge = await readPull(github, pull);
    expect(huge.size).toBeUndefined();
    expect(await readChangedPaths(github, huge)).toBeUndefined();
  });

  it('has no list of paths that leaves out where a file was moved from', async () => {
    const { github, pull, record, source } = await connect();
    source.git('checkout', '--quiet', source.base);
    source.git('mv', 'a.txt', 'moved.txt');
    await record.push(source.commit({ 'more.txt': 'more\n' }));
    expect(await readChangedPaths(github, await readPull(github, pull))).toBeUndefined();
  });

  it('has the tip of its base branch while open, and the base from before once merged', async () => {
    const { github, pull, record, repo, source } = await connect();
    source.git('checkout', '--quiet', source.base);
    const tip = source.commit({ 'later.txt': 'later\n' });
    await repo.push('main', tip);
    expect((await readPull(github, pull)).base).toBe(tip);
    expect(await readBranchTip(github, pull, 'main')).toBe(tip);
    expect(await readBranchTip(github, pull, 'gone')).toBeUndefined();
    expect(await hasMovedOn(github, pull)).toBe(false);
    await record.merge();
    expect([tip, source.base]).toContain((await readPull(github, pull)).base);
    expect(await hasMovedOn(github, pull)).toBe(true);
  });

  it('gives the issues that it closes, but none of another repository', async () => {
    const { hub, source, repo, record, app, pull } = await connect();
    const issue = await repo.openIssue({ title: 'Totals are wrong', body: 'Use cents.' });
    const vault = await hub.addRepo({ dir: source.dir, name: 'vault' });
    await vault.openIssue({ title: 'Private' });
    await record.edit({ body: `Fixes #${issue.number}, closes acme/vault#1` });
    expect(await readClosingIssues(app.installation({ installationId: repo.installationId }), pull)).toEqual([
      { id: `#${issue.number}`, title: 'Totals are wrong', body: 'Use cents.', url: issue.url },
    ]);
  });

  it('that does not exist is named in the error', async () => {
    const { github, pull } = await connect();
    await expect(readPull(github, { ...pull, number: 99 })).rejects.toThrow(/acme\/shop#99 \(404/);
  });
});

it('reads a file at a commit byte for byte, whatever its name', async () => {
  const { github, pull, record, source } = await connect();
  const bytes = Buffer.from('\uFEFFgate: major\r\n', 'utf16le');
  const head = source.commit({ 'é #1/a?%20.yml': bytes });
  await record.push(head);
  expect(await fileReader(github, pull, head)('é #1/a?%20.yml')).toEqual(bytes);
  expect(await fileReader(github, pull, head)('é #1')).toBeUndefined();
  expect(await fileReader(github, pull, pull.base)('é #1/a?%20.yml')).toBeUndefined();
});

it('grants write access by role, and never to a bot or a deleted account', async () => {
  const { github, pull, repo } = await connect();
  Object.assign(repo.collaborators, { keeper: 'maintain', sorter: 'triage' });
  const logins = ['maintainer', 'author', 'keeper', 'sorter', 'stranger', 'other[bot]', null];
  expect(await Promise.all(logins.map((login) => canWrite(github, pull, login)))).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
});

it('reads the failing checks with their annotations, and which the base fails too', async () => {
  const { github, pull, record } = await connect();
  const annotations = [{ path: 'a.txt', startLine: 10, endLine: 10, level: 'failure', message: 'Not a number' }];
  record.setCheck({ name: 'types', conclusion: 'failure', title: '1 error', summary: 'See the log.', annotations });
  record.setCheck({ name: 'lint', conclusion: 'timed_out' });
  record.setCheck({ name: 'lint', conclusion: 'failure' }).head = pull.base;
  record.setCheck({ name: 'flaky', conclusion: 'failure' });
  record.setCheck({ name: 'flaky', conclusion: 'success' });
  await setCheck(github, { ...pull, run: 'r1' }, { conclusion: 'failure', title: 'Gate', summary: 'Gate' });
  expect((await readFailedChecks(github, pull)).sort((a, b) => a.name.localeCompare(b.name))).toEqual([
    { name: 'lint', summary: '', annotations: [], preExisting: true },
    {
      name: 'types',
      summary: '1 error\nSee the log.',
      annotations: [{ ...HERE, message: 'Not a number' }],
      preExisting: false,
    },
  ]);
});

it('reads failed commit statuses too, and does without them where it may not', async () => {
  const { github, pull, record, withToken } = await connect();
  record.setStatus({ context: 'ci/build', state: 'failure', description: 'Exit 1' });
  record.setStatus({ context: 'ci/lint', state: 'success' });
  expect(await readFailedChecks(github, pull)).toEqual([
    { name: 'ci/build', summary: 'Exit 1', annotations: [], preExisting: false },
  ]);
  const narrow = withToken(record.repo.actionsToken({ checks: 'read' }));
  expect(await readFailedChecks(narrow, pull)).toEqual([]);
});

describe('threads', () => {
  it('are read to the last page, and so are their comments', async () => {
    const { github, pull, record } = await connect();
    const first = await record.startThread({ ...HERE, body: 'Why?' });
    for (let n = 0; n < 104; n++)
      record.threads.push({ ...first, nodeId: `PRRT_copy${n}`, comments: [...first.comments] });
    for (let n = 1; n <= 140; n++) await record.reply(first, `Reply ${n}`);
    const threads = await readThreads(github, pull);
    expect(threads).toHaveLength(105);
    expect(threads[0].comments.map(({ body }) => body)).toEqual(first.comments.map(({ body }) => body));
  });

  it('are ours by type, name and marker, though GraphQL leaves "[bot]" out', async () => {
    const { github, pull, record, publish } = await connect();
    await publish([findingAt(10)]);
    for (const impostor of ['assay', 'other[bot]'])
      await record.startThread({ ...HERE, body: `${marker('finding', 'f30')}\nMine` }, impostor);
    const threads = await readThreads(github, pull);
    expect(threads.map(({ finding }) => finding)).toEqual(['f10', undefined, undefined]);
    expect(othersThreads(threads).map(({ comments }) => comments[0].author)).toEqual(['assay', 'other[bot]']);
  });

  it('and pull requests of a deleted account have an unknown author', async () => {
    const { github, pull, record } = await connect({}, { author: 'ghost' });
    const thread = await record.startThread({ ...HERE, body: 'Why?' }, 'ghost');
    expect(pull.author).toBeNull();
    expect(othersThreads(await readThreads(github, pull))).toEqual([
      { id: thread.nodeId, ...HERE, open: true, comments: [{ author: 'a deleted account', body: 'Why?' }] },
    ]);
  });
});

describe('the feedback on a finding', () => {
  const feedbackOn = async ({ github, pull }) =>
    readFeedback(github, pull, await readThreads(github, pull), (body) => body.startsWith('/review dismiss'));

  it('is decided by people with write access alone', async () => {
    const world = await connect({}, { author: 'stranger', fork: true });
    const { record, publish } = world;
    await publish([8, 9, 10, 11].map((line) => findingAt(line)));
    const [commanded, resolved, thumbed, heckled] = record.threads;
    await record.reply(commanded, '/review dismiss The list is never empty.');
    await record.reply(resolved, 'On purpose.');
    await record.resolve(resolved);
    record.react(thumbed.comments[0], 'THUMBS_UP');
    for (const outsider of ['stranger', 'passer-by', 'ghost'])
      record.react(thumbed.comments[0], 'THUMBS_DOWN', outsider);
    await record.reply(heckled, '/review dismiss', 'stranger');
    await record.resolve(heckled, 'stranger');
    expect(await feedbackOn(world)).toEqual([
      { finding: 'f8', dismissed: true, resolved: false, reason: '/review dismiss The list is never empty.' },
      { finding: 'f9', dismissed: false, resolved: true, reason: 'On purpose.' },
      { finding: 'f10', dismissed: false, resolved: false, thumbs: 'up' },
      { finding: 'f11', dismissed: false, resolved: false },
    ]);
  });

  it('is no dismissal when someone changes the lines and resolves the thread', async () => {
    const world = await connect();
    await world.publish([findingAt(10)]);
    await world.record.push(world.source.commit({ 'a.txt': numbered(40, { 10: 'mended', 30: 'thirty' }) }));
    await world.record.resolve(world.record.threads[0], 'author');
    expect(await feedbackOn(world)).toEqual([{ finding: 'f10', dismissed: false, resolved: false }]);
  });
});
