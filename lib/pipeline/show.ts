import { type CheckRef, setCheck } from '../github/checks.ts';
import { writeSummary } from '../github/comments.ts';
import type { Pull } from '../github/pull.ts';
import { readThreads, threadLinks } from '../github/threads.ts';
import { checkOutcome } from '../report/check-outcome.ts';
import { progressComment, type ReviewProgress } from '../report/progress-comment.ts';
import { summaryComment } from '../report/summary-comment.ts';
import type { Finding } from '../review/finding.ts';
import { failedReport, type Report } from '../review/report.ts';
import type { Turn } from '../store/pulls.ts';
import { type Brief, reportOf, runFiles } from '../store/runs.ts';
import { type Reception, readReception, recordOutcomes, withDismissals } from './outcomes.ts';
import type { RunContext } from './step.ts';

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
