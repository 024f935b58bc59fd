import { visibleTo } from '../acts/reviews.ts';
import { Refusal } from '../errors.ts';
import type { Issue, Post, PullRecord, RepoRecord, Review, ReviewComment, Thread } from '../records.ts';
import type { Caller } from '../server/access.ts';
import { sees } from '../server/access.ts';
import type { World } from '../world.ts';

export interface Scope {
  world: World;
  caller: Caller;
}

/** A record with a global id, and where it is. */
export type Node = { repo: RepoRecord } & (
  | { type: 'Issue'; record: Issue; issue: Issue }
  | { type: 'IssueComment'; record: Post; issue: Issue }
  | { type: 'PullRequest'; record: PullRecord; issue: PullRecord }
  | { type: 'PullRequestReview'; record: Review; issue: PullRecord }
  | { type: 'PullRequestReviewThread'; record: Thread; issue: PullRecord }
  | { type: 'PullRequestReviewComment'; record: ReviewComment; issue: PullRecord; thread: Thread }
);

export const visibleComments = ({ caller }: Scope, thread: Thread) =>
  thread.comments.filter(({ review }) => visibleTo(caller.login, review));

function* nodesIn(scope: Scope, repo: RepoRecord): Generator<Node> {
  for (const issue of repo.issues) yield { type: 'Issue', repo, record: issue, issue };
  for (const issue of [...repo.issues, ...repo.pulls]) {
    for (const record of issue.comments) yield { type: 'IssueComment', repo, record, issue };
  }
  for (const issue of repo.pulls) {
    yield { type: 'PullRequest', repo, record: issue, issue };
    for (const record of issue.reviews) {
      if (visibleTo(scope.caller.login, record)) yield { type: 'PullRequestReview', repo, record, issue };
    }
    for (const thread of issue.threads) {
      const comments = visibleComments(scope, thread);
      if (comments.length > 0) yield { type: 'PullRequestReviewThread', repo, record: thread, issue };
      for (const record of comments) yield { type: 'PullRequestReviewComment', repo, record, issue, thread };
    }
  }
}

/** With no `types`, a node of any type. */
export function findNode<Type extends Node['type']>(scope: Scope, id: string | undefined, ...types: Type[]) {
  for (const repo of scope.world.repos.filter((one) => sees(scope.caller, one))) {
    for (const node of nodesIn(scope, repo)) {
      const fits = node.record.nodeId === id && (types.length === 0 || types.includes(node.type as Type));
      if (fits) return node as Extract<Node, { type: Type }>;
    }
  }
  throw new Refusal(404, `Could not resolve to a node with the global id of '${id}'`);
}
