/** The handles through which tests and the sample act as people. */
import { announceCheck } from './acts/checks.ts';
import { addLabel, announceIssue, editIssue, type IssueText, openIssue, removeLabel, setState } from './acts/issues.ts';
import { addComment, deleteComment, editComment, react } from './acts/posts.ts';
import { changeBase, enqueue, mergePull, openPull, type PullOptions, pushBranch, pushToPull } from './acts/pulls.ts';
import { createRepo, MAINTAINER, type RepoOptions } from './acts/repos.ts';
import { addReview, commentsOf, reply, setResolved } from './acts/reviews.ts';
import { found } from './errors.ts';
import { requireCommit } from './git/store.ts';
import { suiteJson } from './payloads.ts';
import type { Anchor, App, CheckRun, CommitStatus, Permissions, Post, PullRecord, Thread } from './records.ts';
import { ACTIONS_LOGIN } from './server/access.ts';
import { issueToken } from './server/tokens.ts';
import type { World } from './world.ts';

type CheckOptions = Pick<CheckRun, 'name'> &
  Partial<Pick<CheckRun, 'app' | 'status' | 'conclusion' | 'title' | 'summary' | 'text' | 'annotations'>>;

export type Pull = ReturnType<typeof pullHandle>;

const everything = (level: 'read' | 'write'): Permissions =>
  Object.fromEntries(['checks', 'contents', 'issues', 'pull_requests', 'statuses'].map((name) => [name, level]));

async function delivered<Result>(world: World, act: () => Result): Promise<Awaited<Result>> {
  const result = await act();
  await world.webhooks.idle();
  return result;
}

/** The live record, and what people do to it. Each act resolves when its deliveries have been answered or held. */
function pullHandle(world: World, app: App, dir: string, pull: PullRecord) {
  const { repo } = pull;
  const act = <Result>(effect: () => Result) => delivered(world, effect);
  const checks = (commit = pull.head) => repo.checkRuns.filter((run) => run.head === commit);
  return Object.assign(pull, {
    /** A revision in the repository's `dir`. It need not descend from the head: that is a force-push. */
    push: (head: string, by = pull.author) =>
      act(async () => pushToPull(world, pull, await requireCommit(dir, head), by)),
    edit: ({ baseBranch, ...text }: { title?: string; body?: string; baseBranch?: string }, by = MAINTAINER) =>
      act(() => {
        editIssue(world, pull, text, by);
        if (baseBranch) changeBase(world, pull, baseBranch, by);
      }),
    markReady: (by = MAINTAINER) =>
      act(() => announceIssue(world, Object.assign(pull, { draft: false }), 'ready_for_review', by)),
    /** Adds it to a stack that goes into `trunk`. */
    stack: (trunk: string) => act(() => announceIssue(world, Object.assign(pull, { trunk }), 'stacked', pull.author)),
    comment: (body: string, by = MAINTAINER) => act(() => addComment(world, pull, body, by)),
    editComment: (comment: Post, body: string, by = MAINTAINER) =>
      act(() => editComment(world, pull, comment, body, by)),
    deleteComment: (comment: Post, by = MAINTAINER) => act(() => deleteComment(world, pull, comment, by)),
    startThread: (draft: Anchor & { body: string }, by = MAINTAINER) =>
      act(async () => {
        const review = await addReview(world, pull, { event: 'COMMENT', threads: [draft] }, by);
        return found(commentsOf(pull, review)[0]).thread;
      }),
    reply: (thread: Thread, body: string, by = MAINTAINER) => act(() => reply(world, pull, thread, body, by)),
    resolve: (thread: Thread, by = MAINTAINER) => act(() => setResolved(thread, true, by)),
    /** GitHub sends no delivery for a reaction. */
    react: (post: Post, content: string, by = MAINTAINER) => react(world, post, content, by),
    label: (name: string, by = MAINTAINER) => act(() => addLabel(world, pull, name, by)),
    unlabel: (name: string, by = MAINTAINER) => act(() => removeLabel(world, pull, name, by)),
    close: (by = MAINTAINER) => act(() => setState(world, pull, 'closed', by)),
    reopen: (by = MAINTAINER) => act(() => setState(world, pull, 'open', by)),
    merge: (by = MAINTAINER) => act(() => mergePull(world, pull, by)),
    /** Puts it in the merge queue, and gives the commit of its group. `ref` replaces the usual name of its branch. */
    enqueue: (ref?: string) => act(() => enqueue(world, pull, MAINTAINER, ref)),
    /** The check runs of a commit, by default the head, oldest first. */
    checks,
    setStatus: (status: Omit<CommitStatus, 'head'>, head = pull.head) => void repo.statuses.push({ ...status, head }),
    /** Presses Re-run on a check, by default the App's newest at the head. */
    rerun: (check = checks().findLast((run) => run.app === app.slug), by = MAINTAINER) =>
      act(() => announceCheck(world, found(check, 'The App has no check at the head.'), 'rerequested', by)),
    rerunAll: (by = MAINTAINER) =>
      act(() => world.webhooks.emit(repo, 'check_suite.rerequested', by, { check_suite: suiteJson(repo, pull.head) })),
    /** The result of another App's check at the head. */
    setCheck(check: CheckOptions): CheckRun {
      const status = check.conclusion ? 'completed' : 'in_progress';
      const run = {
        ...world.entity('CR'),
        repo,
        head: pull.head,
        app: 'github-actions',
        status,
        annotations: [],
        ...check,
      };
      repo.checkRuns.push(run);
      announceCheck(world, run, run.conclusion ? 'completed' : 'created', MAINTAINER);
      return run;
    },
  });
}

export async function addRepo(world: World, app: App, root: string, options: RepoOptions) {
  const { dir, installed = true } = options;
  const repo = await createRepo(world, root, options);
  return Object.assign(repo, {
    installationId: installed ? world.install(app, repo.owner).id : undefined,
    openPull: (pull: PullOptions) =>
      delivered(world, async () => {
        const head = await requireCommit(dir, pull.head);
        return pullHandle(world, app, dir, await openPull(world, repo, { ...pull, head }));
      }),
    openIssue: (text: IssueText, by = MAINTAINER) => delivered(world, () => openIssue(world, repo, text, by)),
    /** Moves or makes a branch, at a revision in `dir`. */
    push: (branch: string, revision: string) =>
      delivered(world, async () => pushBranch(world, repo, branch, await requireCommit(dir, revision), MAINTAINER)),
    /** As `GITHUB_TOKEN` in a workflow: `github-actions[bot]`, in this repository alone, causing no deliveries. */
    actionsToken(wanted: Permissions | 'read-only' = everything('write')) {
      const permissions: Permissions = { ...(wanted === 'read-only' ? everything('read') : wanted), metadata: 'read' };
      return issueToken(world, { kind: 'installation', login: ACTIONS_LOGIN, permissions, repos: [repo] }).token;
    },
  });
}
