import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Config, type Profile } from '../config/schema.ts';
import type { Finding, Severity } from '../findings/finding.ts';
import { failedReport, type Report } from '../findings/report.ts';
import { GitHubError } from '../github/errors.ts';
import { type PullMemory, recallMemory } from '../github/memory.ts';
import { loadChange, type Range, resolveRange } from '../repo/change.ts';
import type { ChangedFile } from '../repo/changed-files.ts';
import { clonePull } from '../repo/clone.ts';
import { oneLine } from '../report/plain-text.ts';
import { EXIT, isUsageError, messageOf, UsageError } from './exit.ts';
import { checkOutput, writeOutput } from './output.ts';
import { renderReport } from './render-report.ts';
import { configFor, type ReviewOptions, reviewHere, statusOf } from './review.ts';
import { type OpenPull, openPull } from './review-pull-access.ts';
import { pullContext } from './review-pull-context.ts';
import { type Posting, postReport } from './review-pull-post.ts';

const CLONE_SECONDS = 600;

export interface PullOptions extends Omit<ReviewOptions, 'format'> {
  post?: boolean;
  /** A push set it off, not a person. */
  unasked?: boolean;
  /** Pay for every pass again. */
  full?: boolean;
  profiles?: Profile[];
}

export interface PullResult {
  report: Report;
  files: ChangedFile[];
  posting?: Posting;
}

async function inClone<Result>({ pull, token }: OpenPull, seconds: number, work: (range: Range) => Promise<Result>) {
  const dir = await mkdtemp(join(tmpdir(), 'assay-pull-'));
  const signal = AbortSignal.timeout(Math.ceil(seconds * 1000));
  try {
    const repo = await clonePull(dir, { ...pull, url: pull.cloneUrl, token }, signal).catch((cause: unknown) => {
      const why = signal.aborted ? `It took more than ${seconds} s.` : messageOf(cause);
      throw new Error(`${pull.cloneUrl} could not be cloned. ${why}`, { cause });
    });
    try {
      return await work(await resolveRange(repo, pull));
    } finally {
      await repo.close();
    }
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}

/** The engine knows a dismissed finding only from the last report. Without that, it would come back as new. */
const withDismissals = (findings: Finding[], dismissed: string[]): Finding[] =>
  findings.map((finding) =>
    finding.state === 'new' && dismissed.includes(finding.id)
      ? { ...finding, state: 'dismissed', route: 'drop', reason: 'A person dismissed it.' }
      : finding,
  );

async function reviewClone(open: OpenPull, range: Range, options: PullOptions, previous?: Report) {
  const { config, notices } = await configFor(range, options);
  config.profiles = [...new Set([...config.profiles, ...(options.profiles ?? [])])];
  const [change, context] = await Promise.all([loadChange(range, config.ignore), pullContext(open, config, previous)]);
  context.notices.push(...notices);
  context.requested = !options.unasked;
  context.firstContribution ||= options.profiles?.includes('first-time') ?? false;
  const salt = options.full ? randomUUID() : undefined;
  const report = await reviewHere({ change, config, context, previous, salt }, options);
  report.findings = withDismissals(report.findings, context.dismissed);
  return { report, config, files: change.files };
}

/** What the last review found stays in view when this one fails. */
function failure({ pull }: OpenPull, error: unknown, memory: PullMemory | undefined) {
  if (isUsageError(error)) throw error;
  const earlier = memory?.report.findings ?? [];
  const findings = earlier.map((one): Finding => (one.state === 'new' ? { ...one, state: 'open' } : one));
  const report = { ...failedReport(pull.base, pull.head, messageOf(error)), findings };
  return { report, files: [], config: Config.parse({ maxInlineComments: 0 }) };
}

/** Reviews a pull request in a clone of its own, building on what the last review left in the summary comment. */
export async function reviewPull(open: OpenPull, options: PullOptions): Promise<PullResult> {
  const timed = { ...options, startedAt: Date.now() };
  const { memory, notice } = await recallMemory(open.github, open.pull);
  const { report, files, config } = await inClone(open, options.timeout ?? CLONE_SECONDS, (range) =>
    reviewClone(open, range, timed, memory?.report),
  ).catch((error: unknown) => failure(open, error, memory));
  if (notice) report.notices.push(notice);
  const posting = options.post ? await postReport(open, report, config, memory) : undefined;
  if (posting && posting.state !== 'posted') report.notices.push(posting.notice);
  return { report, files, posting };
}

/** A review that GitHub failed to take is incomplete. One that a read-only token cannot post is not. */
export function pullStatusOf({ report, posting }: PullResult, failOn: Severity | undefined): number {
  const status = statusOf(report, failOn);
  return status === EXIT.done && posting?.state === 'failed' ? EXIT.incomplete : status;
}

/** `assay review PULL_REQUEST_URL`. Returns the exit status. */
export async function runPullReview(address: string, options: ReviewOptions & PullOptions): Promise<number> {
  const local = (['repo', 'base', 'head', 'previous'] as const).find((name) => options[name] !== undefined);
  if (local) throw new UsageError(`--${local} is for a local change. Leave it out, or leave out the pull request.`);
  await checkOutput(options.output);

  const result = await openPull(address)
    .then((open) => reviewPull(open, options))
    .catch((error: unknown): PullResult => {
      if (!(error instanceof GitHubError)) throw error;
      return { report: failedReport('', null, error.message), files: [] };
    });
  const { report, files, posting } = result;
  await writeOutput(await renderReport(report, files, options), options.output);
  if (posting)
    process.stderr.write(`${posting.state === 'posted' ? `Posted: ${posting.url}` : oneLine(posting.notice)}\n`);
  return pullStatusOf(result, options.failOn);
}
