import { randomUUID } from 'node:crypto';
import { appendFile } from 'node:fs/promises';
import * as core from '@actions/core';
import type { Report } from '../findings/report.ts';
import { standing } from '../findings/standing.ts';
import { paragraphs, phrase, prose } from '../report/markdown/escaping.ts';
import { markdownReport } from '../report/markdown/markdown-report.ts';
import { headline } from '../report/outcome.ts';
import type { JobResult } from './job.ts';
import type { PullResult } from './review.ts';

/** GitHub drops a job summary of more than 1 MiB. */
const MAX_SUMMARY_BYTES = 1_000_000;

/** All that a job is told. */
export interface Ending {
  exit: number;
  outputs: Record<string, string | number | boolean>;
  summary: string;
  /** Shown on the job's page: as an error if the job fails, else as a notice. */
  message: string;
  warnings: string[];
}
type Telling = Omit<Ending, 'exit'>;

export const failed = (message: string, title = 'The review failed'): Telling => ({
  outputs: { status: 'failed', posted: false },
  summary: paragraphs(`### ${title}`, prose(message)),
  message,
  warnings: [],
});

export const unreviewed = (
  { check, why = '' }: JobResult,
  warnings: string[] = [],
  title = 'Not reviewed',
): Telling => ({
  outputs: { status: 'skipped', posted: false },
  summary: check ? paragraphs(`### ${phrase(check.title)}`, check.summary) : paragraphs(`### ${title}`, phrase(why)),
  message: `${check?.title ?? title}. ${why}`.trim(),
  warnings,
});

interface Reviewed extends Pick<PullResult, 'posting'>, Pick<JobResult, 'check' | 'fixCostUsd'> {
  /** Without secrets. */
  report: Report;
  paths: { json: string; sarif: string };
  repoUrl: string;
}

export function reviewed(
  { report, posting, check, paths, repoUrl, fixCostUsd = 0 }: Reviewed,
  others: string[],
): Telling {
  const warnings = [...others, ...(posting && posting.state !== 'posted' ? [posting.notice] : [])];
  const shown = { ...report, notices: report.notices.filter((notice) => !warnings.includes(notice)) };
  const overruled = check?.basis === 'twin' || check?.basis === 'override';
  return {
    outputs: {
      status: report.status,
      findings: standing(report, 'post').length,
      questions: standing(report, 'human').length,
      'cost-usd': (report.usage.costUsd + fixCostUsd).toFixed(4),
      posted: posting?.state === 'posted',
      'summary-url': posting?.state === 'posted' ? posting.url : '',
      report: paths.json,
      sarif: paths.sarif,
    },
    summary: paragraphs(
      ...warnings.map((warning) => `> [!IMPORTANT]\n> ${phrase(warning)}`),
      check?.advice,
      markdownReport(shown, { repoUrl, maxBytes: MAX_SUMMARY_BYTES }),
    ),
    message: [`${overruled ? check.title : headline(report)}.`, ...report.problems.slice(0, 3)].join(' '),
    warnings,
  };
}

/** Runs `work` as a step of a workflow, and tells the runner how it ended. Returns the exit status. */
export async function asStep(work: () => Promise<Ending>): Promise<number> {
  // The runner obeys commands that it finds in the log, and progress lines hold the names of files.
  const resume = randomUUID();
  core.info(`::stop-commands::${resume}`);
  const { exit, outputs, summary, message, warnings } = await work();
  core.info(`::${resume}::`);

  const { GITHUB_OUTPUT, GITHUB_STEP_SUMMARY } = process.env;
  if (GITHUB_OUTPUT) {
    // The library takes a missing file for an error.
    await appendFile(GITHUB_OUTPUT, '');
    for (const [name, value] of Object.entries(outputs)) core.setOutput(name, value);
  }
  if (GITHUB_STEP_SUMMARY) await appendFile(GITHUB_STEP_SUMMARY, `${summary}\n`);
  for (const warning of warnings) core.warning(warning, { title: 'Assay' });
  (exit === 0 ? core.notice : core.error)(message, { title: 'Assay' });
  return exit;
}
