import * as z from 'zod';
import type { Finding } from '../../findings/finding.ts';
import type { Report } from '../../findings/report.ts';
import { stands } from '../../findings/standing.ts';
import { readMarker } from '../../report/comments/markers.ts';
import { answerReply, fixReply, threadReply } from '../../report/comments/replies.ts';
import type { Links } from '../../report/links.ts';
import { at, type GitHub } from '../client/client.ts';
import { hasStatus, unless } from '../client/errors.ts';
import { mutation, type PullRef } from '../refs.ts';
import { type ReviewThread, readThreads } from './threads.ts';

const CANNOT_RESOLVE =
  'Fixed findings were answered, but their threads stay open: resolving one takes the permission “Contents: write”.';
const CAME_BACK = 'This had been fixed, and a later commit has brought it back.';

const hasReply = (thread: ReviewThread, key: string | undefined): boolean =>
  thread.comments.some(({ ours, replyKey }) => ours && replyKey === key);

/** What Assay has said has become of a thread's finding, oldest first. The keys of these replies are `NEWS:COUNT`. */
export const newsIn = ({ comments }: ReviewThread): string[] =>
  comments.flatMap(({ replyKey = '' }) => /^(fixed|partly-fixed|back):\d+$/.exec(replyKey)?.[1] ?? []);

function newsOf(finding: Finding, thread: ReviewThread): 'fixed' | 'partly-fixed' | 'back' | undefined {
  const last = newsIn(thread).at(-1);
  if (last === 'fixed') return stands(finding) ? 'back' : undefined;
  if (finding.state === 'fixed') return 'fixed';
  return finding.state === 'partly-fixed' && last !== finding.state && !thread.resolved ? finding.state : undefined;
}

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

/** Resolves a thread, or opens it again. False if the token may not: both take Contents write. */
export async function resolveThread(github: GitHub, thread: ReviewThread, resolved = true): Promise<boolean> {
  if (thread.resolved === resolved) return true;
  const name = resolved ? 'resolveReviewThread' : 'unresolveReviewThread';
  const call = { what: 'resolve or reopen a thread', answer: at(`${name}.thread.id`, z.string()), repeatable: true };
  const input = { threadId: thread.id };
  return Boolean(await github.graphql(mutation(name, 'thread { id }'), { input }, call).catch(unless(403)));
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
    const news = newsOf(finding, thread);
    const reply = { ...options, key: `${news}:${newsIn(thread).length}` };
    if (news === 'back') {
      await resolveThread(github, thread, false);
      return replyOnce(github, pull, thread, answerReply({ body: CAME_BACK, evidence: finding.evidence }, reply));
    }
    if (news) await replyOnce(github, pull, thread, fixReply(finding, reply));
    // Once someone has written after Assay's reply, an open thread is theirs to close.
    const lastWord = news !== undefined || thread.comments.at(-1)?.ours;
    if (finding.state === 'fixed' && lastWord && !(await resolveThread(github, thread))) notices.add(CANNOT_RESOLVE);
  }

  for (const thread of threads) {
    const finding = findings.find(({ id }) => id === thread.finding);
    if (finding) await followUp(finding, thread).catch(tolerate);

    const reply = replies.find(({ threadId }) => threadId === thread.id);
    if (!reply || thread.resolved || thread.comments.some(({ ours }) => ours)) continue;
    await replyOnce(github, pull, thread, threadReply(reply, { ...options, key: 'thread' })).catch(tolerate);
  }
  return [...notices];
}
