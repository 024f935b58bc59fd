import type { Finding } from '../findings/finding.ts';
import { failedReport, type Report } from '../findings/report.ts';
import { type CheckRef, setCheck } from '../github/checks.ts';
import { readSummary, writeSummary } from '../github/comments.ts';
import { GitHubRateLimitError, GitHubUnavailableError } from '../github/errors.ts';
import type { Pull } from '../github/pull.ts';
import { readThreads, threadLinks } from '../github/threads.ts';
import { checkOutcome } from '../report/check-outcome.ts';
import { progressComment, type ReviewProgress } from '../report/progress-comment.ts';
import { phrase } from '../report/safe-markdown.ts';
import { summaryComment } from '../report/summary-comment.ts';
import { shortCommit } from '../report/wording.ts';
import { redact } from '../secrets/redact.ts';
import type { Turn } from '../store/pulls.ts';
import { type Brief, reportOf, runFiles } from '../store/runs.ts';
import type { Standing } from './line.ts';
import { type Reception, readReception, recordOutcomes, withDismissals } from './outcomes.ts';
import type { RunContext } from './step.ts';

interface Status {
  reason?: string;
  inLine?: boolean;
}

/** What a review is of. Two reviews of one subject say the same. */
export const subjectOf = ({ head, baseBranch }: Pull): string => `${head} ${baseBranch}`;

export const checkOf = ({ owner, repo, number, head }: Pull, run: string): CheckRef => ({
  owner,
  repo,
  number,
  head,
  run,
});

/** Puts a state in the summary's place. The last review's findings stay in view. Returns the comment's address. */
export async function showProgress(
  { github, bucket, settings: { command, label } }: RunContext,
  { pull, previous: lastRun }: Pick<Brief, 'pull' | 'previous'>,
  progress: Pick<ReviewProgress, 'state' | 'reason' | 'checks'>,
): Promise<string> {
  const previous = await reportOf(bucket, lastRun);
  const links = previous?.findings.length ? threadLinks(await readThreads(github, pull)) : {};
  const options = { repoUrl: pull.repoUrl, label, ...links };
  return writeSummary(github, pull, progressComment({ ...progress, head: pull.head, command, previous }, options));
}

/** Says that a review waits for `reason`, or else that it is under way. False if GitHub cannot take that now. */
export async function showStatus(context: RunContext, brief: Brief, { reason, inLine }: Status): Promise<boolean> {
  const { github, files, run } = context;
  const { pull } = brief;
  try {
    // GitHub takes 500 new things an hour, and a long line must leave most of them to the reviews that are ready.
    const checkOnly = inLine && !(await readSummary(github, pull));
    const state = reason ? 'queued' : 'in-progress';
    const checks = reason && !inLine ? await files.checks.find() : undefined;
    const detailsUrl = checkOnly ? undefined : await showProgress(context, brief, { state, reason, checks });
    const text = reason
      ? { title: 'The review is queued', summary: phrase(redact(reason)) }
      : { title: `Reviewing ${shortCommit(pull.head)}`, summary: 'The result will appear here.' };
    await setCheck(github, checkOf(pull, run), { status: inLine ? 'queued' : 'in_progress', ...text, detailsUrl });
    return true;
  } catch (error) {
    // No review is held up for a note on its progress.
    if (!(error instanceof GitHubRateLimitError || error instanceof GitHubUnavailableError)) throw error;
    context.log(error.message);
    return false;
  }
}

export const showStanding = (context: RunContext, brief: Brief, { seconds }: Standing): Promise<boolean> =>
  showStatus(context, brief, seconds > 0 ? { reason: 'Other reviews are ahead of it.', inLine: true } : {});

/** Writes the summary and completes the check of `run`. */
export async function showResult(
  { github, settings, run }: RunContext,
  { pull, config }: Pick<Brief, 'pull' | 'config'>,
  report: Report,
  { threads }: Pick<Reception, 'threads'>,
): Promise<void> {
  const options = { repoUrl: pull.repoUrl, label: settings.label, ...threadLinks(threads) };
  let detailsUrl: string | undefined;
  try {
    detailsUrl = await writeSummary(github, pull, summaryComment(report, options));
  } finally {
    // The check holds the summary too, so it tells the result even where comments are locked.
    await setCheck(github, checkOf(pull, run), { ...checkOutcome(report, config.gate, options), detailsUrl });
  }
}

const asEarlier = (finding: Finding): Finding => (finding.state === 'new' ? { ...finding, state: 'open' } : finding);

/** For a review that never started, which must not hide what the last one found. */
export async function withEarlierFindings(
  { bucket }: RunContext,
  { previous }: Pick<Brief, 'previous'>,
  report: Report,
) {
  return { ...report, findings: (await reportOf(bucket, previous))?.findings.map(asEarlier) ?? [] };
}

/** Says that the review could not even be admitted. */
export async function showFailure(
  context: RunContext,
  brief: Pick<Brief, 'pull' | 'config' | 'previous'>,
  problems: string[],
): Promise<void> {
  const { pull } = brief;
  const report = await withEarlierFindings(context, brief, { ...failedReport(pull.base, pull.head, ''), problems });
  const threads = report.findings.length > 0 ? await readThreads(context.github, pull) : [];
  await showResult(context, brief, report, { threads });
}

/** Brings the last review up to date with what maintainers have said of it since. It costs no model call. */
export async function refresh(context: RunContext, { state }: Turn, now: Pick<Brief, 'target' | 'pull'>) {
  if (!state.previous) return;
  const files = runFiles(context.bucket, state.previous);
  const [brief, stored] = await Promise.all([files.brief.find(), files.report.find()]);
  if (!brief || !stored) return;
  const reception = await readReception(context, now.pull);
  const report = withDismissals(stored, reception);
  await recordOutcomes(context, now, report, reception);
  if (report.findings.every(({ state }, index) => state === stored.findings[index]?.state)) return;
  if (state.finished?.run === state.previous) {
    await showResult({ ...context, run: state.previous }, brief, report, reception);
  }
  await files.report.write(report);
}
