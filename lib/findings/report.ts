import * as z from 'zod';
import { Evidence, Finding } from './finding.ts';
import { CallRecord, Failure, ToolCallRecord, totalUsage, Usage } from './usage.ts';

export const Requirement = z.object({
  ticket: z.string(),
  requirement: z.string(),
  status: z.enum(['met', 'not-met', 'unclear']),
  note: z.string(),
});

export const FollowUp = z.object({ title: z.string(), body: z.string(), path: z.string().optional() });
export type FollowUp = z.infer<typeof FollowUp>;

/** What Assay has to add to someone else's thread. Its evidence has been found in the commit. */
export const Reply = z.object({
  threadId: z.string(),
  stance: z.enum(['agree', 'alternative', 'disagree', 'already-handled']),
  body: z.string(),
  evidence: z.array(Evidence),
});
export type Reply = z.infer<typeof Reply>;

/** A guide to the change for a human reviewer. */
export const Walkthrough = z.object({
  /** The changed files by purpose, in reading order. `lookAt` says where to look hardest, and may be empty. */
  groups: z.array(z.object({ purpose: z.string(), paths: z.array(z.string()), lookAt: z.string() })),
  /** The steps of a flow between components, if one has changed. */
  flow: z.array(z.object({ from: z.string(), to: z.string(), label: z.string() })),
});
export type Walkthrough = z.infer<typeof Walkthrough>;

export const PassRecord = z.object({
  pass: z.string(),
  label: z.string(),
  /** `reused` from an earlier review or attempt, at no cost. */
  status: z.enum(['done', 'reused', 'failed']),
  failure: Failure.optional(),
  /** Milliseconds since 1970. */
  startedAt: z.number(),
  ms: z.number(),
  calls: z.array(CallRecord),
  toolCalls: z.array(ToolCallRecord),
});
export type PassRecord = z.infer<typeof PassRecord>;

export const Report = z.object({
  schemaVersion: z.literal(1),
  status: z.enum(['complete', 'partial', 'failed']),
  /** The merge base. */
  base: z.string(),
  /** Null for a working tree. */
  head: z.string().nullable(),
  /** The commit that rules were read from. */
  rulesCommit: z.string().optional(),
  /** False when only code looked at the change. Such a report must not read as a clean review. */
  modelRan: z.boolean(),
  /** What the change does, in the model's words. May be empty. */
  summary: z.string(),
  walkthrough: Walkthrough.optional(),
  /** Why the review is incomplete, one sentence for each cause. */
  problems: z.array(z.string()),
  /** Things to know that do not make it incomplete. */
  notices: z.array(z.string()),
  files: z.array(
    z.object({
      path: z.string(),
      oldPath: z.string().optional(),
      status: z.enum(['reviewed', 'skipped', 'failed']),
      reason: z.string().optional(),
    }),
  ),
  /** Routes in the order post, human, drop; within a route the most severe first. */
  findings: z.array(Finding),
  related: z.array(z.object({ path: z.string(), reason: z.string() })),
  requirements: z.array(Requirement),
  followUps: z.array(FollowUp),
  replies: z.array(Reply),
  usage: Usage,
  durationMs: z.number(),
  passes: z.array(PassRecord),
  /** For the next review of this change: each pass's answer by key, and what the last cross-file pass saw and its key. */
  memory: z.object({
    answers: z.record(z.string(), z.unknown()),
    crossChecked: z.array(z.string()),
    crossFileKey: z.string().optional(),
  }),
});
export type Report = z.infer<typeof Report>;

/** A report with nothing in it, for a review that failed before it began. */
export function failedReport(base: string, head: string | null, problem: string): Report {
  return {
    schemaVersion: 1,
    status: 'failed',
    base,
    head,
    modelRan: false,
    summary: '',
    problems: [problem],
    notices: [],
    files: [],
    findings: [],
    related: [],
    requirements: [],
    followUps: [],
    replies: [],
    usage: totalUsage([]),
    durationMs: 0,
    passes: [],
    memory: { answers: {}, crossChecked: [] },
  };
}
