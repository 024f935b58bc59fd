import * as z from 'zod';
import type { Ticket } from '../../findings/context.ts';
import { at, type GitHub, nodesOf, PAGE_INFO, pageOf } from '../client/client.ts';
import { GitHubError, hasStatus } from '../client/errors.ts';
import { readBranchTip } from '../commits.ts';
import { AUTHOR, Author } from '../people.ts';
import { nameOf, PULL, type PullRef, pullQuery, pullVariables, type RepoRef } from '../refs.ts';
import { readMergeBase } from './history.ts';

/** GitHub lists no more of a pull request's files. */
const MAX_LISTED_FILES = 3000;
const MAX_TICKETS = 10;

export const Pull = z.object({
  owner: z.string(),
  repo: z.string(),
  number: z.number(),
  /** The node id. */
  id: z.string(),
  url: z.string(),
  repoUrl: z.string(),
  cloneUrl: z.string(),
  title: z.string(),
  description: z.string(),
  state: z.enum(['open', 'closed', 'merged']),
  draft: z.boolean(),
  fork: z.boolean(),
  /** Null for a deleted account. */
  author: z.string().nullable(),
  firstContribution: z.boolean(),
  labels: z.array(z.string()),
  head: z.string(),
  headBranch: z.string(),
  /** The tip of the base branch, which is not the merge base. */
  base: z.string(),
  baseBranch: z.string(),
  /** Where the diff starts, or `base` if GitHub cannot tell. Version 0.1.0 stored none. */
  mergeBase: z.string().optional(),
  /** For an upper pull request of a stack: the branch that the stack goes into, and its tip. */
  trunk: z.object({ branch: z.string(), tip: z.string() }).optional(),
  /** Missing when GitHub counts no files, which it does for a huge change as well as for an empty one. */
  size: z.object({ files: z.number(), lines: z.number() }).optional(),
});
export type Pull = z.infer<typeof Pull>;

const FIELDS = `id url title body state isDraft isCrossRepository authorAssociation ${AUTHOR}
  headRefOid headRefName baseRefOid baseRefName baseRef { target { oid } }
  changedFiles additions deletions repository { url } labels(first: 100) { nodes { name } }`;

const Fields = z.object({
  id: z.string(),
  url: z.string(),
  title: z.string(),
  body: z.string(),
  state: z.string(),
  isDraft: z.boolean(),
  isCrossRepository: z.boolean(),
  authorAssociation: z.string(),
  author: Author,
  headRefOid: z.string(),
  headRefName: z.string(),
  baseRefOid: z.string(),
  baseRefName: z.string(),
  baseRef: at('target.oid', z.string().optional()),
  stack: at('baseRefName', z.string().optional()),
  changedFiles: z.number(),
  additions: z.number(),
  deletions: z.number(),
  repository: z.object({ url: z.string() }),
  labels: at('nodes', nodesOf(at('name', z.string())).default([])),
});

/** The clients whose server has refused the field `stack`, as an older Enterprise Server does. */
const withoutStacks = new WeakSet<GitHub>();

async function readFields(github: GitHub, ref: PullRef): Promise<z.infer<typeof Fields>> {
  const call = { what: `read ${nameOf(ref)}`, answer: at(PULL, Fields) };
  if (withoutStacks.has(github)) return github.graphql(pullQuery(FIELDS), pullVariables(ref), call);
  return github.graphql(pullQuery(`${FIELDS} stack { baseRefName }`), pullVariables(ref), call).catch((error) => {
    if (!hasStatus(error, 422) || !/field .stack\b/i.test(error.message)) throw error;
    withoutStacks.add(github);
    return readFields(github, ref);
  });
}

async function readTrunk(github: GitHub, ref: PullRef, branch: string): Promise<Pull['trunk']> {
  const tip = await readBranchTip(github, ref, branch);
  if (!tip) throw new GitHubError(`The stack of ${nameOf(ref)} goes into ${branch}, and there is no such branch.`, 404);
  return { branch, tip };
}

/** The branch whose configuration holds. A lower branch of a stack is the author's own, so it has no say. */
export const rulingBranch = ({ trunk, baseBranch, base }: Pull) => trunk ?? { branch: baseBranch, tip: base };

export async function readPull(github: GitHub, ref: PullRef): Promise<Pull> {
  const pull = await readFields(github, ref);
  const trunk = pull.state === 'OPEN' && pull.stack !== pull.baseRefName ? pull.stack : undefined;
  // `baseRefOid` can lag behind the branch. But after a merge the branch holds the change, and the diff would be empty.
  const base = (pull.state === 'OPEN' && pull.baseRef) || pull.baseRefOid;
  return Pull.parse({
    ...pull,
    ...pullVariables(ref),
    repoUrl: pull.repository.url,
    cloneUrl: `${pull.repository.url}.git`,
    description: pull.body,
    state: pull.state.toLowerCase(),
    draft: pull.isDraft,
    fork: pull.isCrossRepository,
    firstContribution: pull.authorAssociation.startsWith('FIRST_TIME'),
    head: pull.headRefOid,
    headBranch: pull.headRefName,
    base,
    mergeBase: (await readMergeBase(github, ref, base, pull.headRefOid)) ?? base,
    baseBranch: pull.baseRefName,
    trunk: trunk && (await readTrunk(github, ref, trunk)),
    size: pull.changedFiles > 0 ? { files: pull.changedFiles, lines: pull.additions + pull.deletions } : undefined,
  });
}

/** Whether a review of `pull` has been overtaken: by a push, by another base, merge base or trunk, or by closing or opening. */
export async function hasMovedOn(github: GitHub, pull: Pull): Promise<boolean> {
  const now = await readPull(github, pull);
  const retargeted = now.baseBranch !== pull.baseBranch || now.trunk?.branch !== pull.trunk?.branch;
  const rebased = pull.mergeBase !== undefined && now.mergeBase !== pull.mergeBase;
  return now.head !== pull.head || retargeted || rebased || now.state !== pull.state;
}

const Listed = z.object({ number: z.number(), headRefOid: z.string(), baseRefName: z.string() });

export function listOpenPulls(github: GitHub, { owner, repo }: RepoRef) {
  return github.graphqlPages(
    `query($owner: String!, $repo: String!, $cursor: String) { repository(owner: $owner, name: $repo) {
      pullRequests(states: [OPEN], first: 100, after: $cursor) { nodes { number headRefOid baseRefName } ${PAGE_INFO} }
    } }`,
    { owner, repo },
    { what: 'list the open pull requests', answer: at('repository.pullRequests', pageOf(Listed)) },
  );
}

/** The other open pull requests with the same head. GitHub's own list for a commit leaves out those of forks. */
export async function readTwins(github: GitHub, pull: Pull): Promise<Pull[]> {
  const open = await listOpenPulls(github, pull);
  const twins = open.filter(({ number, headRefOid }) => headRefOid === pull.head && number !== pull.number);
  return Promise.all(twins.map(({ number }) => readPull(github, { ...pull, number })));
}

/** Undefined if GitHub does not list them all, as with the old path of a renamed file. Only git can say what a pull request changes. */
export async function readChangedPaths(github: GitHub, pull: Pull): Promise<string[] | undefined> {
  if (!pull.size || pull.size.files > MAX_LISTED_FILES) return undefined;
  const none = { nodes: [], pageInfo: { hasNextPage: false, endCursor: null } };
  const page = pageOf(z.object({ path: z.string(), changeType: z.string() })).nullable();
  const listed = await github.graphqlPages(
    pullQuery(`files(first: 100, after: $cursor) { nodes { path changeType } ${PAGE_INFO} }`),
    pullVariables(pull),
    {
      what: `list the files of ${nameOf(pull)}`,
      answer: at(`${PULL}.files`, page).transform((files) => files ?? none),
    },
  );
  const whole = listed.length >= pull.size.files && listed.every(({ changeType }) => changeType !== 'RENAMED');
  return whole ? listed.map(({ path }) => path) : undefined;
}

const Issue = z.object({
  number: z.number(),
  title: z.string(),
  body: z.string(),
  url: z.string(),
  repository: at('nameWithOwner', z.string()),
});

/**
 * The issues that the pull request closes. Only those of its own repository: a token may see a private one, whose
 * text would then be quoted to everyone who can read the review.
 */
export async function readClosingIssues(github: GitHub, pull: PullRef): Promise<Ticket[]> {
  const issues = await github.graphql(
    pullQuery(
      `closingIssuesReferences(first: ${MAX_TICKETS}) { nodes { number title body url repository { nameWithOwner } } }`,
    ),
    pullVariables(pull),
    {
      what: `read the issues that ${nameOf(pull)} closes`,
      answer: at(PULL, z.object({ closingIssuesReferences: at('nodes', nodesOf(Issue).default([])) })),
      partial: true,
    },
  );
  return issues.closingIssuesReferences
    .filter(({ repository }) => repository.toLowerCase() === `${pull.owner}/${pull.repo}`.toLowerCase())
    .map(({ number, title, body, url }) => ({ id: `#${number}`, title, body, url }));
}
