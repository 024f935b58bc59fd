import { permissionOf } from '../acts/issues.ts';
import { visibleTo } from '../acts/reviews.ts';
import { found, Unmodelled } from '../errors.ts';
import { type DiffFile, filesBetween, forkPoint } from '../git/diff.ts';
import { gitText } from '../git/store.ts';
import type { Issue, PullRecord, RepoRecord } from '../records.ts';
import { demand, may } from '../server/access.ts';
import { findNode, type Node, type Scope, visibleComments } from './nodes.ts';
import { commentView, postView, reviewCommentView, reviewView, threadView, userView, type View } from './post-views.ts';

const MAX_FILES = 3000;
const CLOSING = /\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):? +(?:([\w.-]+)\/([\w.-]+))?#(\d+)/gi;

async function historyOf(repo: RepoRecord, tip = '') {
  const log = await gitText(repo.gitDir, ['log', '--max-count=101', '--format=%H %B%x00', tip]);
  return [...log.matchAll(/(\w+) ([^\0]*)\0/g)].map(([, oid, message = '']) => ({ oid, message: message.trimEnd() }));
}

function refView(repo: RepoRecord, qualifiedName: string) {
  const name = qualifiedName.replace(/^refs\/heads\//, '');
  const oid = repo.branches[name];
  return Object.hasOwn(repo.branches, name)
    ? { target: { __typename: 'Commit', oid, history: () => historyOf(repo, oid) } }
    : null;
}

const fileView = (file: DiffFile) => ({
  path: file.path,
  changeType: file.status === 'removed' ? 'DELETED' : file.status.toUpperCase(),
});

function issueView(scope: Scope, issue: Issue): View {
  demand(scope.caller, issue.repo, permissionOf(issue), 'read');
  return {
    ...postView(issue, issue),
    number: issue.number,
    title: issue.title,
    url: issue.url,
    state: issue.state.toUpperCase(),
    repository: () => repoView(scope, issue.repo),
    labels: issue.labels.map((name) => ({ name })),
    comments: () => issue.comments.map((comment) => commentView(issue, comment)),
  };
}

/** Keywords count only on the way into the default branch. An issue that the caller may not read is null. */
function closingIssues(scope: Scope, pull: PullRecord) {
  if (pull.baseBranch !== pull.repo.defaultBranch) return [];
  const issues = [...pull.body.matchAll(CLOSING)].flatMap(
    ([, owner = pull.repo.owner, name = pull.repo.name, number]) => {
      return scope.world.repo(owner, name)?.issues.find((issue) => issue.number === Number(number)) ?? [];
    },
  );
  return [...new Set(issues)].map((issue) =>
    may(scope.caller, issue.repo, 'issues', 'read') ? issueView(scope, issue) : null,
  );
}

function pullView(scope: Scope, pull: PullRecord): View {
  const { repo, head } = pull;
  let start: Promise<string> | undefined;
  const files = async () => {
    start ??= forkPoint(pull, head);
    return pull.huge ? [] : filesBetween(repo, await start, head);
  };
  const total = async (of: 'additions' | 'deletions') => (await files()).reduce((sum, file) => sum + file[of], 0);
  return {
    ...issueView(scope, pull),
    ...(pull.merged && { state: 'MERGED' }),
    isDraft: pull.draft,
    isCrossRepository: pull.fork !== undefined,
    headRefOid: head,
    headRefName: pull.branch,
    headRepository: pull.pushedAt && { pushedAt: pull.pushedAt },
    baseRefOid: pull.base,
    baseRefName: pull.baseBranch,
    baseRef: refView(repo, pull.baseBranch),
    stack: pull.trunk ? { baseRefName: pull.trunk } : null,
    changedFiles: async () => (await files()).length,
    additions: () => total('additions'),
    deletions: () => total('deletions'),
    files: async () => (pull.huge ? null : (await files()).slice(0, MAX_FILES).map(fileView)),
    closingIssuesReferences: () => closingIssues(scope, pull),
    reviews: () =>
      pull.reviews.filter((review) => visibleTo(scope.caller.login, review)).map((review) => reviewView(pull, review)),
    reviewThreads: () =>
      pull.threads
        .filter((thread) => visibleComments(scope, thread).length > 0)
        .map((thread) => threadView(scope, pull, thread)),
  };
}

function repoView(scope: Scope, repo: RepoRecord): View {
  const numbered = <Item extends Issue>(items: Item[], kind: string, number: number) =>
    found(
      items.find((item) => item.number === number),
      `Could not resolve to ${kind} with the number of ${number}.`,
    );
  return {
    nameWithOwner: `${repo.owner}/${repo.name}`,
    url: repo.url,
    ref({ qualifiedName }: { qualifiedName: string }) {
      demand(scope.caller, repo, 'contents', 'read');
      return refView(repo, qualifiedName);
    },
    issue: ({ number }: { number: number }) => issueView(scope, numbered(repo.issues, 'an Issue', number)),
    pullRequests: ({ states }: { states?: string[] }) =>
      repo.pulls.map((pull) => pullView(scope, pull)).filter(({ state }) => !states || states.includes(`${state}`)),
    pullRequest: ({ number }: { number: number }) => pullView(scope, numbered(repo.pulls, 'a PullRequest', number)),
  };
}

function nodeView(scope: Scope, node: Node): View {
  demand(scope.caller, node.repo, permissionOf(node.issue), 'read');
  if (node.type === 'IssueComment') return commentView(node.issue, node.record);
  if (node.type === 'PullRequestReviewThread') return threadView(scope, node.issue, node.record);
  if (node.type === 'PullRequestReviewComment') return reviewCommentView(node.issue, node.thread, node.record);
  throw new Unmodelled(`reading a ${node.type} by its id`);
}

export const queries = (scope: Scope): View => ({
  viewer: userView(scope.caller.login),
  node: ({ id }: { id: string }) => nodeView(scope, findNode(scope, id)),
  repository({ owner, name }: { owner: string; name: string }) {
    const repo = scope.world.repoSeenBy(scope.caller, owner, name);
    return repoView(scope, found(repo, `Could not resolve to a Repository with the name '${owner}/${name}'.`));
  },
});
