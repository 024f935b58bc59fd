import * as z from 'zod';
import { Thread } from '../findings/context.ts';
import { Evidence, Finding } from '../findings/finding.ts';

export const Question = z.object({
  /** The node id of the comment that asks it. */
  comment: z.string(),
  question: z.string(),
  thread: Thread.optional(),
  finding: Finding.optional(),
});
export type Question = z.infer<typeof Question>;

/** `base` is the merge base, which evidence may quote. */
export const Answer = z.discriminatedUnion('ok', [
  z.object({
    ok: z.literal(true),
    base: z.string(),
    body: z.string(),
    evidence: z.array(Evidence),
    concedes: z.boolean(),
  }),
  z.object({ ok: z.literal(false), problem: z.string() }),
]);
export type Answer = z.infer<typeof Answer>;
