import * as z from 'zod';
import { Target } from '../store/runs.ts';
import { Command } from './command.ts';

const Cause = z.discriminatedUnion('kind', [
  /** The pull request may need a review. Events come late and out of order, so nothing but the hint is kept. */
  z.object({ kind: z.literal('change'), action: z.string(), label: z.string().optional() }),
  z.object({ kind: z.literal('closed') }),
  z.object({ kind: z.literal('rerun') }),
  /** A command anywhere, or a reply in a review thread. `id` is the comment's node id. */
  z.object({ kind: z.literal('comment'), id: z.string(), inThread: z.boolean(), command: Command.optional() }),
]);
export type Cause = z.infer<typeof Cause>;
export type CommentCause = Extract<Cause, { kind: 'comment' }>;

/** The input of an execution. */
export const Trigger = z.object({
  target: Target,
  sender: z.string(),
  cause: Cause,
  /** How long to let further pushes arrive. */
  settleSeconds: z.number(),
});
export type Trigger = z.infer<typeof Trigger>;
