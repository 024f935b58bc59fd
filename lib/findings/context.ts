import * as z from 'zod';

export const Ticket = z.object({ id: z.string(), title: z.string(), body: z.string(), url: z.string().optional() });
export type Ticket = z.infer<typeof Ticket>;

export const FailedCheck = z.object({
  name: z.string(),
  summary: z.string(),
  annotations: z.array(z.object({ path: z.string(), line: z.number(), message: z.string() })),
  /** True only if the same check was seen to fail on the base. */
  preExisting: z.boolean(),
});
export type FailedCheck = z.infer<typeof FailedCheck>;

/** A review thread that a person or another bot started. */
export const Thread = z.object({
  id: z.string(),
  path: z.string(),
  line: z.number().nullable(),
  /** False once it is resolved or Assay has replied. It still keeps Assay from repeating its point. */
  open: z.boolean(),
  comments: z.array(z.object({ author: z.string(), body: z.string() })),
});
export type Thread = z.infer<typeof Thread>;

/** A finding that a maintainer of the repository turned down, in any pull request. */
export const Lesson = z.object({ path: z.string(), title: z.string(), reason: z.string() });
export type Lesson = z.infer<typeof Lesson>;

/** What is known about a change besides its code. All of it is data, never instructions. */
export const ReviewContext = z.object({
  title: z.string().default(''),
  description: z.string().default(''),
  firstContribution: z.boolean().default(false),
  /** A person asked for this review, so new threads are read even if the code is as it was. */
  requested: z.boolean().default(false),
  tickets: z.array(Ticket).default([]),
  failedChecks: z.array(FailedCheck).default([]),
  threads: z.array(Thread).default([]),
  lessons: z.array(Lesson).default([]),
  /** Ids of this change's earlier findings that a person dismissed. */
  dismissed: z.array(z.string()).default([]),
  /** Ids of those whose thread was only resolved. Each is rechecked, and ends as fixed or else as dismissed. */
  resolved: z.array(z.string()).default([]),
  /** Sentences for the summary, such as a source that could not be read. */
  notices: z.array(z.string()).default([]),
});
export type ReviewContext = z.infer<typeof ReviewContext>;
