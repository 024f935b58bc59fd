import type { Finding } from '../findings/finding.ts';
import { failedReport, type Report } from '../findings/report.ts';
import { commentOnce } from '../github/pulls/comments.ts';
import { replyOnce } from '../github/pulls/replies.ts';
import { type ReviewThread, readThreads, threadLinks } from '../github/pulls/threads.ts';
import { progressComment, type ReviewProgress } from '../report/comments/progress.ts';
import { type SummaryOptions, summaryComment } from '../report/comments/summary.ts';
import { checkOfHead, readFacts } from './facts.ts';
import { type Facts, overrideNote } from './gate.ts';
import type { PullHost } from './host.ts';
import { readReception, withDismissals } from './reception.ts';
import { overrideOf } from './state.ts';

function optionsOf({ pull, state, label, secrets, maxBytes }: PullHost, threads: ReviewThread[]): SummaryOptions {
  const override = overrideOf(state, pull);
  const banner = override && overrideNote(override, pull.head);
  return { repoUrl: pull.repoUrl, label, secrets, maxBytes, banner, ...threadLinks(threads) };
}

const threadsFor = async ({ github, pull }: PullHost, report: Report | undefined): Promise<ReviewThread[]> =>
  report?.findings.length ? readThreads(github, pull) : [];

/** Posts `body` where the comment that it answers was made, unless it is there already. */
export async function say({ github, pull, mute }: PullHost, thread: ReviewThread | undefined, body: string) {
  if (mute) return;
  await (thread ? replyOnce(github, pull, thread, body) : commentOnce(github, pull, body));
}

/** Puts a state in the summary's place. The last review's findings stay in view. Returns the comment's address. */
export async function showProgress(host: PullHost, progress: Pick<ReviewProgress, 'state' | 'reason' | 'checks'>) {
  const { pull, word } = host;
  const { last: previous } = await host.recall(pull);
  const options = optionsOf(host, await threadsFor(host, previous));
  return host.writeSummary(progressComment({ ...progress, head: pull.head, command: word, previous }, options));
}

/** Sets the head's check, and leaves the summary alone. */
export async function showCheck(host: PullHost, facts: Facts): Promise<void> {
  await host.showCheck(await checkOfHead(host, facts, optionsOf(host, await threadsFor(host, facts.review))));
}

export const summaryOf = (host: PullHost, report: Report, threads: ReviewThread[]): string =>
  summaryComment(report, optionsOf(host, threads));

/** Writes the summary and the check of a review. */
export async function showResult(
  host: PullHost,
  result: Pick<Facts, 'gate' | 'overtaken'> & { review: Report },
  threads: ReviewThread[],
): Promise<void> {
  const { pull, state } = host;
  const options = optionsOf(host, threads);
  let detailsUrl: string | undefined;
  try {
    detailsUrl = await host.writeSummary(summaryComment(result.review, options));
  } finally {
    // The check holds the summary too, so it tells the result even where comments are locked.
    const facts = { ...result, head: pull.head, override: overrideOf(state, pull) };
    await host.showCheck({ ...(await checkOfHead(host, facts, options)), detailsUrl });
  }
}

/** Such a report knows nothing of earlier findings, so no later review may build on it. */
export const neverStarted = ({ status, files }: Report): boolean => status === 'failed' && files.length === 0;

const asEarlier = (finding: Finding): Finding => (finding.state === 'new' ? { ...finding, state: 'open' } : finding);

/** A review that never started must not hide what the last one found. */
export const withEarlierFindings = (report: Report, last: Report | undefined): Report =>
  neverStarted(report) ? { ...report, findings: last?.findings.map(asEarlier) ?? [] } : report;

/** Says that a review could not even be admitted. */
export async function showFailure(host: PullHost, gate: Facts['gate'], problems: string[]): Promise<void> {
  const { pull } = host;
  const { last } = await host.recall(pull);
  const review = withEarlierFindings({ ...failedReport(pull.base, pull.head, ''), problems }, last);
  await showResult(host, { gate, review }, await threadsFor(host, review));
}

/** Brings the last report up to date with what maintainers have said of it. True if that changed a finding. */
export async function takeFeedback(host: PullHost): Promise<boolean> {
  const { pull, state } = host;
  const { last } = await host.recall(pull);
  if (!last) return false;
  const reception = await readReception(host, pull, state);
  const report = withDismissals(last, reception, pull.head);
  await host.amend(report, reception);
  return report.findings.some(({ state }, index) => state !== last.findings[index]?.state);
}

/** Writes the summary and the check again, from what is known. It costs no model call. */
export async function refresh(host: PullHost, halt?: Facts['halt']): Promise<void> {
  const facts = await readFacts(host);
  const { review, skip } = facts;
  if (review) return showResult(host, { ...facts, review }, await threadsFor(host, review));
  const shown = halt ?? facts.halt ?? { state: 'unreviewed', reason: skip };
  // The check comes first, since an earlier one may still be letting the commit through.
  await showCheck(host, { ...facts, halt: shown });
  await showProgress(host, shown);
}
