import * as z from 'zod';
import type { Cause } from '../pull/cause.ts';
import { readCause } from '../pull/events.ts';
import { WORD } from './host.ts';

const Account = z.object({ login: z.string() });

/** What is read of any event. The rest is kept for `readCause`. */
export const Payload = z.looseObject({
  action: z.string().optional(),
  pull_request: z.looseObject({ number: z.number(), head: z.object({ sha: z.string() }).optional() }).optional(),
  comment: z.looseObject({ user: Account.loose().nullable() }).optional(),
  sender: Account.optional(),
});

/** The event that started a workflow. */
export interface JobEvent {
  /** Of the pull request. */
  number?: number;
  /** Absent if it asks for nothing. `dispatch` is any event that is not about a pull request. */
  cause?: Cause | { kind: 'dispatch' };
  sender: string;
  /** Whether the job is a check of the pull request. One that a comment outside threads starts is not. */
  isCheck: boolean;
  /** The commit that it is a check of. */
  head?: string;
  /** Who has started the job again. */
  rerunBy?: string;
}

export function readJobEvent(payload: z.infer<typeof Payload>): JobEvent {
  const { GITHUB_EVENT_NAME: name = '', GITHUB_TRIGGERING_ACTOR: actor, GITHUB_RUN_ATTEMPT } = process.env;
  const { action = '', pull_request: pull, comment, sender } = payload;
  const head = pull?.head?.sha;
  const rerun = Number(GITHUB_RUN_ATTEMPT) > 1 || actor !== sender?.login;
  const about = {
    number: pull?.number,
    sender: comment?.user?.login ?? sender?.login ?? '',
    isCheck: pull !== undefined || name === 'merge_group',
    head,
    rerunBy: rerun ? actor : undefined,
  };
  if (comment || name === 'merge_group') {
    const found = readCause(name, payload, WORD);
    return { ...about, number: found?.number ?? about.number, cause: found?.cause };
  }
  // Any job may have cancelled the one before it, so each starts the review that is due, whatever its label or edit.
  return { ...about, cause: pull ? { kind: 'change', action, head } : { kind: 'dispatch' } };
}
