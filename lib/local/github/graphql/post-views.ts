/** What people write, as GraphQL shows it. */

import { associationOf, commentJson, reviewCommentJson } from '../payloads.ts';
import type { Issue, Post, PullRecord, Review, ReviewComment, Thread } from '../records.ts';
import { isBot } from '../server/access.ts';
import { type Scope, visibleComments } from './nodes.ts';

export type View = Record<string, unknown>;

/** Where the schema says `User`, a bot keeps its `[bot]`. */
export const userView = (login: string | undefined) =>
  login === undefined || login === 'ghost' ? null : { __typename: 'User', login };

const actorView = (login: string | undefined) =>
  login && isBot(login)
    ? { ...userView(login), __typename: 'Bot', login: login.replace('[bot]', '') }
    : userView(login);

export const postView = ({ repo }: Issue, post: Post): View => ({
  id: post.nodeId,
  fullDatabaseId: `${post.id}`,
  body: post.body,
  author: actorView(post.author),
  editor: actorView(post.editor),
  authorAssociation: associationOf(repo, post.author),
  createdAt: post.createdAt,
  updatedAt: post.updatedAt,
  reactions: () => post.reactions.map(({ content, author }) => ({ content, user: userView(author) })),
});

export const commentView = (issue: Issue, comment: Post): View => ({
  __typename: 'IssueComment',
  ...postView(issue, comment),
  url: commentJson(issue, comment).html_url,
});

export const reviewView = (pull: PullRecord, review: Review): View => ({
  ...postView(pull, review),
  state: review.state,
});

export const reviewCommentView = (pull: PullRecord, thread: Thread, comment: ReviewComment): View => ({
  __typename: 'PullRequestReviewComment',
  ...postView(pull, comment),
  url: reviewCommentJson(pull, thread, comment).html_url,
  state: comment.review.state === 'PENDING' ? 'PENDING' : 'SUBMITTED',
});

export const threadView = (scope: Scope, pull: PullRecord, thread: Thread): View => ({
  __typename: 'PullRequestReviewThread',
  id: thread.nodeId,
  path: thread.path,
  line: thread.current?.line,
  isOutdated: !thread.current,
  isResolved: thread.resolvedBy !== undefined,
  resolvedBy: userView(thread.resolvedBy),
  comments: () => visibleComments(scope, thread).map((comment) => reviewCommentView(pull, thread, comment)),
});
