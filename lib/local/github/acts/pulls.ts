import { found, insist } from '../errors.ts';
import { placeAtHead } from '../git/diff.ts';
import { mergeCommit, setRefs } from '../git/store.ts';
import { accountJson, suiteJson } from '../payloads.ts';
import type { PullRecord, RepoRecord, Thread } from '../records.ts';
import { roleOf } from '../server/access.ts';
import type { World } from '../world.ts';
import { announceIssue, newIssue, setState } from './issues.ts';

export interface PullOptions {
  /** A revision in the repository's `dir`. */
  head: string;
  /** Default `change-NUMBER`. */
  branch?: string;
  /** Default: the default branch. Make another with `repo.push`. */
  baseBranch?: string;
  /** The trunk of its stack, if it is in one. */
  trunk?: string;
  title?: string;
  body?: string;
  /** Default `author`. */
  author?: string;
  draft?: boolean;
  /** From the author's fork: the branch does not exist in this repository. */
  fork?: boolean;
  labels?: string[];
}

const tipOf = (repo: RepoRecord, branch: string) =>
  found(repo.branches[branch], `${repo.name} has no branch ${branch}. Push it first.`);

const headRefs = (pull: PullRecord, head: string) => ({
  [`refs/pull/${pull.number}/head`]: head,
  ...(!pull.fork && { [`refs/heads/${pull.branch}`]: head }),
});

function requestChecks(world: World, { repo, head, fork }: PullRecord, by: string): void {
  if (!fork) world.webhooks.emit(repo, 'check_suite.requested', by, { check_suite: suiteJson(repo, head) });
}

/** `options.head` is a commit id. */
export async function openPull(world: World, repo: RepoRecord, options: PullOptions): Promise<PullRecord> {
  const { head, author = 'author', baseBranch = repo.defaultBranch, title = 'A change', draft = false } = options;
  const base = tipOf(repo, baseBranch);
  const issue = newIssue(world, repo, 'pull', { ...options, title }, author);
  const pull: PullRecord = {
    ...issue,
    draft,
    merged: false,
    fork: options.fork ? author : undefined,
    baseBranch,
    trunk: options.trunk,
    base,
    branch: options.branch ?? `change-${issue.number}`,
    head,
    pushedAt: issue.createdAt,
    reviews: [],
    threads: [],
    requestedReviewers: [],
  };
  repo.pulls.push(pull);
  await setRefs(repo, headRefs(pull, head));
  requestChecks(world, pull, author);
  announceIssue(world, pull, 'opened', author);
  return pull;
}

export async function pushToPull(world: World, pull: PullRecord, head: string, by: string): Promise<void> {
  const before = pull.head;
  const moved = { head, base: tipOf(pull.repo, pull.baseBranch) };
  await setRefs(pull.repo, headRefs(pull, head));
  // A reader must never see the new head with the threads' old places.
  const places = new Map<Thread, Thread['current']>();
  for (const thread of pull.threads) places.set(thread, await placeAtHead({ ...pull, ...moved }, thread));
  for (const [thread, place] of places) thread.current = place;
  Object.assign(pull, moved, { pushedAt: world.timestamp() });
  requestChecks(world, pull, by);
  if (pull.state === 'open') announceIssue(world, pull, 'synchronize', by, { before, after: head });
}

export function changeBase(world: World, pull: PullRecord, baseBranch: string, by: string): void {
  const changes = { base: { ref: { from: pull.baseBranch }, sha: { from: pull.base } } };
  Object.assign(pull, { base: tipOf(pull.repo, baseBranch), baseBranch });
  announceIssue(world, pull, 'edited', by, { changes });
}

export async function pushBranch(
  world: World,
  repo: RepoRecord,
  branch: string,
  after: string,
  by: string,
  before = repo.branches[branch] ?? '0'.repeat(40),
) {
  const ref = `refs/heads/${branch}`;
  await setRefs(repo, { [ref]: after });
  world.webhooks.emit(repo, 'push', by, { ref, before, after });
}

export async function mergePull(world: World, pull: PullRecord, by: string): Promise<void> {
  insist(pull.state === 'open' && !pull.draft, 'Pull Request is not mergeable');
  const { repo, baseBranch, head, number } = pull;
  const merge = await mergeCommit(repo, tipOf(repo, baseBranch), head, `Merge pull request #${number}`);
  await pushBranch(world, repo, baseBranch, merge, by);
  pull.merged = true;
  setState(world, pull, 'closed', by);
}

/** The payload names no pull request. Only the name of the group's branch does. */
export async function enqueue(world: World, pull: PullRecord, by: string, ref?: string): Promise<string> {
  const { repo, number, trunk = pull.baseBranch } = pull;
  const base = tipOf(repo, trunk);
  const head = await mergeCommit(repo, base, pull.head, `Merge pull request #${number} in the queue`);
  const head_ref = ref ?? `refs/heads/gh-readonly-queue/${trunk}/pr-${number}-${base}`;
  await setRefs(repo, { [head_ref]: head });
  const merge_group = { head_sha: head, head_ref, base_sha: base, base_ref: `refs/heads/${trunk}` };
  world.webhooks.emit(repo, 'merge_group.checks_requested', by, { merge_group });
  return head;
}

/** Logins, and teams as `owner/slug`. One name that cannot be asked fails them all. */
export function requestReviewers(world: World, pull: PullRecord, names: string[], by: string): void {
  const { repo } = pull;
  insist(!names.includes(pull.author), 'Review cannot be requested from pull request author.');
  insist(
    names.every((name) => roleOf(repo, name) || repo.teams.some((team) => name === `${repo.owner}/${team}`)),
    'Reviews may only be requested from collaborators. One or more of the users or teams you specified is not a collaborator.',
  );
  for (const name of names) {
    if (pull.requestedReviewers.includes(name)) continue;
    pull.requestedReviewers.push(name);
    const slug = name.split('/')[1];
    announceIssue(
      world,
      pull,
      'review_requested',
      by,
      slug ? { requested_team: { slug } } : { requested_reviewer: accountJson(name) },
    );
  }
}
