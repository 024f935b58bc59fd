import { z } from 'zod';
import type { Links } from '../report/links.ts';
import { readMarker } from '../report/markers.ts';
import { fixReply, threadReply } from '../report/replies.ts';
import type { Finding } from '../review/finding.ts';
import type { Report } from '../review/report.ts';
import { at, type GitHub } from './client.ts';
import { hasStatus, unless } from './errors.ts';
import { mutation, type PullRef } from './refs.ts';
import { type ReviewThread, readThreads } from './threads.ts';

const CANNOT_RESOLVE =
  'Fixed findings were answered, but their threads stay open: resolving one takes the permission “Contents: write”.';

const hasReply = (thread: ReviewThread, key: string | undefined): boolean =>
  thread.comments.some(({ ours, replyKey }) => ours && replyKey === key);

export const saidFixed = (thread: ReviewThread): boolean => hasReply(thread, 'fixed');

/** Posts `body` unless the thread already has a reply of ours with the same `reply` marker. */
export async function replyOnce(github: GitHub, pull: PullRef, thread: ReviewThread, body: string): Promise<void> {
  const key = readMarker(body, 'reply');
  if (key === undefined) throw new TypeError('A reply must start with a `reply` marker, or a retry would repeat it.');
  if (hasReply(thread, key)) return;
  const input = { pullRequestReviewThreadId: thread.id, body };
  const call = { what: 'post a reply', answer: at('addPullRequestReviewThreadReply.comment.id', z.string()) };
  await github.once(
    () => github.graphql(mutation('addPullRequestReviewThreadReply', 'comment { id }'), { input }, call),
    async () => (await readThreads(github, pull)).find((now) => now.id === thread.id && hasReply(now, key))?.id,
  );
}

/** False if the token may not: it takes Contents write. */
export async function resolveThread(github: GitHub, thread: ReviewThread): Promise<boolean> {
  if (thread.resolved) return true;
  const call = { what: 'resolve a thread', answer: at('resolveReviewThread.thread.id', z.string()), repeatable: true };
  const input = { threadId: thread.id };
  return (
    (await github.graphql(mutation('resolveReviewThread', 'thread { id }'), { input }, call).catch(unless(403))) !==
    undefined
  );
}

/** Says what the report has to say in threads, each thing once. Returns notices for the summary. */
export async function postReplies(
  github: GitHub,
  pull: PullRef,
  { findings, replies }: Report,
  threads: ReviewThread[],
  options: { links: Links; secrets?: readonly string[] },
): Promise<string[]> {
  const notices = new Set<string>();
  // A thread that was deleted in the meantime must not cost the others their replies.
  const tolerate = (error: unknown) => {
    if (!hasStatus(error, 404, 422)) throw error;
    notices.add(error.message);
  };

  async function followUp(finding: Finding, thread: ReviewThread): Promise<void> {
    if (finding.state === 'partly-fixed' && thread.resolved) return;
    await replyOnce(github, pull, thread, fixReply(finding, { ...options, key: finding.state }));
    // Once someone has written after Assay's reply, an open thread is theirs to close.
    const ours = !saidFixed(thread) || thread.comments.at(-1)?.ours;
    if (finding.state === 'fixed' && ours && !(await resolveThread(github, thread))) notices.add(CANNOT_RESOLVE);
  }

  for (const thread of threads) {
    const finding = findings.find(({ id }) => id === thread.finding);
    if (finding?.state === 'fixed' || finding?.state === 'partly-fixed')
      await followUp(finding, thread).catch(tolerate);

    const reply = replies.find(({ threadId }) => threadId === thread.id);
    if (!reply || thread.resolved || thread.comments.some(({ ours }) => ours)) continue;
    await replyOnce(github, pull, thread, threadReply(reply, { ...options, key: 'thread' })).catch(tolerate);
  }
  return [...notices];
}
