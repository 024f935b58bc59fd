import type { Finding } from '../findings/finding.ts';
import type { Report } from '../findings/report.ts';
import type { GitHub } from '../github/client/client.ts';
import { type Feedback, readFeedback } from '../github/pulls/feedback.ts';
import type { Pull } from '../github/pulls/pull.ts';
import { type ReviewThread, readThreads } from '../github/pulls/threads.ts';
import { parseCommand, readDismissal } from './commands/parse.ts';
import type { PullState } from './state.ts';

/** How the key of a reply starts in which Assay grants a maintainer that it was wrong. */
export const CONCEDED = 'conceded-';

/** The threads of a pull request, and what maintainers made of Assay's findings. */
export interface Reception {
  threads: ReviewThread[];
  feedback: Feedback[];
}

/** A finding that Assay gave up counts as dismissed, for the reason that convinced it. */
function withConcession(feedback: Feedback, threads: ReviewThread[]): Feedback {
  const comments = threads.find(({ finding }) => finding === feedback.finding)?.comments ?? [];
  const key = comments.find(({ replyKey }) => replyKey?.startsWith(CONCEDED))?.replyKey;
  if (!key || feedback.dismissed) return feedback;
  return { ...feedback, dismissed: true, reason: comments.find(({ id }) => CONCEDED + id === key)?.body.slice(0, 500) };
}

export async function readReception(
  { github, word }: { github: GitHub; word: string },
  pull: Pull,
  { dismissed }: Pick<PullState, 'dismissed'>,
): Promise<Reception> {
  const threads = await readThreads(github, pull);
  const inThreads = await readFeedback(github, pull, threads, (body, finding) => {
    const command = parseCommand(body, word);
    return command?.name === 'dismiss' && finding.startsWith(readDismissal(command.text).id ?? '');
  });
  const feedback = new Map(inThreads.map((one) => [one.finding, withConcession(one, threads)]));
  for (const [finding, reason] of Object.entries(dismissed)) {
    feedback.set(finding, { resolved: false, ...feedback.get(finding), finding, dismissed: true, reason });
  }
  return { threads, feedback: [...feedback.values()] };
}

/** For a review's context. The engine rechecks what was merely resolved, and ends it as fixed or as dismissed. */
export const verdictsOfPeople = ({ feedback }: Reception) => ({
  dismissed: feedback.filter(({ dismissed }) => dismissed).map(({ finding }) => finding),
  resolved: feedback.filter(({ dismissed, resolved }) => resolved && !dismissed).map(({ finding }) => finding),
});

/**
 * The report with what has been dismissed since it was made. To resolve a thread is to dismiss its finding only if that
 * was found in this very `head`. After a push it may have been fixed elsewhere, which the next review will tell.
 */
export function withDismissals(report: Report, reception: Reception, head: string): Report {
  const { dismissed, resolved } = verdictsOfPeople(reception);
  const isDismissed = ({ id, state }: Finding) =>
    dismissed.includes(id) ? state !== 'fixed' : resolved.includes(id) && state === 'new' && report.head === head;
  const findings = report.findings.map(
    (one): Finding =>
      isDismissed(one) ? { ...one, state: 'dismissed', route: 'drop', reason: 'A person dismissed it.' } : one,
  );
  return { ...report, findings };
}
