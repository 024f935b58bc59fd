import { createCommit, type NewCommit } from '../acts/commits.ts';
import { editIssue, permissionOf } from '../acts/issues.ts';
import { addComment, checkBody, deleteComment, editComment, react } from '../acts/posts.ts';
import {
  addReview,
  addToThread,
  type Draft,
  deleteReview,
  newThread,
  type ReviewEvent,
  reply,
  setResolved,
  submitReview,
} from '../acts/reviews.ts';
import { found, insist, Refusal } from '../errors.ts';
import { anchorProblem, forkPoint } from '../git/diff.ts';
import type { PullRecord } from '../records.ts';
import { demand, may } from '../server/access.ts';
import { findNode, type Node, type Scope } from './nodes.ts';
import { commentView, reviewCommentView, reviewView, threadView, type View } from './post-views.ts';

type Input<Names extends string> = Record<Names, string>;

interface CommitInput extends Pick<NewCommit, 'expectedHeadOid' | 'message'> {
  branch: Input<'repositoryNameWithOwner' | 'branchName'>;
  fileChanges: Pick<NewCommit, 'additions'>;
}

/** An explicit null means the same as leaving the field out. */
const draftOf = ({ path, body, line, side, startLine, startSide }: Draft): Draft => ({
  path,
  body,
  line: line ?? undefined,
  side: side ?? undefined,
  startLine: startLine ?? undefined,
  startSide: startSide ?? undefined,
});

/** An App needs to write contents for this, though no content changes. */
const mayResolve = ({ caller }: Scope, pull: PullRecord) =>
  may(caller, pull.repo, 'contents', 'write') || (caller.kind === 'user' && caller.login === pull.author);

export function mutations(scope: Scope): View {
  const { world, caller } = scope;
  const by = caller.login;

  function writable<Type extends Node['type']>(id: string | undefined, ...types: Type[]) {
    const node = findNode(scope, id, ...types);
    const { repo, issue } = node as Node;
    demand(caller, repo, permissionOf(issue), 'comment');
    return node;
  }

  function editable(id: string) {
    const node = writable(id, 'IssueComment');
    if (node.record.author !== by) demand(caller, node.repo, permissionOf(node.issue), 'write');
    return node;
  }

  const resolving =
    (resolved: boolean) =>
    ({ threadId }: Input<'threadId'>) => {
      const { issue, record } = writable(threadId, 'PullRequestReviewThread');
      if (!mayResolve(scope, issue)) throw new Refusal(403, 'Resource not accessible by integration');
      setResolved(record, resolved, by);
      return { thread: threadView(scope, issue, record) };
    };

  return {
    addComment({ subjectId, body }: Input<'subjectId' | 'body'>) {
      const { issue } = writable(subjectId, 'Issue', 'PullRequest');
      return { commentEdge: { node: commentView(issue, addComment(world, issue, body, by)) } };
    },
    updateIssueComment({ id, body }: Input<'id' | 'body'>) {
      const { issue, record } = editable(id);
      editComment(world, issue, record, body, by);
    },
    deleteIssueComment({ id }: Input<'id'>) {
      const { issue, record } = editable(id);
      deleteComment(world, issue, record, by);
    },
    addReaction({ subjectId, content }: Input<'subjectId' | 'content'>) {
      const node = writable(
        subjectId,
        'Issue',
        'IssueComment',
        'PullRequest',
        'PullRequestReview',
        'PullRequestReviewComment',
      );
      react(world, node.record, content, by);
    },
    async addPullRequestReview(
      input: Partial<Input<'pullRequestId' | 'commitOID' | 'body'>> & { event?: ReviewEvent; threads?: Draft[] },
    ) {
      const { issue } = writable(input.pullRequestId, 'PullRequest');
      const threads = input.threads?.map(draftOf);
      insist(!threads?.some(({ line }) => line === undefined), 'Line could not be resolved');
      const wanted = { commit: input.commitOID ?? undefined, body: input.body ?? '', event: input.event, threads };
      return { pullRequestReview: reviewView(issue, await addReview(world, issue, wanted, by)) };
    },
    async addPullRequestReviewThread(input: Draft & Input<'pullRequestReviewId' | 'subjectType'>) {
      const { issue, record: review } = writable(input.pullRequestReviewId, 'PullRequestReview');
      const draft = draftOf(input);
      insist(review.state === 'PENDING', 'Review has already been submitted');
      insist((input.subjectType === 'FILE') === (draft.line === undefined), 'A thread has a line, or is about a file');
      checkBody(draft.body);
      // GitHub reports no error for a bad anchor here.
      if (await anchorProblem(issue.repo, await forkPoint(issue, review.commit), review.commit, draft))
        return { thread: null };
      const thread = await newThread(world, issue, review.commit, draft);
      addToThread(world, issue, thread, review, draft.body);
      return { thread: threadView(scope, issue, thread) };
    },
    submitPullRequestReview(input: Input<'pullRequestReviewId' | 'body'> & { event: ReviewEvent }) {
      const { issue, record } = writable(input.pullRequestReviewId, 'PullRequestReview');
      submitReview(world, issue, record, input.event, input.body ?? undefined);
      return { pullRequestReview: reviewView(issue, record) };
    },
    deletePullRequestReview({ pullRequestReviewId }: Input<'pullRequestReviewId'>) {
      const { issue, record } = writable(pullRequestReviewId, 'PullRequestReview');
      deleteReview(issue, record);
    },
    addPullRequestReviewThreadReply({ pullRequestReviewThreadId, body }: Input<'pullRequestReviewThreadId' | 'body'>) {
      const { issue, record } = writable(pullRequestReviewThreadId, 'PullRequestReviewThread');
      return { comment: reviewCommentView(issue, record, reply(world, issue, record, body, by)) };
    },
    updatePullRequest({ pullRequestId, body }: Input<'pullRequestId' | 'body'>) {
      const { repo, issue } = writable(pullRequestId, 'PullRequest');
      demand(caller, repo, 'pull_requests', 'write');
      editIssue(world, issue, { body }, by);
    },
    async createCommitOnBranch({ branch, expectedHeadOid, message, fileChanges: { additions } }: CommitInput) {
      const [owner = '', name = ''] = branch.repositoryNameWithOwner.split('/');
      const repo = found(world.repoSeenBy(caller, owner, name), 'Could not resolve to a Repository.');
      const wanted = { branch: branch.branchName, expectedHeadOid, message, additions };
      return { commit: { oid: await createCommit(world, repo, wanted, caller) } };
    },
    resolveReviewThread: resolving(true),
    unresolveReviewThread: resolving(false),
  };
}
