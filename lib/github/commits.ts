import * as z from 'zod';
import { at, type GitHub, nodesOf } from './client/client.ts';
import { mutation, type RepoRef } from './refs.ts';

const TRAILER = 'Assay-Request';

export interface Branch extends RepoRef {
  branch: string;
}

/** `request` is there if the message says that Assay made the commit. */
const Commit = z.object({ oid: z.string(), message: z.string() }).transform(({ oid, message }) => ({
  id: oid,
  request: new RegExp(`\\n${TRAILER}: (\\S+)\\s*$`).exec(message)?.[1],
}));

/** The latest commits of a branch, newest first. A pull request's own list can lag behind a push, and this cannot. */
export function recentCommits(github: GitHub, { owner, repo, branch }: Branch) {
  const commits = at('ref.target.history.nodes', nodesOf(Commit).default([]));
  return github.graphql(
    `query($owner: String!, $repo: String!, $ref: String!) { repository(owner: $owner, name: $repo) {
      ref(qualifiedName: $ref) { target { ... on Commit { history(first: 50) { nodes { oid message } } } } }
    } }`,
    { owner, repo, ref: `refs/heads/${branch}` },
    { what: `read the commits of ${branch}`, answer: at('repository', commits) },
  );
}

export const findCommit = async (github: GitHub, branch: Branch, request: string): Promise<string | undefined> =>
  (await recentCommits(github, branch)).find((commit) => commit.request === request)?.id;

/** The commit at the tip of a branch. Undefined if there is no such branch, as in an empty repository. */
export function readBranchTip(github: GitHub, { owner, repo }: RepoRef, branch: string): Promise<string | undefined> {
  return github.graphql(
    `query($owner: String!, $repo: String!, $ref: String!) {
      repository(owner: $owner, name: $repo) { ref(qualifiedName: $ref) { target { oid } } }
    }`,
    { owner, repo, ref: `refs/heads/${branch}` },
    {
      what: `read the branch ${branch}`,
      answer: at('repository', z.object({ ref: at('target.oid', z.string().optional()) })).transform(({ ref }) => ref),
    },
  );
}

export const readDefaultBranch = (github: GitHub, { owner, repo }: RepoRef): Promise<string> =>
  github.rest(
    'GET /repos/{owner}/{repo}',
    { owner, repo },
    { what: `read ${owner}/${repo}`, answer: at('default_branch', z.string()) },
  );

interface NewCommit {
  /** Goes into the message, by which the commit is found again. */
  request: string;
  parent: string;
  headline: string;
  body: string;
  files: { path: string; text: string }[];
}

/** Adds a commit, which GitHub signs. It is refused unless the branch is still at `parent`. Returns its id. */
export function createCommit(github: GitHub, to: Branch, { request, parent, headline, body, files }: NewCommit) {
  const input = {
    branch: { repositoryNameWithOwner: `${to.owner}/${to.repo}`, branchName: to.branch },
    expectedHeadOid: parent,
    message: { headline, body: `${body}\n\n${TRAILER}: ${request}` },
    fileChanges: {
      additions: files.map(({ path, text }) => ({ path, contents: Buffer.from(text).toString('base64') })),
    },
  };
  const call = { what: `commit to ${to.branch}`, answer: at('createCommitOnBranch.commit.oid', z.string()) };
  return github.once(
    () => github.graphql(mutation('createCommitOnBranch', 'commit { oid }'), { input }, call),
    () => findCommit(github, to, request),
  );
}
