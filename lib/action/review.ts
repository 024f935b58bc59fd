import { randomUUID } from 'node:crypto';
import type { Config } from '../config/schema.ts';
import { messageOf } from '../errors/message.ts';
import { failedReport, type Report } from '../findings/report.ts';
import { standing } from '../findings/standing.ts';
import { GitHubError, hasStatus } from '../github/client/errors.ts';
import { callHumans } from '../github/pulls/escalate.ts';
import { publishFindings } from '../github/pulls/publish.ts';
import { hasMovedOn } from '../github/pulls/pull.ts';
import { readThreads } from '../github/pulls/threads.ts';
import type { Decision } from '../pull/admission/decision.ts';
import { termsOf } from '../pull/admission/review.ts';
import { neverStarted, summaryOf, withEarlierFindings } from '../pull/show.ts';
import { subjectOf } from '../pull/state.ts';
import type { ChangedFile } from '../repo/change/changed-files.ts';
import { isIncomplete } from '../report/outcome.ts';
import { review } from '../review/review.ts';
import type { Runtime, TokenHost } from './host.ts';
import { gatherContext, withRequest } from './request.ts';

const READ_ONLY =
  'The review was not posted, because the token may not write to this pull request. It needs the permission “pull-requests: write”, which a pull_request workflow never has for a fork.';
const OVERTAKEN = 'Nothing was posted, because the pull request changed during the review. Run Assay again.';

type Posting = { state: 'posted'; url: string } | { state: 'overtaken' | 'read-only' | 'failed'; notice: string };

export interface PullResult {
  report: Report;
  files: ChangedFile[];
  posting?: Posting;
}

interface ReviewOrder extends Omit<Extract<Decision, { next: 'review' }>, 'next'> {
  /** It stands in for a review that cannot be had now, so no later job may take it for the commit's result. */
  provisional?: boolean;
}

async function publish(host: TokenHost, report: Report, config: Config, provisional = false): Promise<string> {
  const { github, pull, secrets, record } = host;
  const last = record.memory;
  const began = !neverStarted(report);
  const options = { maxInlineComments: config.maxInlineComments, announced: last?.announced ?? [], secrets };
  const { announced, notices } = began
    ? await publishFindings(github, pull, report, options).catch((error: unknown) => {
        if (!(error instanceof GitHubError) || error.status === 403) throw error;
        // The summary may still get through, and it shows in full whatever has no thread.
        return { announced: options.announced, notices: [`Inline comments may be missing. ${error.message}`] };
      })
    : { announced: options.announced, notices: [] };
  const firstQuestion = standing(report, 'human').length > 0 && !(last && standing(last.report, 'human').length > 0);
  const refusals = firstQuestion ? await callHumans(github, pull, config.needsHuman) : [];

  // A review that never began has nothing to add to what the last one knew.
  record.memory = { report: began ? report : (last?.report ?? report), announced };
  await host.save({
    finished: provisional ? undefined : { subject: subjectOf(pull), complete: !isIncomplete(report) },
  });
  const threads = await readThreads(github, pull).catch(() => []);
  return host.post(summaryOf(host, { ...report, notices: [...report.notices, ...notices, ...refusals] }, threads));
}

/** What GitHub refuses is returned, so that the report can still be shown. */
async function attempt({ github, pull }: TokenHost, post: () => Promise<string>): Promise<Posting> {
  try {
    if (await hasMovedOn(github, pull)) return { state: 'overtaken', notice: OVERTAKEN };
    return { state: 'posted', url: await post() };
  } catch (error) {
    if (hasStatus(error, 403)) return { state: 'read-only', notice: `${READ_ONLY} ${error.message}` };
    if (error instanceof GitHubError) return { state: 'failed', notice: `The review was not posted. ${error.message}` };
    throw error;
  }
}

/** Reviews a pull request in a clone of its own, building on what the last review left in the summary comment. */
export async function reviewPull(host: TokenHost, runtime: Runtime, order: ReviewOrder): Promise<PullResult> {
  const { pull, record } = host;
  const { loaded, wish, provisional } = order;
  const { config, context } = termsOf(pull, loaded, wish !== undefined, wish);
  const salt = wish?.full ? randomUUID() : undefined;
  const work = async (): Promise<PullResult> =>
    withRequest(host, { config, context: await gatherContext(host, config, context) }, async (request) => ({
      report: await runtime.withSandbox(request, (engine) => review({ ...request, salt }, engine)),
      files: request.change.files,
    }));
  const { report, files } = await work().catch((error: unknown): PullResult => {
    if (runtime.isUsageError(error)) throw error;
    const failed = failedReport(pull.base, pull.head, messageOf(error));
    return { report: withEarlierFindings(failed, record.memory?.report), files: [] };
  });
  if (record.notice) report.notices.push(record.notice);
  const posting = host.mute ? undefined : await attempt(host, () => publish(host, report, config, provisional));
  if (posting && posting.state !== 'posted') report.notices.push(posting.notice);
  return { report, files, posting };
}
