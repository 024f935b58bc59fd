import * as z from 'zod';
import { allowsOwner } from '../setup/allowed-owners.ts';
import { parseCommand } from './command.ts';
import type { Settings } from './settings.ts';
import type { Cause, Trigger } from './trigger.ts';

const CHANGES = ['opened', 'synchronize', 'reopened', 'ready_for_review', 'labeled', 'unlabeled'];

const Account = z.object({ login: z.string(), type: z.string().optional() });
const Numbered = z.object({ number: z.number() });
const Comment = z.object({ id: z.number(), node_id: z.string(), body: z.string(), user: Account.nullable() });

const Envelope = z.object({
  action: z.string(),
  installation: z.object({ id: z.number() }).optional(),
  repository: z.object({ id: z.number(), name: z.string(), owner: Account }),
  sender: Account,
});
const PullEvent = z.object({
  pull_request: Numbered,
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
const CheckRunEvent = z.object({ check_run: z.object({ external_id: z.string().nullable() }) });
const CheckSuiteEvent = z.object({
  check_suite: z.object({ head_sha: z.string(), pull_requests: z.array(Numbered) }),
});

/** `name` tells the event from all others, where the payload can. */
type Found = { number: number; cause: Cause; name?: string } | undefined;
type Reader = (payload: unknown, action: string, settings: Settings) => Found;

function commented(number: number, comment: z.infer<typeof Comment>, word: string, thread?: { reply: boolean }): Found {
  // Answering no bot, Assay included, is what rules out a loop.
  if (!comment.user || comment.user.type === 'Bot') return undefined;
  const command = parseCommand(comment.body, word);
  if (!command && !thread?.reply) return undefined;
  const cause = { kind: 'comment' as const, id: comment.node_id, inThread: thread !== undefined, command };
  return { number, cause, name: `${thread ? 'reply' : 'comment'}-${comment.id}` };
}

const READERS: Record<string, Reader> = {
  pull_request(payload, action) {
    const { pull_request, label, changes } = PullEvent.parse(payload);
    const { number } = pull_request;
    if (action === 'closed') return { number, cause: { kind: 'closed' } };
    const matters = CHANGES.includes(action) || (action === 'edited' && changes?.base !== undefined);
    return matters ? { number, cause: { kind: 'change', action, label: label?.name } } : undefined;
  },
  issue_comment(payload, action, { command }) {
    const { issue, comment } = IssueCommentEvent.parse(payload);
    return action === 'created' && issue.pull_request ? commented(issue.number, comment, command) : undefined;
  },
  pull_request_review_comment(payload, action, { command }) {
    const { pull_request, comment } = ReviewCommentEvent.parse(payload);
    if (action !== 'created') return undefined;
    return commented(pull_request.number, comment, command, { reply: Boolean(comment.in_reply_to_id) });
  },
  check_run(payload, action) {
    // The check of a fork names no pull request, so its external id starts with the number.
    const number = Number.parseInt(CheckRunEvent.parse(payload).check_run.external_id ?? '', 10);
    return action === 'rerequested' && number > 0 ? { number, cause: { kind: 'rerun' } } : undefined;
  },
  check_suite(payload, action) {
    const [pull] = CheckSuiteEvent.parse(payload).check_suite.pull_requests;
    return action === 'rerequested' && pull ? { number: pull.number, cause: { kind: 'rerun' } } : undefined;
  },
};

export type Reading = { ignored: string } | { trigger: Trigger; name?: string };

/** What a delivery asks for. Throws a `ZodError` if the payload lacks what its event must have. */
export function readEvent(event: string, payload: unknown, settings: Settings): Reading {
  const read = Object.hasOwn(READERS, event) ? READERS[event] : undefined;
  if (!read) return { ignored: 'Assay does not act on this event.' };
  const { action, installation, repository, sender } = Envelope.parse(payload);
  const found = read(payload, action, settings);
  if (!found) return { ignored: 'This event asks for nothing.' };
  if (!installation) return { ignored: 'This delivery is not from a GitHub App.' };

  const owner = repository.owner.login;
  if (!allowsOwner(settings, owner)) {
    return { ignored: 'The owner of this repository is not among the allowed owners.' };
  }
  const { number, cause, name } = found;
  const target = { installationId: installation.id, repositoryId: repository.id, owner, repo: repository.name, number };
  const settleSeconds = action === 'synchronize' ? settings.settleSeconds : 0;
  return { trigger: { target, sender: sender.login, cause, settleSeconds }, name };
}
