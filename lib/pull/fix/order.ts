import * as z from 'zod';
import { FixWish } from '../../fix/result.ts';

/** One try at a fix, on one head. */
export const FixOrder = z.object({
  /** The node id of the comment that asks for it, or `docs-HEAD`. */
  request: z.string(),
  /** Counted from 1. A later one builds on a commit that failed its checks. */
  attempt: z.number(),
  head: z.string(),
  /** The id of the thread to answer in. */
  thread: z.string().optional(),
  wish: FixWish,
  /** It comes from `fix.docs`, and nobody waits for it. */
  unasked: z.boolean(),
});
export type FixOrder = z.infer<typeof FixOrder>;

export type Try = Pick<FixOrder, 'request' | 'attempt' | 'thread'>;

/** What the commit and the replies of a try are known by, so that neither is made twice. */
export const keyOf = ({ request, attempt }: Try): string => `${request}/${attempt}`;

/** A commit of Assay's, with the ids of the findings that it is meant to mend. */
export const Committed = z.object({ commit: z.string(), findings: z.array(z.string()) });
export type Committed = z.infer<typeof Committed>;
