/** What the stand-in keeps. A person is a login; one that ends in `[bot]` is a bot, and `ghost` a deleted account. */

export type Side = 'LEFT' | 'RIGHT';
export type Permissions = Record<string, 'read' | 'write'>;
export type Role = 'admin' | 'maintain' | 'write' | 'triage' | 'read';

export interface Entity {
  /** As in REST and in webhooks. */
  id: number;
  /** As in GraphQL. */
  nodeId: string;
  createdAt: string;
}

export interface App extends Entity {
  slug: string;
  name: string;
  owner: string;
  /** Its owner is a person, not an organisation. */
  personal?: boolean;
  privateKey: string;
  permissions: Permissions;
  events: string[];
  webhook: { url?: string; secret?: string; contentType: 'json' | 'form' };
}

export interface Installation extends Entity {
  app: App;
  /** It covers every repository of this owner. */
  owner: string;
  /** What the owner has accepted, which can be less than the App asks for. */
  permissions: Permissions;
  suspended: boolean;
}

export interface Reaction extends Entity {
  author: string;
  /** As in GraphQL: `THUMBS_UP`, `THUMBS_DOWN`, `EYES`... */
  content: string;
}

/** Anything that somebody wrote. */
export interface Post extends Entity {
  author: string;
  body: string;
  updatedAt: string;
  /** The earlier bodies, oldest first. */
  edits: string[];
  editor?: string;
  reactions: Reaction[];
}

export interface Review extends Post {
  state: 'PENDING' | 'COMMENTED';
  commit: string;
}

export interface ReviewComment extends Post {
  review: Review;
}

export interface Anchor {
  path: string;
  /** Absent on a thread about a whole file. */
  line?: number;
  side?: Side;
  startLine?: number;
  startSide?: Side;
}

/** Its anchor is the original one, at `commit`. */
export interface Thread extends Entity, Anchor {
  commit: string;
  /** Where the lines are at the head. Absent once the thread is outdated. */
  current?: { line?: number; startLine?: number };
  resolvedBy?: string;
  comments: ReviewComment[];
}

export interface Issue extends Post {
  repo: RepoRecord;
  number: number;
  title: string;
  url: string;
  state: 'open' | 'closed';
  closedAt?: string;
  labels: string[];
  comments: Post[];
}

export interface PullRecord extends Issue {
  draft: boolean;
  merged: boolean;
  /** Set it, and GraphQL gives no files and counts of 0, as for a huge pull request. */
  huge?: boolean;
  /** The owner of the fork, if it comes from one. */
  fork?: string;
  baseBranch: string;
  /** The trunk of its stack, if it is in one. */
  trunk?: string;
  /** The tip of the base branch when the pull request last changed. */
  base: string;
  branch: string;
  head: string;
  /** When the repository of the head was last pushed to. Null for one that the caller cannot see. */
  pushedAt: string | null;
  /** Pending ones included. */
  reviews: Review[];
  threads: Thread[];
  /** Logins, and teams as `owner/slug`. */
  requestedReviewers: string[];
}

export interface Annotation {
  path: string;
  startLine: number;
  endLine: number;
  level: string;
  message: string;
  title?: string;
}

/** Status and conclusion are in lower case, as in REST. */
export interface CheckRun extends Entity {
  repo: RepoRecord;
  /** The slug of the App that made it. */
  app: string;
  name: string;
  head: string;
  status: string;
  conclusion?: string;
  externalId?: string;
  detailsUrl?: string;
  title?: string;
  summary?: string;
  text?: string;
  annotations: Annotation[];
  completedAt?: string;
}

/** What CI outside GitHub mostly reports. The newest of each context counts. */
export interface CommitStatus {
  head: string;
  context: string;
  state: 'pending' | 'success' | 'failure' | 'error';
  description?: string;
}

/** With `app`, only a check run of the App with that slug counts. */
export interface RequiredCheck {
  name: string;
  app?: string;
}

export interface Protection {
  ruleset?: RequiredCheck[];
  classic?: RequiredCheck[];
  /** It takes no commit but by a pull request. */
  locked?: boolean;
}

export interface RepoRecord extends Entity {
  owner: string;
  name: string;
  /** The web address, which git can clone too. */
  url: string;
  private: boolean;
  archived: boolean;
  defaultBranch: string;
  /** The bare repository that is served. */
  gitDir: string;
  /** Commits, by branch. */
  branches: Record<string, string>;
  /** By branch. */
  protection: Record<string, Protection>;
  collaborators: Record<string, Role>;
  teams: string[];
  labels: string[];
  pulls: PullRecord[];
  issues: Issue[];
  checkRuns: CheckRun[];
  statuses: CommitStatus[];
}
