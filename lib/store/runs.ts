import * as z from 'zod';
import { Config } from '../config/schema.ts';
import { ReviewContext } from '../findings/context.ts';
import { PassRecord, Report } from '../findings/report.ts';
import { FixResult } from '../fix/result.ts';
import { Pull } from '../github/pulls/pull.ts';
import { FixOrder } from '../pull/fix/order.ts';
import { Answer, Question } from '../pull/question.ts';
import { NewIssue, TriageResult } from '../triage/result.ts';
import type { Bucket } from './bucket.ts';
import { CHECKS_FILE, FOLDERS } from './layout.ts';

/** The pull request that a run is about, and the installation that reaches it. */
export const Target = z.object({
  installationId: z.number(),
  repositoryId: z.number(),
  owner: z.string(),
  repo: z.string(),
  number: z.number(),
});
export type Target = z.infer<typeof Target>;

/** What a run was admitted to do. It does not change afterwards. */
export const Brief = z.object({
  target: Target,
  /** The login of whoever caused the run. */
  sender: z.string(),
  /** Milliseconds since 1970. */
  admittedAt: z.number(),
  pull: Pull,
  /** Its `limits.maxCostUsd` is what all tasks of the run may spend together. */
  config: Config,
  /** What Admit knew. The Context states add the rest. */
  context: ReviewContext,
  /** The run whose report this one builds on. */
  previous: z.string().optional(),
  salt: z.string().optional(),
  /** Whether the pull request's code may be run. Left out where the sandbox is off. */
  sandbox: z.enum(['allowed', 'withheld']).optional(),
  /** How many tasks share the per-file passes, if it is more than the one that makes the report. */
  shards: z.number().optional(),
  /** With one of these three, the run makes no review. */
  question: Question.optional(),
  fix: FixOrder.optional(),
  triage: NewIssue.optional(),
});
export type Brief = z.infer<typeof Brief>;

export const kindOf = ({ question, fix, triage }: Brief) =>
  question ? 'answer' : fix ? 'fix' : triage ? 'triage' : 'review';

export const CONTEXT_PARTS = ['threads', 'tickets', 'checks', 'lessons'] as const;
export type ContextPart = (typeof CONTEXT_PARTS)[number];

/** Written before each model call, so it bounds the bill of a task that dies. */
const Spending = z.object({ spentUsd: z.number(), inFlightUsd: z.number(), seconds: z.number(), final: z.boolean() });
export type Spending = z.infer<typeof Spending>;

/** What a task has got done. It is written again as the task goes on. */
const Result = z.object({
  /** False at a checkpoint, and after a crash. */
  ended: z.boolean(),
  passes: z.array(PassRecord),
  report: Report.optional(),
  answer: Answer.optional(),
  fix: FixResult.optional(),
  triage: TriageResult.optional(),
  /** A sentence on why it crashed. */
  crash: z.string().optional(),
});
export type Result = z.infer<typeof Result>;

const Transcript = z.object({ pass: z.string(), label: z.string(), messages: z.array(z.unknown()) });

/** What came of posting the findings. `movedOn` if the pull request was no longer the one reviewed. */
const Routed = z.object({ notices: z.array(z.string()), movedOn: z.boolean() });
export type Routed = z.infer<typeof Routed>;

export type RunFiles = ReturnType<typeof runFiles>;

/** The documents of one run. */
export function runFiles(bucket: Bucket, run: string) {
  const own = <Value extends object>(name: string, schema: z.ZodType<Value>) =>
    bucket.document(`${FOLDERS.runs}${run}/${name}.json`, schema);
  const results = `${FOLDERS.results}${run}/`;
  return {
    brief: own('brief', Brief),
    context: (part: ContextPart) => own(`context/${part}`, ReviewContext),
    /** The report to publish. */
    report: own('report', Report),
    routed: own('routed', Routed),
    /** There once the clean-up of a stopped run has begun, or a debt report has been given up. */
    stopped: own('stopped', z.object({})),
    checks: bucket.document(results + CHECKS_FILE, Report),
    result: (task: string) => bucket.document(`${results}${task}/result.json`, Result),
    transcript: (name: string) => bucket.document(`${FOLDERS.transcripts}${run}/${name}.json`, Transcript),
    spending: (task: string) => bucket.document(`${results}${task}/spending.json`, Spending),
  };
}

/** The run that a key among the results belongs to. */
export const runOfResult = (key: string): string => key.slice(FOLDERS.results.length).split('/')[0] ?? '';

/** The report of an earlier run, unless it has expired. */
export const reportOf = async (bucket: Bucket, run: string | undefined): Promise<Report | undefined> =>
  run === undefined ? undefined : runFiles(bucket, run).report.find();
