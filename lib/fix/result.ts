import * as z from 'zod';
import { FailedCheck } from '../findings/context.ts';
import { Finding } from '../findings/finding.ts';
import { stands } from '../findings/standing.ts';

/** What a wish that names nothing is for. */
export const isFixable = (finding: Finding): boolean =>
  stands(finding) && finding.verdict === 'confirmed' && !finding.preExisting;

/** What to fix. With nothing set, it is every confirmed finding of the request's `previous` report. */
export const FixWish = z.object({
  /** The ids of findings of that report. */
  findings: z.array(z.string()).optional(),
  /** A maintainer's words. Findings are then fixed only if they are named too. */
  instruction: z.string().optional(),
  /** Globs of the only files that may be edited. */
  only: z.array(z.string()).optional(),
  /** For another try on top of a committed fix: the checks that failed with it. */
  failedChecks: z.array(FailedCheck).optional(),
});
export type FixWish = z.infer<typeof FixWish>;

/** One way of checking a patch, and what came of it. */
const PatchCheck = z.object({
  name: z.enum(['reproduction', 'tests', 'recheck', 'review']),
  /** `unfinished` is for a check that no patch may go without, and that could not be made. */
  status: z.enum(['passed', 'failed', 'not-run', 'unfinished']),
  detail: z.string(),
  finding: z.string().optional(),
  script: z.string().optional(),
  output: z.string().optional(),
});
export type PatchCheck = z.infer<typeof PatchCheck>;

const PatchedFile = z.object({ path: z.string(), text: z.string(), executable: z.boolean() });
export type PatchedFile = z.infer<typeof PatchedFile>;

export const FixResult = z.object({
  /** Only a `ready` patch may be applied. A `rejected` one failed a check, or its edits were refused. */
  status: z.enum(['ready', 'nothing-to-do', 'declined', 'rejected', 'incomplete']),
  /** The model's words, or else why there is no patch. */
  explanation: z.string(),
  patch: z.object({ title: z.string(), diff: z.string(), files: z.array(PatchedFile) }).optional(),
  findings: z.array(
    Finding.pick({ id: true, title: true, path: true }).extend({
      outcome: z.enum(['patched', 'already-fixed', 'left']),
    }),
  ),
  checks: z.array(PatchCheck),
  notices: z.array(z.string()),
});
export type FixResult = z.infer<typeof FixResult>;

export const withoutPatch = (status: FixResult['status'], explanation: string): FixResult => ({
  status,
  explanation,
  findings: [],
  checks: [],
  notices: [],
});
