/** The handles through which tests and the sample act as people. */
import { join } from 'node:path';
import { announceCheck } from './acts/checks.ts';
import { addLabel, announce, editIssue, openIssue, removeLabel, setState } from './acts/issues.ts';
import { addComment, deleteComment, editComment, react } from './acts/posts.ts';
import { changeBase, enqueue, mergePull, openPull, pushBranch, pushToPull } from './acts/pulls.ts';
import { addReview, commentsOf, reply, setResolved } from './acts/reviews.ts';
import { found, insist } from './errors.ts';
import { commitOf, createStore, setRefs } from './git/store.ts';
import type { App, Permissions, PullRecord, RepoRecord } from './records.ts';
import { issueToken } from './server/access.ts';
import { ACTIONS_LOGIN } from './server/callers.ts';
import { suiteJson } from './shapes.ts';
import type { Pull, Repo, RepoOptions } from './types.ts';
import type { World } from './world.ts';

const MAINTAINER = 'maintainer';

const everything = (level: 'read' | 'write'): Permissions =>
  Object.fromEntries(['checks', 'contents', 'issues', 'pull_requests', 'statuses'].map((name) => [name, level]));

const resolve = async (dir: string, revision: string) =>
  found(await commitOf(dir, revision), `${dir} has no commit ${revision}.`);

async function delivered<Result>(world: World, act: () => Result): Promise<Awaited<Result>> {
  const result = await act();
  await world.webhooks.idle();
  return result;
}

function pullHandle(world: World, app: App, dir: string, pull: PullRecord): Pull {
  const { repo } = pull;
  const act = <Result>(effect: () => Result) => delivered(world, effect);
  const checks = (commit = pull.head) => repo.checkRuns.filter((run) => run.head === commit);
  const acts: Omit<Pull, keyof PullRecord> = {
    push: (head, by = pull.author) => act(async () => pushToPull(world, pull, await resolve(dir, head), by)),
    edit: ({ baseBranch, ...text }, by = MAINTAINER) =>
      act(() => {
        editIssue(world, pull, text, by);
        if (baseBranch) changeBase(world, pull, baseBranch, by);
      }),
    markReady: (by = MAINTAINER) =>
      act(() => announce(world, Object.assign(pull, { draft: false }), 'ready_for_review', by)),
    stack: (trunk) => act(() => announce(world, Object.assign(pull, { trunk }), 'stacked', pull.author)),
    comment: (body, by = MAINTAINER) => act(() => addComment(world, pull, body, by)),
    editComment: (comment, body, by = MAINTAINER) => act(() => editComment(world, pull, comment, body, by)),
    deleteComment: (comment, by = MAINTAINER) => act(() => deleteComment(world, pull, comment, by)),
    startThread: (draft, by = MAINTAINER) =>
      act(async () => {
        const review = await addReview(world, pull, { event: 'COMMENT', threads: [draft] }, by);
        return found(commentsOf(pull, review)[0]).thread;
      }),
    reply: (thread, body, by = MAINTAINER) => act(() => reply(world, pull, thread, body, by)),
    resolve: (thread, by = MAINTAINER) => act(() => setResolved(world, pull, thread, true, by)),
    react: (post, content, by = MAINTAINER) => react(world, post, content, by),
    label: (name, by = MAINTAINER) => act(() => addLabel(world, pull, name, by)),
    unlabel: (name, by = MAINTAINER) => act(() => removeLabel(world, pull, name, by)),
    close: (by = MAINTAINER) => act(() => setState(world, pull, 'closed', by)),
    reopen: (by = MAINTAINER) => act(() => setState(world, pull, 'open', by)),
    merge: (by = MAINTAINER) => act(() => mergePull(world, pull, by)),
    enqueue: (ref) => act(() => enqueue(world, pull, MAINTAINER, ref)),
    checks,
    setStatus: (status, head = pull.head) => void repo.statuses.push({ ...status, head }),
    rerun: (check = checks().findLast((run) => run.app === app.slug), by = MAINTAINER) =>
      act(() => announceCheck(world, found(check, 'The App has no check at the head.'), 'rerequested', by)),
    rerunAll: (by = MAINTAINER) =>
      act(() => world.webhooks.emit(repo, 'check_suite.rerequested', by, { check_suite: suiteJson(repo, pull.head) })),
    setCheck(check) {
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
  };
  return Object.assign(pull, acts);
}

export async function addRepo(world: World, app: App, root: string, options: RepoOptions): Promise<Repo> {
  const { dir, owner = 'acme', name = 'shop', defaultBranch = 'main', installed = true } = options;
  insist(!world.repo(owner, name), `The repository ${owner}/${name} exists already. Choose another name.`);
  const entity = world.entity('R');
  const repo: RepoRecord = {
    ...entity,
    owner,
    name,
    url: `${world.url}/${owner}/${name}`,
    private: options.private ?? true,
    archived: false,
    defaultBranch,
    gitDir: join(root, `${entity.id}.git`),
    branches: {},
    protection: {},
    collaborators: { [MAINTAINER]: 'admin', author: 'write', ...options.collaborators },
    teams: options.teams ?? [],
    labels: options.labels ?? [],
    pulls: [],
    issues: [],
    checkRuns: [],
    statuses: [],
  };
  const [base] = await Promise.all([
    resolve(dir, options.base ?? defaultBranch),
    createStore(repo.gitDir, dir, defaultBranch),
  ]);
  await setRefs(repo, { [`refs/heads/${defaultBranch}`]: base });
  world.repos.push(repo);

  const acts: Omit<Repo, keyof RepoRecord> = {
    installationId: installed ? world.install(app, owner).id : undefined,
    openPull: (pull) =>
      delivered(world, async () => {
        const head = await resolve(dir, pull.head);
        return pullHandle(world, app, dir, await openPull(world, repo, { ...pull, head }));
      }),
    openIssue: (text, by = MAINTAINER) => delivered(world, () => openIssue(world, repo, text, by)),
    push: (branch, revision) =>
      delivered(world, async () => pushBranch(world, repo, branch, await resolve(dir, revision), MAINTAINER)),
    actionsToken(wanted = everything('write')) {
      const permissions: Permissions = { ...(wanted === 'read-only' ? everything('read') : wanted), metadata: 'read' };
      return issueToken(world, { kind: 'installation', login: ACTIONS_LOGIN, permissions, repos: [repo] }).token;
    },
  };
  return Object.assign(repo, acts);
}
