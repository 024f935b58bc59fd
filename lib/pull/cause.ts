import * as z from 'zod';
import { Command } from './commands/parse.ts';
import { FixOrder } from './fix/order.ts';

export const Cause = z.discriminatedUnion('kind', [
  /** The pull request may need a review. Events come late and out of order, so nothing but this hint is kept. */
  z.object({
    kind: z.literal('change'),
    action: z.string(),
    label: z.string().optional(),
    head: z.string().optional(),
    /** The head that a push replaced. */
    before: z.string().optional(),
  }),
  z.object({ kind: z.literal('closed') }),
  /** `head` is the commit whose check was run again. */
  z.object({ kind: z.literal('rerun'), head: z.string().optional() }),
  /** A command anywhere, or a reply in a review thread. `id` is the comment's node id. */
  z.object({ kind: z.literal('comment'), id: z.string(), inThread: z.boolean(), command: Command.optional() }),
  /** A merge queue waits for a check on `head`, the commit of the group whose branch is `ref`. */
  z.object({ kind: z.literal('queue'), head: z.string(), ref: z.string() }),
  /** An issue was opened. */
  z.object({ kind: z.literal('issue') }),
  /** These two come from an earlier run: `head` has been reviewed, or a fix has failed its checks. */
  z.object({ kind: z.literal('docs'), head: z.string() }),
  z.object({ kind: z.literal('fix'), order: FixOrder }),
]);
export type Cause = z.infer<typeof Cause>;
export type ChangeCause = Extract<Cause, { kind: 'change' }>;
export type CommentCause = Extract<Cause, { kind: 'comment' }>;
export type QueueCause = Extract<Cause, { kind: 'queue' }>;

/** A group's event names no pull request. Its branch does. */
export function parseGroupRef(ref: string): { branch: string; number: number } | undefined {
  const [, branch, number] =
    /^(?:refs\/heads\/)?gh-readonly-queue\/(.+)\/pr-([1-9]\d{0,8})-[\da-f]{40,64}$/.exec(ref) ?? [];
  return branch ? { branch, number: Number(number) } : undefined;
}
