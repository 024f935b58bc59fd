import * as z from 'zod';
import { readMarker } from '../../report/comments/markers.ts';
import { at, type GitHub, PAGE_INFO, pageOf } from '../client/client.ts';
import { hasStatus, unless } from '../client/errors.ts';
import { AUTHOR, Author } from '../people.ts';
import { mutation, nameOf, PULL, type PullRef, pullQuery, pullVariables } from '../refs.ts';
import type { Pull } from './pull.ts';

const FIELDS = `id url body ${AUTHOR} editor { __typename login }`;
const Comment = z.object({ id: z.string(), url: z.string(), body: z.string(), author: Author, editor: Author });
/** `editor` is whoever edited it last. Anyone with write access can. */
export type Comment = z.infer<typeof Comment>;

type PullOrIssue = PullRef & { kind?: 'issue' };
type Subject = PullOrIssue & Pick<Pull, 'id'>;

const COMMENTS = `comments(first: 100, after: $cursor) { nodes { ${FIELDS} } ${PAGE_INFO} }`;

/** Our comments with a marker of this purpose, oldest first. */
async function ownComments(github: GitHub, pull: PullOrIssue, purpose: string): Promise<Comment[]> {
  const me = await github.login();
  const call = { what: `read the comments of ${nameOf(pull)}`, answer: at(`${PULL}.comments`, pageOf(Comment)) };
  const comments = await github.graphqlPages(pullQuery(COMMENTS, pull.kind), pullVariables(pull), call);
  return comments.filter(({ author, body }) => author === me && readMarker(body, purpose) !== undefined);
}

export const readSummary = async (github: GitHub, pull: PullRef): Promise<Comment | undefined> =>
  (await ownComments(github, pull, 'summary'))[0];

function addComment(github: GitHub, pull: Subject, body: string, find: () => Promise<Comment | undefined>) {
  const query = mutation('addComment', `commentEdge { node { ${FIELDS} } }`);
  const call = { what: `comment on ${nameOf(pull)}`, answer: at('addComment.commentEdge.node', Comment) };
  return github.once(() => github.graphql(query, { input: { subjectId: pull.id, body } }, call), find);
}

/** Creates the summary comment, or edits it in place. `body` starts with the `summary` marker. Returns its address. */
export async function writeSummary(github: GitHub, pull: Subject, body: string): Promise<string> {
  const create = async () => (await addComment(github, pull, body, () => readSummary(github, pull))).url;
  const [summary, ...doubles] = await ownComments(github, pull, 'summary');
  if (!summary) return create();

  // Two runs that started together can each have made one.
  for (const { id } of doubles) {
    const call = { what: 'delete a second summary', answer: z.unknown(), repeatable: true };
    await github.graphql(mutation('deleteIssueComment'), { input: { id } }, call).catch(unless(403, 404));
  }
  if (summary.body === body) return summary.url;
  try {
    const call = { what: 'edit the summary', answer: at('updateIssueComment', z.object({})), repeatable: true };
    await github.graphql(mutation('updateIssueComment'), { input: { id: summary.id, body } }, call);
    return summary.url;
  } catch (error) {
    if (hasStatus(error, 404)) return create();
    throw error;
  }
}

export const findReply = async (github: GitHub, place: PullOrIssue, key: string): Promise<Comment | undefined> =>
  (await ownComments(github, place, 'reply')).find(({ body }) => readMarker(body, 'reply') === key);

/** Posts `body` on the pull request or the issue, unless a comment of ours has the same `reply` marker. Returns its address. */
export async function commentOnce(github: GitHub, pull: Subject, body: string): Promise<string> {
  const key = readMarker(body, 'reply');
  if (key === undefined) throw new TypeError('A comment must start with a `reply` marker, or a retry would repeat it.');
  const find = () => findReply(github, pull, key);
  return ((await find()) ?? (await addComment(github, pull, body, find))).url;
}

/** Puts the eyes reaction on a comment of either kind, by its node id. A comment that is gone or locked is no error. */
export async function acknowledge(github: GitHub, subjectId: string): Promise<void> {
  const call = { what: 'react to a comment', answer: z.unknown(), repeatable: true };
  const input = { subjectId, content: 'EYES' };
  await github.graphql(mutation('addReaction'), { input }, call).catch(unless(403, 404, 422));
}

export async function writeDescription(github: GitHub, pull: Subject, body: string): Promise<void> {
  const call = {
    what: `edit the description of ${nameOf(pull)}`,
    answer: at('updatePullRequest', z.object({})),
    repeatable: true,
  };
  await github.graphql(mutation('updatePullRequest'), { input: { pullRequestId: pull.id, body } }, call);
}
