/** Records as REST and webhooks show them. */
import { crc32 } from 'node:zlib';
import type { CheckRun, Issue, Post, PullRecord, RepoRecord, Review, ReviewComment, Thread } from './records.ts';
import { isBot } from './server/access.ts';

export const isPull = (issue: Issue): issue is PullRecord => 'head' in issue;

/** The id of something that the stand-in knows only by its name. */
const namedId = (prefix: string, name: string) => `${prefix}_${Buffer.from(name).toString('base64url')}`;

export const accountJson = (login: string, type = isBot(login) ? 'Bot' : 'User') => ({
  login,
  id: crc32(login) >>> 1,
  node_id: namedId('U', login),
  type,
});

/** A private member of the organisation shows as a contributor, so this tells nothing about access. */
export const associationOf = (repo: RepoRecord, login: string) =>
  Object.hasOwn(repo.collaborators, login) ? 'CONTRIBUTOR' : 'NONE';

export const repoJson = (repo: RepoRecord) => ({
  id: repo.id,
  node_id: repo.nodeId,
  name: repo.name,
  full_name: `${repo.owner}/${repo.name}`,
  owner: accountJson(repo.owner, 'Organization'),
  private: repo.private,
  archived: repo.archived,
  fork: false,
  default_branch: repo.defaultBranch,
  html_url: repo.url,
  clone_url: `${repo.url}.git`,
});

export const labelJson = (name: string) => ({ name, node_id: namedId('LA', name) });

const postJson = (repo: RepoRecord, post: Post, url: string) => ({
  id: post.id,
  node_id: post.nodeId,
  html_url: url,
  user: accountJson(post.author),
  author_association: associationOf(repo, post.author),
  body: post.body || null,
  created_at: post.createdAt,
  updated_at: post.updatedAt,
});

export const commentJson = (issue: Issue, comment: Post) =>
  postJson(issue.repo, comment, `${issue.url}#issuecomment-${comment.id}`);

export const issueJson = (issue: Issue) => ({
  ...postJson(issue.repo, issue, issue.url),
  number: issue.number,
  title: issue.title,
  state: issue.state,
  closed_at: issue.closedAt ?? null,
  labels: issue.labels.map(labelJson),
  ...(isPull(issue) && { pull_request: { html_url: issue.url } }),
});

export function pullJson(pull: PullRecord) {
  const { pull_request: _, ...issue } = issueJson(pull);
  const repo = repoJson(pull.repo);
  const fork = pull.fork && {
    ...repo,
    id: accountJson(pull.fork).id,
    full_name: `${pull.fork}/${repo.name}`,
    owner: accountJson(pull.fork),
    fork: true,
  };
  return {
    ...issue,
    draft: pull.draft,
    merged: pull.merged,
    merged_at: pull.merged ? pull.closedAt : null,
    head: { ref: pull.branch, sha: pull.head, repo: fork || repo },
    base: { ref: pull.baseBranch, sha: pull.base, repo },
    requested_reviewers: pull.requestedReviewers.filter((name) => !name.includes('/')).map((name) => accountJson(name)),
  };
}

export const reviewJson = (pull: PullRecord, review: Review) => ({
  ...postJson(pull.repo, review, `${pull.url}#pullrequestreview-${review.id}`),
  state: review.state.toLowerCase(),
  commit_id: review.commit,
});

export const reviewCommentJson = (pull: PullRecord, thread: Thread, comment: ReviewComment) => ({
  ...postJson(pull.repo, comment, `${pull.url}#discussion_r${comment.id}`),
  pull_request_review_id: comment.review.id,
  path: thread.path,
  line: thread.current?.line ?? null,
  original_line: thread.line ?? null,
  side: thread.side,
  original_commit_id: thread.commit,
  ...(thread.comments[0] !== comment && { in_reply_to_id: thread.comments[0]?.id }),
});

export const suiteJson = (repo: RepoRecord, head: string) => ({
  head_sha: head,
  pull_requests: repo.pulls
    .filter((pull) => pull.head === head && pull.state === 'open' && !pull.fork)
    .map((pull) => ({ id: pull.id, number: pull.number, head: { ref: pull.branch, sha: head } })),
});

export const appIdOf = (slug: string): number => accountJson(`${slug}[bot]`).id;

export const checkRunJson = (run: CheckRun) => ({
  ...suiteJson(run.repo, run.head),
  id: run.id,
  node_id: run.nodeId,
  name: run.name,
  status: run.status,
  conclusion: run.conclusion ?? null,
  external_id: run.externalId ?? '',
  html_url: `${run.repo.url}/runs/${run.id}`,
  details_url: run.detailsUrl ?? null,
  started_at: run.createdAt,
  completed_at: run.completedAt ?? null,
  output: {
    title: run.title ?? null,
    summary: run.summary ?? null,
    text: run.text ?? null,
    annotations_count: run.annotations.length,
  },
  app: { id: appIdOf(run.app), slug: run.app },
  check_suite: suiteJson(run.repo, run.head),
});
