import { insist, Unmodelled } from '../errors.ts';
import { anchorProblem, forkPoint, placeAtHead } from '../git/diff.ts';
import { commitsBetween } from '../git/store.ts';
import { pullJson, reviewCommentJson, reviewJson } from '../payloads.ts';
import type { Anchor, PullRecord, Review, ReviewComment, Thread } from '../records.ts';
import { remove, type World } from '../world.ts';
import { checkBody, checkLength } from './posts.ts';

export type ReviewEvent = 'COMMENT' | 'APPROVE' | 'REQUEST_CHANGES';
export type Draft = Anchor & { body: string };

export interface ReviewInput {
  commit?: string;
  body?: string;
  /** Without one, the review stays pending. */
  event?: ReviewEvent;
  threads?: Draft[];
}

/** A pending review and its comments are seen by their author alone. */
export const visibleTo = (login: string, review: Review) => review.state !== 'PENDING' || review.author === login;

const pendingReview = (pull: PullRecord, by: string) =>
  pull.reviews.find((review) => review.state === 'PENDING' && review.author === by);

export const commentsOf = (pull: PullRecord, review: Review) =>
  pull.threads.flatMap((thread) =>
    thread.comments.filter((comment) => comment.review === review).map((comment) => ({ thread, comment })),
  );

/** A thread without comments, not yet on the pull request. */
export async function newThread(world: World, pull: PullRecord, commit: string, anchor: Anchor): Promise<Thread> {
  const { path, line, startLine, side = 'RIGHT' } = anchor;
  const startSide = startLine === undefined ? undefined : (anchor.startSide ?? 'RIGHT');
  const thread: Thread = { ...world.entity('PRRT'), path, line, side, startLine, startSide, commit, comments: [] };
  return { ...thread, current: await placeAtHead(pull, thread) };
}

export function addToThread(world: World, pull: PullRecord, thread: Thread, review: Review, body: string) {
  const comment = { ...world.post('PRRC', review.author, body), review };
  thread.comments.push(comment);
  if (!pull.threads.includes(thread)) pull.threads.push(thread);
  return comment;
}

function checkSubmission(event: ReviewEvent, body: string, comments: number): void {
  if (event !== 'COMMENT') throw new Unmodelled(`a review with the event ${event}`);
  checkLength(body);
  insist(body.trim() || comments > 0, 'You need to leave a comment');
}

export function submitReview(world: World, pull: PullRecord, review: Review, event: ReviewEvent, body = review.body) {
  const comments = commentsOf(pull, review);
  insist(review.state === 'PENDING', 'Could not submit a review that is not pending');
  checkSubmission(event, body, comments.length);
  Object.assign(review, { state: 'COMMENTED', body });

  const tell = (name: string, fields: object) =>
    world.webhooks.emit(pull.repo, name, review.author, { ...fields, pull_request: pullJson(pull) });
  tell('pull_request_review.submitted', { review: reviewJson(pull, review) });
  for (const { thread, comment } of comments) {
    tell('pull_request_review_comment.created', { comment: reviewCommentJson(pull, thread, comment) });
  }
}

function startReview(world: World, pull: PullRecord, by: string, commit = pull.head, body = ''): Review {
  insist(!pendingReview(pull, by), 'User can only have one pending review per pull request');
  const review: Review = { ...world.post('PRR', by, body), state: 'PENDING', commit };
  pull.reviews.push(review);
  return review;
}

/** All or nothing: one bad anchor refuses the review, and the error does not say which. */
export async function addReview(world: World, pull: PullRecord, input: ReviewInput, by: string): Promise<Review> {
  const { commit = pull.head, body = '', event, threads: drafts = [] } = input;
  const known = commit === pull.head || (await commitsBetween(pull.repo, pull.base, pull.head)).includes(commit);
  insist(known, 'The commitOID is not part of the pull request');
  checkLength(body);
  if (event) checkSubmission(event, body, drafts.length);

  const from = drafts.length > 0 ? await forkPoint(pull, commit) : commit;
  const threads = new Map<Thread, string>();
  for (const draft of drafts) {
    checkBody(draft.body);
    const problem = await anchorProblem(pull.repo, from, commit, draft);
    insist(!problem, `${problem}`);
    threads.set(await newThread(world, pull, commit, draft), draft.body);
  }
  const review = startReview(world, pull, by, commit, body);
  for (const [thread, text] of threads) addToThread(world, pull, thread, review, text);
  if (event) submitReview(world, pull, review, event);
  return review;
}

export function deleteReview(pull: PullRecord, review: Review): void {
  insist(review.state === 'PENDING', 'Can not delete a non-pending pull request review');
  for (const { thread, comment } of commentsOf(pull, review)) {
    remove(thread.comments, comment);
    if (thread.comments.length === 0) remove(pull.threads, thread);
  }
  remove(pull.reviews, review);
}

/** A reply makes a review of its own, unless its author has a pending one: then it waits there, unseen. */
export function reply(world: World, pull: PullRecord, thread: Thread, body: string, by: string): ReviewComment {
  checkBody(body);
  const pending = pendingReview(pull, by);
  const review = pending ?? startReview(world, pull, by);
  const comment = addToThread(world, pull, thread, review, body);
  if (!pending) submitReview(world, pull, review, 'COMMENT');
  return comment;
}

export function setResolved(thread: Thread, resolved: boolean, by: string): void {
  thread.resolvedBy = resolved ? (thread.resolvedBy ?? by) : undefined;
}
