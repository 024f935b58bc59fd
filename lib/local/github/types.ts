import type {
  Anchor,
  App,
  CheckRun,
  CommitStatus,
  Installation,
  Issue,
  Permissions,
  Post,
  PullRecord,
  RepoRecord,
  ReviewComment,
  Role,
  Thread,
} from './records.ts';

export interface GitHubOptions {
  /** Serves the API at `/api/v3` and `/api/graphql` only, and knows no stacks, as Enterprise Server does. */
  enterprise?: boolean;
  /** The App `assay`. By default it has every permission that Assay can use, and hears of every event. */
  app?: Partial<Pick<App, 'permissions' | 'events'>>;
  /** Enforces the secondary limits on requests and on created content. */
  rateLimits?: boolean;
  /** How many times faster than real time the windows of those limits pass. Default 1. */
  clockSpeed?: number;
  fault?: FaultHook;
}

export interface Call {
  kind: 'rest' | 'graphql' | 'git';
  /** A route such as `POST /repos/{owner}/{repo}/check-runs`, the root fields of a GraphQL call, or `git-upload-pack`. */
  name: string;
  /** The name of the GraphQL operation, if it has one. */
  operation?: string;
  write: boolean;
  /** A login, `app` for an App's JWT, or `anonymous`. */
  caller: string;
  /** The JSON body, or the GraphQL variables. */
  input?: unknown;
  /** Absent until it is answered. */
  status?: number;
  /** Why it was refused, also where GraphQL says so with status 200. */
  error?: string;
  fault?: Fault;
}

/**
 * `fail-before` and `fail-after` answer 502, without and with the effect. `hang` never answers. `throttle` is a
 * secondary limit with `Retry-After: 1`. `expired-token` answers 401, and the token stays dead.
 */
export type Fault = 'fail-before' | 'fail-after' | 'hang' | 'throttle' | 'expired-token';

/** The call waits for it, so a test can also act just before a call takes effect. */
export type FaultHook = (call: Call) => Fault | undefined | Promise<Fault | undefined>;

export interface Delivery {
  guid: string;
  app: App;
  event: string;
  action: string;
  payload: Record<string, unknown>;
  /** Status 0 means that nothing answered. An id has 19 digits. */
  attempts: { id: string; status: number; deliveredAt: string }[];
}

export interface Webhooks {
  /** Every event that an App subscribes to, sent or not, oldest first. Nothing is sent while it has no URL. */
  deliveries: Delivery[];
  /** Keeps new deliveries back until `release`. */
  hold(): void;
  /** Sends what was held, one by one. `arrange` may reorder, repeat or drop deliveries. */
  release(arrange?: (held: Delivery[]) => Delivery[]): Promise<void>;
  /** Sends it (again), and gives the status of the answer. */
  send(delivery: Delivery): Promise<number>;
  /** Resolves when no delivery is under way, such as one that the App's own comment caused. */
  idle(): Promise<void>;
}

export interface RepoOptions {
  /** A work tree or a bare repository. It is only read, and commits made in it later can be pushed. */
  dir: string;
  /** Default `acme`. The App is installed for each owner, unless `installed` is false. */
  owner?: string;
  /** Default `shop`. */
  name?: string;
  /** Default `main`. */
  defaultBranch?: string;
  /** The revision in `dir` at which the default branch starts. Default: the branch of that name. */
  base?: string;
  /** Default true. */
  private?: boolean;
  installed?: boolean;
  /** Beside `maintainer`, an admin, and `author`, who may write. Anyone else is an outsider. */
  collaborators?: Record<string, Role>;
  teams?: string[];
  labels?: string[];
}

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

export type CheckOptions = Pick<CheckRun, 'name'> &
  Partial<Pick<CheckRun, 'app' | 'status' | 'conclusion' | 'title' | 'summary' | 'text' | 'annotations'>>;

/**
 * A live record, and what people do to it. `by` is a login, `maintainer` by default. Each act resolves when its
 * deliveries have been answered or held.
 */
export interface Pull extends PullRecord {
  /** A revision in the repository's `dir`. It need not descend from the head: that is a force-push. */
  push(head: string, by?: string): Promise<void>;
  edit(changes: { title?: string; body?: string; baseBranch?: string }, by?: string): Promise<void>;
  /** Adds it to a stack that goes into `trunk`. */
  stack(trunk: string): Promise<void>;
  markReady(by?: string): Promise<void>;
  comment(body: string, by?: string): Promise<Post>;
  editComment(comment: Post, body: string, by?: string): Promise<void>;
  deleteComment(comment: Post, by?: string): Promise<void>;
  startThread(thread: Anchor & { body: string }, by?: string): Promise<Thread>;
  reply(thread: Thread, body: string, by?: string): Promise<ReviewComment>;
  resolve(thread: Thread, by?: string): Promise<void>;
  /** GitHub sends no delivery for a reaction. */
  react(post: Post, content: string, by?: string): void;
  label(name: string, by?: string): Promise<void>;
  unlabel(name: string, by?: string): Promise<void>;
  close(by?: string): Promise<void>;
  reopen(by?: string): Promise<void>;
  /** Makes a merge commit on the base branch. */
  merge(by?: string): Promise<void>;
  /** Puts it in the merge queue, and gives the commit of its group. `ref` replaces the usual name of the group's branch. */
  enqueue(ref?: string): Promise<string>;
  /** The check runs of a commit, by default the head, oldest first. */
  checks(commit?: string): CheckRun[];
  /** Presses Re-run on a check, by default the App's newest at the head. */
  rerun(check?: CheckRun, by?: string): Promise<void>;
  /** Presses "Re-run all checks". */
  rerunAll(by?: string): Promise<void>;
  /** The result of another App's check at the head. */
  setCheck(check: CheckOptions): CheckRun;
  /** A commit status, by default of the head. */
  setStatus(status: Omit<CommitStatus, 'head'>, commit?: string): void;
}

export interface Repo extends RepoRecord {
  /** Absent if the App is not installed. */
  installationId?: number;
  openPull(options: PullOptions): Promise<Pull>;
  openIssue(issue: { title: string; body?: string; labels?: string[] }, by?: string): Promise<Issue>;
  /** Moves or makes a branch, at a revision in `dir`. */
  push(branch: string, revision: string): Promise<void>;
  /** As `GITHUB_TOKEN` in a workflow: `github-actions[bot]`, in this repository alone, causing no deliveries. */
  actionsToken(permissions?: Permissions | 'read-only'): string;
}

export interface GitHub {
  /** Where pages and git are. */
  url: string;
  /** Octokit's `baseUrl`. */
  apiUrl: string;
  graphqlUrl: string;
  /** Set `app.webhook.url` to receive deliveries. Its author login is `assay[bot]`. */
  app: App & { webhook: { secret: string } };
  /** Those made from a manifest too. */
  apps: App[];
  installations: Installation[];
  webhooks: Webhooks;
  calls: Call[];
  /** Routes, fields and arguments that were asked for and are not modelled. Each also failed its call. */
  unmodelled: string[];
  fault?: FaultHook;
  addRepo(options: RepoOptions): Promise<Repo>;
  /** A personal token, which may do what that person's role allows. */
  userToken(login: string): string;
  /** How many tokens that may only clone the repository are still valid. */
  liveCloneTokens(repo: RepoRecord): number;
  /** Moves the clock by which tokens expire, limits recover and records are dated. */
  advance(seconds: number): void;
  stop(): Promise<void>;
}
