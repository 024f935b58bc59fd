import * as z from 'zod';
import type { Pull } from '../github/pulls/pull.ts';

/** What a review is of. Two reviews of one subject say the same. */
export const subjectOf = ({ head, baseBranch, trunk, mergeBase }: Pull): string =>
  [head, baseBranch, trunk?.branch, mergeBase].filter(Boolean).join(' ');

/** Whether a review is of the pull request as it is now. Those of version 0.1.0 name no merge base. */
export const isCurrent = (review: { subject: string } | undefined, pull: Pull): boolean =>
  review?.subject === subjectOf(pull) || review?.subject === subjectOf({ ...pull, mergeBase: undefined });

const Override = z.object({ subject: z.string(), by: z.string(), reason: z.string() });
export type Override = z.infer<typeof Override>;

/** What every host remembers about a pull request. */
export const PullState = z.object({
  paused: z.boolean().default(false),
  /** The review whose result the summary shows. */
  finished: z.object({ subject: z.string(), complete: z.boolean() }).optional(),
  /** The replies that were let through to the model, by the id of their thread. */
  answered: z.record(z.string(), z.array(z.string())).default({}),
  /** The reasons for which findings were dismissed by id. */
  dismissed: z.record(z.string(), z.string()).default({}),
  override: Override.optional(),
  /** A commit of Assay's that has not passed its required checks. */
  unchecked: z.string().optional(),
  /** The subject was there for any comment with a higher id than `lastComment`, or written from `since` on. */
  sighting: z
    .object({ subject: z.string(), pushedAt: z.number().optional(), lastComment: z.number(), since: z.number() })
    .optional(),
});
export type PullState = z.infer<typeof PullState>;

/** It lapses with a push or a change of base. */
export const overrideOf = ({ override }: Pick<PullState, 'override'>, pull: Pull): Override | undefined =>
  override?.subject === subjectOf(pull) ? override : undefined;
