import type { FailedCheck } from '../findings/context.ts';
import type { Finding } from '../findings/finding.ts';
import type { PatchedFile } from './edits.ts';

/** What to fix. With nothing set, it is every confirmed finding of the request's `previous` report. */
export interface FixWish {
  /** The ids of findings of that report. */
  findings?: string[];
  /** A maintainer's words. Findings are then fixed only if they are named too. */
  instruction?: string;
  /** Globs of the only files that may be edited. */
  only?: string[];
  /** For another try on top of a committed fix: the checks that failed with it. */
  failedChecks?: FailedCheck[];
}

/** One way of checking a patch, and what came of it. */
export interface PatchCheck {
  name: 'reproduction' | 'tests' | 'recheck' | 'review';
  /** `unfinished` is for a check that no patch may go without, and that could not be made. */
  status: 'passed' | 'failed' | 'not-run' | 'unfinished';
  detail: string;
  finding?: string;
  script?: string;
  output?: string;
}

export interface FixResult {
  /** Only a `ready` patch may be applied. A `rejected` one failed a check, or its edits were refused. */
  status: 'ready' | 'nothing-to-do' | 'declined' | 'rejected' | 'incomplete';
  /** The model's words, or else why there is no patch. */
  explanation: string;
  patch?: { title: string; diff: string; files: PatchedFile[] };
  findings: (Pick<Finding, 'id' | 'title' | 'path'> & { outcome: 'patched' | 'already-fixed' | 'left' })[];
  checks: PatchCheck[];
  notices: string[];
}
