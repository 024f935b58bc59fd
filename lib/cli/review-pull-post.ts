import type { Config } from '../config/schema.ts';
import type { Report } from '../findings/report.ts';
import { standing } from '../findings/standing.ts';
import { writeSummary } from '../github/comments.ts';
import { GitHubError, hasStatus } from '../github/errors.ts';
import { callHumans } from '../github/escalate.ts';
import { type PullMemory, packMemory } from '../github/memory.ts';
import { publishFindings } from '../github/publish.ts';
import { hasMovedOn } from '../github/pull.ts';
import { MAX_BODY_BYTES } from '../report/assemble.ts';
import { summaryComment } from '../report/summary-comment.ts';
import type { OpenPull } from './review-pull-access.ts';

export type Posting =
  { state: 'posted'; url: string } | { state: 'overtaken' | 'read-only' | 'failed'; notice: string };

const OVERTAKEN = 'Nothing was posted, because the pull request changed during the review. Run Assay again.';
const READ_ONLY =
  'The review was not posted, because the token may not write to this pull request. It needs the permission “pull-requests: write”, which a pull_request workflow never has for a fork.';

export const secretsOf = (token: string): string[] => [token, process.env.ANTHROPIC_API_KEY ?? ''];

async function publish({ github, pull, token }: OpenPull, report: Report, config: Config, last?: PullMemory) {
  const secrets = secretsOf(token);
  const { maxInlineComments } = config;
  const announced = last?.announced ?? [];
  const published = await publishFindings(github, pull, report, { maxInlineComments, announced, secrets }).catch(
    (error: unknown) => {
      if (!(error instanceof GitHubError) || error.status === 403) throw error;
      // The summary may still get through, and it shows in full whatever has no thread.
      return { announced, notices: [`Inline comments may be missing. ${error.message}`] };
    },
  );
  const firstQuestion = standing(report, 'human').length > 0 && !(last && standing(last.report, 'human').length > 0);
  const refusals = firstQuestion ? await callHumans(github, pull, config.needsHuman) : [];

  // A review that never began has nothing to add to what the last one knew.
  const began = report.files.length > 0 || report.status !== 'failed';
  const memory = packMemory(
    { report: began ? report : (last?.report ?? report), announced: published.announced },
    secrets,
  );
  const shown = { ...report, notices: [...report.notices, ...published.notices, ...refusals] };
  const options = { ...published, repoUrl: pull.repoUrl, secrets, maxBytes: MAX_BODY_BYTES - memory.length };
  return writeSummary(github, pull, memory + summaryComment(shown, options));
}

/** Puts the report on the pull request. What GitHub refuses is returned, so that the report can still be shown. */
export async function postReport(open: OpenPull, report: Report, config: Config, last?: PullMemory): Promise<Posting> {
  try {
    if (await hasMovedOn(open.github, open.pull)) return { state: 'overtaken', notice: OVERTAKEN };
    return { state: 'posted', url: await publish(open, report, config, last) };
  } catch (error) {
    if (hasStatus(error, 403)) return { state: 'read-only', notice: `${READ_ONLY} ${error.message}` };
    if (error instanceof GitHubError) return { state: 'failed', notice: `The review was not posted. ${error.message}` };
    throw error;
  }
}
