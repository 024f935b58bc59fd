import { setCheck } from '../../github/checks/own-check.ts';
import { GitHubRateLimitError, GitHubUnavailableError } from '../../github/client/errors.ts';
import { readSummary } from '../../github/pulls/comments.ts';
import { showProgress } from '../../pull/show.ts';
import { overrideOf } from '../../pull/state.ts';
import { phrase } from '../../report/markdown/escaping.ts';
import { shortCommit } from '../../report/wording.ts';
import { redact } from '../../secrets/redact.ts';
import type { Turn } from '../../store/pulls.ts';
import type { Waiting } from '../capacity/waitlist.ts';
import type { Admitted } from '../step.ts';
import { pullHostOf } from './host.ts';

interface Status {
  reason?: string;
  waitlisted?: boolean;
}

/** Says that a review waits for `reason`, or else that it is under way. False if GitHub cannot take that now. */
export async function showStatus(context: Admitted, turn: Turn, { reason, waitlisted }: Status): Promise<boolean> {
  const { github, files, run, brief } = context;
  const { pull, config } = brief;
  const text = reason
    ? { title: 'The review is queued', summary: phrase(redact(reason)) }
    : { title: `Reviewing ${shortCommit(pull.head)}`, summary: 'The result will appear here.' };
  const openCheck = async (detailsUrl?: string) => {
    if (overrideOf(turn.state, pull)) return;
    await setCheck(github, { ...pull, run }, { status: waitlisted ? 'queued' : 'in_progress', ...text, detailsUrl });
  };
  // Until this check is there, an earlier one such as a draft's may let the commit through. So it cannot be left out.
  const gated = config.gate !== 'off';
  if (gated) await openCheck();
  try {
    // GitHub takes 500 new things an hour, and a long waitlist must leave most of them to the reviews that are ready.
    const checkOnly = waitlisted && !(await readSummary(github, pull));
    const checks = reason && !waitlisted ? await files.checks.find() : undefined;
    const progress = { state: reason ? 'queued' : 'in-progress', reason, checks } as const;
    const detailsUrl = checkOnly ? undefined : await showProgress(pullHostOf(context, turn, brief), progress);
    if (!gated) await openCheck(detailsUrl);
    return true;
  } catch (error) {
    // No review is held up for a note on its progress.
    if (!(error instanceof GitHubRateLimitError || error instanceof GitHubUnavailableError)) throw error;
    context.log(error.message);
    return false;
  }
}

export const showWaiting = (context: Admitted, turn: Turn, { seconds }: Waiting): Promise<boolean> =>
  showStatus(context, turn, seconds > 0 ? { reason: 'Other reviews are ahead of it.', waitlisted: true } : {});
