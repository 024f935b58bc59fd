import * as z from 'zod';
import { digest } from '../../findings/digest.ts';
import type { Finding } from '../../findings/finding.ts';
import { inlineComment, reviewBody } from '../../report/comments/inline.ts';
import { readMarker } from '../../report/comments/markers.ts';
import type { Links } from '../../report/links.ts';
import { at, type GitHub, PAGE_INFO, pageOf } from '../client/client.ts';
import { GitHubUnavailableError, hasStatus, unless } from '../client/errors.ts';
import { AUTHOR, Author, isBot } from '../people.ts';
import { mutation, nameOf, PULL, type PullRef, pullQuery, pullVariables } from '../refs.ts';
import type { Pull } from './pull.ts';
import { readThreads, withoutThread } from './threads.ts';

export interface ReviewOptions {
  links: Links;
  secrets?: readonly string[];
  label?: string;
}

const REVIEWS = pullQuery(`reviews(first: 100, after: $cursor) { nodes { id state body ${AUTHOR} } ${PAGE_INFO} }`);
const Review = z.object({ id: z.string(), state: z.string(), body: z.string(), author: Author });

async function ownReviews(github: GitHub, pull: PullRef) {
  const me = await github.login();
  const call = { what: `read the reviews of ${nameOf(pull)}`, answer: at(`${PULL}.reviews`, pageOf(Review)) };
  const reviews = await github.graphqlPages(REVIEWS, pullVariables(pull), call);
  return reviews
    .filter(({ author }) => author === me)
    .map(({ id, state, body }) => ({ id, pending: state === 'PENDING', key: readMarker(body, 'review') }));
}

/**
 * A pending review left by a dead run would block every later one. False if there is one that must stay: the draft of
 * the person whose token this is.
 */
export async function clearPendingReview(github: GitHub, pull: PullRef): Promise<boolean> {
  const pending = (await ownReviews(github, pull)).find((review) => review.pending);
  if (!pending) return true;
  if (pending.key === undefined && !isBot(await github.login())) return false;
  const call = { what: 'delete a pending review', answer: z.unknown(), repeatable: true };
  const input = { pullRequestReviewId: pending.id };
  await github.graphql(mutation('deletePullRequestReview'), { input }, call).catch(unless(404));
  return true;
}

/** Each side defaults to RIGHT by itself, and a range of one line is refused. */
function draftThread(finding: Finding, { links, secrets }: ReviewOptions) {
  const { path, line, startLine = line, side } = finding;
  const range = startLine < line ? { startLine, startSide: side } : {};
  return { path, line, side, ...range, body: inlineComment(finding, links, secrets) };
}

const keyOf = (pull: Pull, findings: Finding[]): string => digest(pull.head, ...findings.map(({ id }) => id).sort());

async function findReview(github: GitHub, pull: Pull, key: string, pending: boolean): Promise<string | undefined> {
  return (await ownReviews(github, pull)).find((review) => review.key === key && review.pending === pending)?.id;
}

/** Without an `event` the review stays pending. */
function addReview(
  github: GitHub,
  pull: Pull,
  key: string,
  rest: { body: string; event?: 'COMMENT'; threads?: unknown },
) {
  const input = { pullRequestId: pull.id, commitOID: pull.head, ...rest };
  const call = { what: 'post a review', answer: at('addPullRequestReview.pullRequestReview.id', z.string()) };
  return github.once(
    () => github.graphql(mutation('addPullRequestReview', 'pullRequestReview { id }'), { input }, call),
    () => findReview(github, pull, key, rest.event === undefined),
  );
}

/** GitHub refuses a bad anchor here with an error, or with no thread and no error. */
async function addThread(github: GitHub, pullRequestReviewId: string, thread: object): Promise<boolean> {
  const answer = at('addPullRequestReviewThread', z.object({ thread: z.unknown() }));
  const query = mutation('addPullRequestReviewThread', 'thread { id }');
  const input = { pullRequestReviewId, ...thread };
  return Boolean((await github.graphql(query, { input }, { what: 'add a thread', answer }).catch(unless(422)))?.thread);
}

/** Builds the review a thread at a time, which nobody sees until it is submitted, to learn which anchors GitHub takes. */
async function postOneByOne(github: GitHub, pull: Pull, findings: Finding[], options: ReviewOptions): Promise<void> {
  const key = `${keyOf(pull, findings)}-each`;
  const bodyFor = (inline: Finding[]) => reviewBody(inline, { key, label: options.label });
  const build = async () => {
    await clearPendingReview(github, pull);
    const id = await addReview(github, pull, key, { body: bodyFor(findings) });
    const taken: Finding[] = [];
    for (const finding of findings) if (await addThread(github, id, draftThread(finding, options))) taken.push(finding);
    if (taken.length === 0) return id;
    const input = { pullRequestReviewId: id, event: 'COMMENT', body: bodyFor(taken) };
    const call = { what: 'submit a review', answer: at('submitPullRequestReview.pullRequestReview.id', z.string()) };
    return github.graphql(mutation('submitPullRequestReview', 'pullRequestReview { id }'), { input }, call);
  };
  try {
    await github.once(build, () => findReview(github, pull, key, false));
  } finally {
    // If this fails as well, the next run clears it.
    await clearPendingReview(github, pull).catch(() => {});
  }
}

/**
 * Posts one review with a thread for each finding whose anchor GitHub takes. Read the threads afterwards to see which
 * those are: no answer to a write can be trusted for that.
 */
export async function postReview(github: GitHub, pull: Pull, findings: Finding[], options: ReviewOptions) {
  const key = keyOf(pull, findings);
  const body = reviewBody(findings, { key, label: options.label });
  const threads = findings.map((finding) => draftThread(finding, options));
  try {
    await addReview(github, pull, key, { body, event: 'COMMENT', threads });
  } catch (error) {
    // One bad anchor fails the whole review without saying which, and a large review can time out every time.
    if (!hasStatus(error, 422) && !(error instanceof GitHubUnavailableError)) throw error;
    const missing = withoutThread(findings, await readThreads(github, pull));
    if (missing.length > 0) await postOneByOne(github, pull, missing, options).catch(unless(422));
  }
}
