/** What people write, as GraphQL shows it. */

import { commentsOf } from '../acts/reviews.ts';
import type { Issue, Post, PullRecord, Reaction, Review, ReviewComment, Thread } from '../records.ts';
import { may } from '../server/access.ts';
import { isBot } from '../server/callers.ts';
import { accountJson, associationOf, commentJson, reviewCommentJson, reviewJson } from '../shapes.ts';
import { type Scope, visibleComments } from './nodes.ts';

export type View = Record<string, unknown>;

/** Where the schema says `User`, a bot keeps its `[bot]`. */
export const userView = (login: string | undefined) =>
  login === undefined || login === 'ghost' ? null : { __typename: 'User', id: accountJson(login).node_id, login };

const actorView = (login: string | undefined) =>
  login && isBot(login)
    ? { ...userView(login), __typename: 'Bot', login: login.replace('[bot]', '') }
    : userView(login);

export const reactionView = ({ nodeId, content, author, createdAt }: Reaction) => ({
  id: nodeId,
  content,
  createdAt,
  user: userView(author),
});

export function postView({ caller }: Scope, { repo }: Issue, post: Post): View {
  return {
    id: post.nodeId,
    fullDatabaseId: `${post.id}`,
    body: post.body,
    author: actorView(post.author),
    editor: actorView(post.editor),
    authorAssociation: associationOf(repo, post.author),
    createdAt: post.createdAt,
    updatedAt: post.updatedAt,
    viewerDidAuthor: post.author === caller.login,
    reactions: ({ content }: { content?: string }) =>
      post.reactions.filter((reaction) => !content || reaction.content === content).map(reactionView),
  };
}

export const commentView = (scope: Scope, issue: Issue, comment: Post): View => ({
  __typename: 'IssueComment',
  ...postView(scope, issue, comment),
  url: commentJson(issue, comment).html_url,
});

export const reviewView = (scope: Scope, pull: PullRecord, review: Review): View => ({
  __typename: 'PullRequestReview',
  ...postView(scope, pull, review),
  url: reviewJson(pull, review).html_url,
  state: review.state,
  commit: { oid: review.commit },
  comments: () =>
    commentsOf(pull, review).map(({ thread, comment }) => reviewCommentView(scope, pull, thread, comment)),
});

const placeView = (thread: Thread) => ({
  path: thread.path,
  line: thread.current?.line,
  startLine: thread.current?.startLine,
  originalLine: thread.line,
  originalStartLine: thread.startLine,
  subjectType: thread.line === undefined ? 'FILE' : 'LINE',
});

export const reviewCommentView = (scope: Scope, pull: PullRecord, thread: Thread, comment: ReviewComment): View => ({
  __typename: 'PullRequestReviewComment',
  ...postView(scope, pull, comment),
  ...placeView(thread),
  url: reviewCommentJson(pull, thread, comment).html_url,
  state: comment.review.state === 'PENDING' ? 'PENDING' : 'SUBMITTED',
  outdated: !thread.current,
  originalCommit: { oid: thread.commit },
  pullRequestReview: () => reviewView(scope, pull, comment.review),
});

/** An App needs to write contents for this, though no content changes. */
export const mayResolve = ({ caller }: Scope, pull: PullRecord) =>
  may(caller, pull.repo, 'contents', 'write') || (caller.kind === 'user' && caller.login === pull.author);

export const threadView = (scope: Scope, pull: PullRecord, thread: Thread): View => ({
  __typename: 'PullRequestReviewThread',
  id: thread.nodeId,
  ...placeView(thread),
  diffSide: thread.side,
  startDiffSide: thread.startSide,
  isOutdated: !thread.current,
  isResolved: thread.resolvedBy !== undefined,
  resolvedBy: userView(thread.resolvedBy),
  viewerCanResolve: thread.resolvedBy === undefined && mayResolve(scope, pull),
  comments: () => visibleComments(scope, thread).map((comment) => reviewCommentView(scope, pull, thread, comment)),
});
