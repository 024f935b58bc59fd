import * as z from 'zod';
import { at, type GitHub, nodesOf } from '../client/client.ts';
import { unless } from '../client/errors.ts';
import { nameOf, PULL, type PullRef, pullQuery, pullVariables, type RepoRef } from '../refs.ts';

/** In milliseconds since 1970, by GitHub's clock, which shows whole seconds. */
const Time = z.iso.datetime().transform(Date.parse);

/**
 * When the pull request last changed, and the id of its newest comment outside threads. Such ids only grow. `pushedAt`
 * is the last push to any branch of the head's repository, if the token can see that.
 */
export async function readLatestActivity(github: GitHub, pull: PullRef) {
  const comments = at('nodes', nodesOf(at('fullDatabaseId', z.coerce.number())));
  const Latest = z.object({ updatedAt: Time, headRepository: at('pushedAt', Time.nullish()), comments });
  const latest = await github.graphql(
    pullQuery('updatedAt headRepository { pushedAt } comments(last: 1) { nodes { fullDatabaseId } }'),
    pullVariables(pull),
    { what: `read when ${nameOf(pull)} last changed`, answer: at(PULL, Latest), partial: true },
  );
  return {
    updatedAt: latest.updatedAt,
    pushedAt: latest.headRepository ?? undefined,
    lastComment: latest.comments[0] ?? 0,
  };
}

/** When a comment was written, and its id if it is outside threads. Undefined once it is deleted. */
export function readWritten(github: GitHub, id: string) {
  const query = `query($id: ID!) { node(id: $id) {
    ... on IssueComment { createdAt fullDatabaseId } ... on PullRequestReviewComment { createdAt }
  } }`;
  const answer = at('node', z.object({ createdAt: Time, fullDatabaseId: z.coerce.number().optional() }));
  return github.graphql(query, { id }, { what: 'read when a comment was written', answer }).catch(unless(404));
}

/** Undefined if the commits have none, or GitHub will not compare them. The first page would hold the whole diff. */
export function readMergeBase(github: GitHub, { owner, repo }: RepoRef, base: string, head: string) {
  const parameters = { owner, repo, basehead: `${base}...${head}`, per_page: 1, page: 2 };
  const call = { what: 'find a merge base', answer: at('merge_base_commit.sha', z.string()) };
  return github.rest('GET /repos/{owner}/{repo}/compare/{basehead}', parameters, call).catch(unless(404, 422));
}
