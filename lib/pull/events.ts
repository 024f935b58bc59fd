import * as z from 'zod';
import { isBot } from '../github/people.ts';
import { type Cause, parseGroupRef } from './cause.ts';
import { parseCommand } from './commands/parse.ts';

const CHANGES = ['opened', 'synchronize', 'reopened', 'ready_for_review', 'labeled', 'unlabeled', 'stacked'];

const Account = z.object({ login: z.string(), type: z.string().optional() });
const Numbered = z.object({ number: z.number() });
const Comment = z.object({
  id: z.number().optional(),
  node_id: z.string(),
  body: z.string(),
  user: Account.nullable(),
});

const Acted = z.object({ action: z.string() });
const PullEvent = z.object({
  pull_request: Numbered.extend({ head: z.object({ sha: z.string() }).optional() }),
  before: z.string().optional(),
  label: z.object({ name: z.string() }).optional(),
  changes: z.object({ base: z.unknown().optional() }).optional(),
});
const IssueCommentEvent = z.object({
  issue: Numbered.extend({ pull_request: z.unknown().optional() }),
  comment: Comment,
});
const ReviewCommentEvent = z.object({
  pull_request: Numbered,
  comment: Comment.extend({ in_reply_to_id: z.number().nullish() }),
});
const IssueEvent = z.object({ issue: Numbered.extend({ user: z.object({ type: z.string().optional() }).nullish() }) });
const CheckRunEvent = z.object({ check_run: z.object({ external_id: z.string().nullable(), head_sha: z.string() }) });
const MergeGroupEvent = z.object({ merge_group: z.object({ head_sha: z.string(), head_ref: z.string() }) });
const CheckSuiteEvent = z.object({
  check_suite: z.object({ head_sha: z.string(), pull_requests: z.array(Numbered) }),
});

/** `name` tells the event from all others, where the payload can. `number` is 0 if the pull request cannot be told. */
type Found = { number: number; cause: Cause; name?: string } | undefined;
type Reader = (payload: unknown, action: string, word: string) => Found;

function commented(number: number, comment: z.infer<typeof Comment>, word: string, thread?: { reply: boolean }): Found {
  // Answering no bot, Assay included, is what rules out a loop.
  if (!comment.user || comment.user.type === 'Bot' || isBot(comment.user.login)) return undefined;
  const command = parseCommand(comment.body, word);
  if (!command && !thread?.reply) return undefined;
  const cause = { kind: 'comment' as const, id: comment.node_id, inThread: thread !== undefined, command };
  return { number, cause, name: comment.id ? `${thread ? 'reply' : 'comment'}-${comment.id}` : undefined };
}

const READERS: Record<string, Reader> = {
  pull_request(payload, action) {
    const { pull_request, label, changes, before } = PullEvent.parse(payload);
    const { number } = pull_request;
    if (action === 'closed') return { number, cause: { kind: 'closed' } };
    const matters = CHANGES.includes(action) || (action === 'edited' && changes?.base !== undefined);
    return matters
      ? { number, cause: { kind: 'change', action, label: label?.name, head: pull_request.head?.sha, before } }
      : undefined;
  },
  issue_comment(payload, action, word) {
    const { issue, comment } = IssueCommentEvent.parse(payload);
    return action === 'created' && issue.pull_request ? commented(issue.number, comment, word) : undefined;
  },
  issues(payload, action) {
    const { number, user } = IssueEvent.parse(payload).issue;
    return action === 'opened' && user?.type !== 'Bot'
      ? { number, cause: { kind: 'issue' }, name: 'triage' }
      : undefined;
  },
  pull_request_review_comment(payload, action, word) {
    const { pull_request, comment } = ReviewCommentEvent.parse(payload);
    if (action !== 'created') return undefined;
    return commented(pull_request.number, comment, word, { reply: Boolean(comment.in_reply_to_id) });
  },
  check_run(payload, action) {
    // The check of a fork names no pull request, so its external id starts with the number.
    const { external_id, head_sha: head } = CheckRunEvent.parse(payload).check_run;
    const number = Number.parseInt(external_id ?? '', 10);
    return action === 'rerequested' && number > 0 ? { number, cause: { kind: 'rerun', head } } : undefined;
  },
  check_suite(payload, action) {
    const { pull_requests, head_sha: head } = CheckSuiteEvent.parse(payload).check_suite;
    const [pull] = pull_requests;
    return action === 'rerequested' && pull ? { number: pull.number, cause: { kind: 'rerun', head } } : undefined;
  },
  merge_group(payload, action) {
    const { head_sha: head, head_ref: ref } = MergeGroupEvent.parse(payload).merge_group;
    if (action !== 'checks_requested') return undefined;
    return { number: parseGroupRef(ref)?.number ?? 0, cause: { kind: 'queue', head, ref } };
  },
};

/** What an event asks for. Throws a `ZodError` if the payload lacks what its event must have. */
export function readCause(event: string, payload: unknown, word: string): Found {
  return isKnownEvent(event) ? READERS[event]?.(payload, Acted.parse(payload).action, word) : undefined;
}

export const isKnownEvent = (event: string): boolean => Object.hasOwn(READERS, event);
