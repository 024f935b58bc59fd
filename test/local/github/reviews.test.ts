import { describe, expect, it } from 'vitest';
import { numbered } from '../../support/repository.ts';
import { mutate, openHub, readPull } from './hub.ts';

const review = (octokit, pull, input) =>
  mutate(octokit, 'addPullRequestReview', { pullRequestId: pull.nodeId, ...input }, 'pullRequestReview { id }');
const at = (line, more = {}) => ({ path: 'a.txt', line, body: 'Hm.', ...more });

describe('reviews on the GitHub stand-in', () => {
  it('takes lines inside a hunk, and refuses a whole review for one anchor outside', async () => {
    const { bot, pull } = await openHub();
    const refused = [
      [at(6), 'Line could not be resolved'],
      [at(14), 'Line could not be resolved'],
      [at(null), 'Line could not be resolved'],
      [at(1, { path: 'same.txt' }), 'Path could not be resolved'],
      [at(30, { startLine: 10 }), 'same hunk'],
      [at(10, { startLine: 10 }), 'must precede'],
      [at(10, { startLine: 9, side: 'LEFT' }), 'must precede'],
      [at(10, { body: 'x'.repeat(65_537) }), 'too long'],
    ];
    for (const [bad, message] of refused) {
      await expect(review(bot, pull, { event: 'COMMENT', threads: [at(10), bad] })).rejects.toThrow(message);
    }
    expect([pull.reviews, pull.threads]).toEqual([[], []]);

    const threads = [
      at(7),
      at(13),
      at(33, { startLine: 27 }),
      at(10, { startLine: 9, side: 'LEFT', startSide: 'LEFT' }),
    ];
    await review(bot, pull, { event: 'COMMENT', threads });
    expect(pull.threads.map(({ line, side }) => `${side} ${line}`)).toEqual([
      'RIGHT 7',
      'RIGHT 13',
      'RIGHT 33',
      'LEFT 10',
    ]);
  });

  it('shows a pending review to its author alone, and allows no second one', async () => {
    const { hub, bot, client, pull } = await openHub();
    const pullRequestReviewId = (await review(bot, pull, { threads: [at(10)] })).pullRequestReview.id;
    const counts = 'reviews { totalCount } reviewThreads { totalCount }';
    const seen = async (octokit) => Object.values(await readPull(octokit, counts)).map((list) => list.totalCount);
    expect(await seen(bot)).toEqual([1, 1]);
    expect(await seen(client(hub.userToken('author')))).toEqual([0, 0]);
    await expect(review(bot, pull, { event: 'COMMENT', body: 'Again' })).rejects.toThrow('one pending review');

    await mutate(bot, 'deletePullRequestReview', { pullRequestReviewId });
    expect(await seen(bot)).toEqual([0, 0]);
  });

  it('adds a thread about a file to a pending review, and drops a bad anchor without a word', async () => {
    const { bot, pull } = await openHub();
    const pullRequestReviewId = (await review(bot, pull, {})).pullRequestReview.id;
    const add = (input) =>
      mutate(bot, 'addPullRequestReviewThread', { pullRequestReviewId, ...input }, 'thread { line }');
    expect(await add(at(20))).toEqual({ thread: null });
    expect(await add(at(undefined, { subjectType: 'FILE' }))).toEqual({ thread: { line: null } });
    await mutate(bot, 'submitPullRequestReview', { pullRequestReviewId, event: 'COMMENT' });
    expect(pull.reviews).toMatchObject([{ state: 'COMMENTED', author: 'assay[bot]' }]);
  });

  it('moves threads with their lines, outdates those whose lines change, and forgets force-pushed commits', async () => {
    const { bot, pull, source } = await openHub();
    const first = pull.head;
    await review(bot, pull, { event: 'COMMENT', threads: [at(10), at(30)] });
    await pull.push(source.commit({ 'a.txt': `new\n${numbered(40, { 10: 'ten', 30: 'mended' })}` }));
    expect((await readPull(bot, 'reviewThreads(first: 9) { nodes { line isOutdated } }')).reviewThreads.nodes).toEqual([
      { line: 11, isOutdated: false },
      { line: null, isOutdated: true },
    ]);

    await review(bot, pull, { event: 'COMMENT', commitOID: first, threads: [at(13)] });
    expect(pull.threads[2].current.line).toBe(14);
    await pull.push(source.git('commit-tree', 'HEAD^{tree}', '-p', source.base, '-m', 'Squashed'));
    await expect(review(bot, pull, { event: 'COMMENT', commitOID: first, body: 'Late' })).rejects.toThrow(
      'not part of',
    );
  });

  it('lets an App resolve a thread only if it may write contents', async () => {
    const { bot, client, mint, pull } = await openHub();
    const thread = await pull.startThread(at(10));
    const narrow = client(await mint({ permissions: { pull_requests: 'write', contents: 'read' } }));
    const input = { threadId: thread.nodeId };
    await expect(mutate(narrow, 'resolveReviewThread', input)).rejects.toMatchObject({
      errors: [{ type: 'FORBIDDEN' }],
    });
    await mutate(bot, 'resolveReviewThread', input);
    expect(thread.resolvedBy).toBe('assay[bot]');
  });
});
