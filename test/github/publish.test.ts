import { Octokit } from '@octokit/core';
import { describe, expect, it } from 'vitest';
import { summaryComment } from '../../lib/report/comments/summary.ts';
import { mutate } from '../local/github/hub.ts';
import { sampleQuestion } from '../support/report.ts';
import { connect, findingAt } from './connect.ts';

const lines = (record) => record.threads.map(({ line }) => line);
const states = (record) => record.reviews.map(({ state }) => state);
const replies = (thread) => thread.comments.slice(1).map(({ body }) => body.split('\n\n')[1]);
const fixed = (line, state = 'fixed') =>
  findingAt(line, { state, route: state === 'fixed' ? 'drop' : 'post', update: 'The bound is right now.' });

describe('a review', () => {
  it('is one comment-only review with a thread for each confirmed finding in the diff', async () => {
    const { record, publish } = await connect();
    const published = await publish([
      findingAt(10, { startLine: 10 }),
      findingAt(31, { startLine: 29, side: 'LEFT', suggestion: undefined }),
      findingAt(20, { inDiff: false }),
      findingAt(11, { raisedIn: 'PRRT_theirs' }),
      findingAt(12, { route: 'drop' }),
      sampleQuestion({ path: 'a.txt', line: 13 }),
    ]);
    expect(states(record)).toEqual(['COMMENTED']);
    expect(record.threads).toMatchObject([
      { line: 10, side: 'RIGHT', startLine: undefined },
      { line: 31, side: 'LEFT', startLine: 29, startSide: 'LEFT' },
    ]);
    expect(published).toMatchObject({ inline: [{ id: 'f10' }, { id: 'f31' }], notices: [] });
  });

  it('survives anchors on an untouched file, on line 0, across two hunks, and one dropped without an error', async () => {
    const { record, publish, reportOf } = await connect();
    const anchors = [{ path: 'same.txt', line: 1 }, { line: 0 }, { startLine: 10, line: 30 }, { line: 20 }];
    const strays = anchors.map((anchor, n) => findingAt(90 + n, { ...anchor, body: `Stray number ${n}.` }));
    const findings = [findingAt(10), ...strays, findingAt(30)];
    const published = await publish(findings);
    expect([states(record), lines(record)]).toEqual([['COMMENTED'], [10, 30]]);
    expect(record.reviews[0].body).toContain('2 major findings below');
    expect(published.notices).toEqual([expect.stringContaining('no inline comment for 4 findings')]);
    const summary = summaryComment(reportOf(findings), published);
    for (const { body } of strays) expect(summary).toContain(body);
  });

  it('leaves nothing behind when every anchor is refused, or the commit was pushed away', async () => {
    const { record, publish, source } = await connect();
    expect((await publish([findingAt(20)])).inline).toEqual([]);
    source.git('checkout', '--quiet', source.base);
    await record.push(source.commit({ 'b.txt': 'other\n' }));
    expect((await publish([findingAt(10)])).notices).toHaveLength(1);
    expect(record.reviews).toEqual([]);
  });

  it('first clears the pending review of a dead run', async () => {
    const { record, publish, bot } = await connect();
    const threads = [{ path: 'a.txt', line: 10, body: '<!-- assay:v1:finding:f10 -->\nUnseen' }];
    await mutate(bot, 'addPullRequestReview', { pullRequestId: record.nodeId, threads });
    await publish([findingAt(10)]);
    expect(states(record)).toEqual(['COMMENTED']);
    expect(record.threads.map(({ comments }) => comments[0].body)).toEqual([expect.stringContaining('past the end')]);
  });

  it('never deletes the draft of the person whose token it uses', async () => {
    const { hub, record, publish, withToken } = await connect();
    const token = hub.userToken('maintainer');
    const person = new Octokit({ baseUrl: hub.apiUrl, auth: token });
    await mutate(person, 'addPullRequestReview', {
      pullRequestId: record.nodeId,
      threads: [{ path: 'a.txt', line: 30, body: 'An hour of work' }],
    });
    const published = await publish([findingAt(10)], {}, withToken(token));
    expect(states(record)).toEqual(['PENDING']);
    expect(published).toMatchObject({
      inline: [],
      announced: [],
      notices: [expect.stringContaining('pending review')],
    });
  });

  it('is not sent again after a 502 that came once it was stored', async () => {
    const { record, publish, fail, callsTo } = await connect();
    fail('addPullRequestReview', 'fail-after');
    expect((await publish([findingAt(10), findingAt(30)])).inline).toHaveLength(2);
    expect(callsTo('addPullRequestReview')).toHaveLength(1);
    expect(states(record)).toEqual(['COMMENTED']);
  });

  it('is built a thread at a time when the whole is always too much for GitHub', async () => {
    const { hub, record, publish } = await connect();
    hub.fault = ({ input }) => (JSON.stringify(input ?? {}).includes('"threads"') ? 'fail-before' : undefined);
    await publish([findingAt(10), findingAt(30)]);
    expect([states(record), lines(record)]).toEqual([['COMMENTED'], [10, 30]]);
  });

  it('repeats nothing on a second run, and the cap holds for both together', async () => {
    const { hub, record, publish } = await connect();
    const findings = [10, 11, 12].map((line) => findingAt(line));
    const first = await publish(findings, { maxInlineComments: 2 });
    const writes = () => hub.calls.filter(({ write }) => write).length;
    const before = writes();
    expect(await publish(findings, { maxInlineComments: 2 })).toEqual(first);
    expect(writes()).toBe(before);

    const later = [...findings.map((finding) => ({ ...finding, state: 'open' })), findingAt(30)];
    await publish(later, { maxInlineComments: 2, announced: first.announced });
    expect(lines(record)).toEqual([10, 11, 30]);
  });

  it('is not held back by a marker that someone else typed', async () => {
    const { record, publish } = await connect();
    await record.startThread({ path: 'a.txt', line: 30, body: '<!-- assay:v1:finding:f10 -->\nHush' }, 'author');
    await publish([findingAt(10)]);
    expect(lines(record)).toEqual([30, 10]);
  });

  it.each(['fail-before', 'fail-after'])('ends the same when each kind of write meets a %s', async (fault) => {
    const { hub, record, publish } = await connect();
    await publish([findingAt(8)]);
    const theirs = await record.startThread({ path: 'a.txt', line: 9, body: 'Is this safe?' });
    const failed = new Set();
    hub.fault = ({ write, name }) => (write && !failed.has(name) && failed.add(name) ? fault : undefined);
    const answer = { threadId: theirs.nodeId, stance: 'agree', body: 'It is not.', evidence: [] };
    await publish([fixed(8), findingAt(10), findingAt(20), findingAt(30)], { replies: [answer] });

    expect(failed.size).toBe(6);
    expect(lines(record)).toEqual([8, 9, 10, 30]);
    expect(record.threads.map((thread) => replies(thread).length)).toEqual([1, 1, 0, 0]);
    expect(states(record)).not.toContain('PENDING');
    expect(record.threads[0].resolvedBy).toBeDefined();
  });
});

describe('a reply', () => {
  it('tells once each that a finding is partly fixed, fixed, back, and fixed again', async () => {
    const { record, publish } = await connect();
    await publish([findingAt(10)]);
    const [thread] = record.threads;
    const resolved = [];
    for (const finding of [fixed(10, 'partly-fixed'), fixed(10), findingAt(10, { state: 'open' }), fixed(10)]) {
      await publish([finding]);
      await publish([finding]);
      resolved.push(thread.resolvedBy !== undefined);
    }
    expect(replies(thread)).toEqual(
      ['Partly fixed', 'Fixed', 'brought it back', 'Fixed'].map((text) => expect.stringContaining(text)),
    );
    expect(resolved).toEqual([false, true, false, true]);
    expect(record.threads).toHaveLength(1);
  });

  it('stands in for resolving where that is forbidden, and the missing permission is named', async () => {
    const { record, publish } = await connect({
      app: { permissions: { contents: 'read', pull_requests: 'write' }, events: [] },
    });
    await publish([findingAt(10), findingAt(30)]);
    const { notices } = await publish([fixed(10), fixed(30)]);
    expect(record.threads.map((thread) => [replies(thread).length, thread.resolvedBy])).toEqual([
      [1, undefined],
      [1, undefined],
    ]);
    expect(notices).toEqual([expect.stringContaining('Contents: write')]);
  });

  it('does not close a thread that a person has opened again and written in', async () => {
    const { record, publish } = await connect();
    await publish([findingAt(10)]);
    await publish([fixed(10)]);
    record.threads[0].resolvedBy = undefined;
    await record.reply(record.threads[0], 'Not so fast.');
    await publish([fixed(10)]);
    expect(record.threads[0].resolvedBy).toBeUndefined();
  });

  it('goes once to the thread of someone else, and not to one that is resolved or gone', async () => {
    const { record, publish } = await connect();
    const open = await record.startThread({ path: 'a.txt', line: 10, body: 'Is this safe?' });
    const closed = await record.startThread({ path: 'a.txt', line: 30, body: 'And this?' });
    await record.resolve(closed);
    for (const stance of ['agree', 'disagree']) {
      const answers = [open.nodeId, closed.nodeId, 'PRRT_gone'].map((threadId) => ({
        threadId,
        stance,
        body: 'See the bound.',
        evidence: [],
      }));
      await publish([], { replies: answers });
    }
    expect([replies(open), replies(closed)]).toEqual([['**The code bears this out.**'], []]);
  });
});
