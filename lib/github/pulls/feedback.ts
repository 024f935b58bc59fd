import * as z from 'zod';
import { at, type GitHub, PAGE_INFO, pageOf } from '../client/client.ts';
import { canWrite } from '../people.ts';
import type { RepoRef } from '../refs.ts';
import { newsIn } from './replies.ts';
import type { ReviewThread } from './threads.ts';

const MAX_REASON = 500;

/** What people with write access made of one of Assay's threads. Nobody else counts. */
export interface Feedback {
  finding: string;
  /** One of them said so. */
  dismissed: boolean;
  /** The comment that dismissed it, or else the last that one of them wrote before resolving it. */
  reason?: string;
  /**
   * One of them resolved the thread while its lines were unchanged and Assay had not called it fixed. That is a
   * dismissal, unless a push has fixed the defect elsewhere.
   */
  resolved: boolean;
  /** The balance of their reactions. */
  thumbs?: 'up' | 'down';
}

type Trust = (login: string | null) => Promise<boolean>;

const REACTIONS = `query($id: ID!, $cursor: String) {
  node(id: $id) { ... on PullRequestReviewComment {
    reactions(first: 100, after: $cursor) { nodes { content user { login } } ${PAGE_INFO} }
  } }
}`;
const Reaction = z.object({ content: z.string(), user: at('login', z.string().optional()) });
const VOTES: Record<string, number> = { THUMBS_UP: 1, THUMBS_DOWN: -1 };

async function thumbsOn(github: GitHub, thread: ReviewThread, trusts: Trust): Promise<Feedback['thumbs']> {
  const [comment] = thread.comments;
  if (!comment || !thread.hasReactions) return undefined;
  const call = { what: 'read the reactions to a comment', answer: at('node.reactions', pageOf(Reaction)) };
  let balance = 0;
  for (const { content, user = null } of await github.graphqlPages(REACTIONS, { id: comment.id }, call)) {
    const vote = VOTES[content];
    if (vote && (await trusts(user))) balance += vote;
  }
  return balance === 0 ? undefined : balance > 0 ? 'up' : 'down';
}

/** One for each of Assay's threads. `dismisses` says whether a comment holds the command to dismiss a finding. */
export async function readFeedback(
  github: GitHub,
  repo: RepoRef,
  threads: ReviewThread[],
  dismisses: (body: string, finding: string) => boolean,
): Promise<Feedback[]> {
  const known = new Map<string | null, boolean>();
  const trusts: Trust = async (login) => {
    const trusted = known.get(login) ?? (await canWrite(github, repo, login));
    known.set(login, trusted);
    return trusted;
  };

  const feedback: Feedback[] = [];
  for (const thread of threads) {
    const { finding } = thread;
    if (finding === undefined) continue;
    const said: string[] = [];
    for (const { ours, author, body } of thread.comments) if (!ours && (await trusts(author))) said.push(body);
    const command = said.findLast((body) => dismisses(body, finding));
    // People also resolve what they have just fixed. That is for the next review to judge.
    const unchanged = !thread.outdated && !newsIn(thread).includes('fixed');
    const resolved = thread.resolved && unchanged && (await trusts(thread.resolvedBy));
    const dismissed = command !== undefined;
    const reason = dismissed || resolved ? (command ?? said.at(-1))?.trim().slice(0, MAX_REASON) : undefined;
    const thumbs = await thumbsOn(github, thread, trusts);
    feedback.push({ finding, dismissed, reason, resolved, thumbs });
  }
  return feedback;
}
