import type { Finding } from '../findings/finding.ts';
import type { Report } from '../findings/report.ts';
import { type Fate, readFates } from '../github/fates.ts';
import type { Pull } from '../github/pull.ts';
import type { PullRef } from '../github/refs.ts';
import { type ReviewThread, readThreads } from '../github/threads.ts';
import { redact, redactAll } from '../secrets/redact.ts';
import { saveLeftOvers } from '../store/debt.ts';
import { type Outcome, saveOutcome } from '../store/outcomes.ts';
import type { Target } from '../store/runs.ts';
import { parseCommand } from './command.ts';
import { actedOn } from './learning.ts';
import type { RunContext } from './step.ts';

/** How the key of a reply starts in which Assay grants a maintainer that it was wrong. */
export const CONCEDED = 'conceded-';

/** The threads of a pull request, and what maintainers made of Assay's. */
export interface Reception {
  threads: ReviewThread[];
  fates: Fate[];
}

/** A finding that Assay gave up counts as dismissed, for the reason that convinced it. */
function withConcession(fate: Fate, threads: ReviewThread[]): Fate {
  const comments = threads.find(({ finding }) => finding === fate.finding)?.comments ?? [];
  const key = comments.find(({ replyKey }) => replyKey?.startsWith(CONCEDED))?.replyKey;
  if (!key || fate.dismissed) return fate;
  return { ...fate, dismissed: true, reason: comments.find(({ id }) => CONCEDED + id === key)?.body.slice(0, 500) };
}

export async function readReception({ github, settings }: RunContext, pull: PullRef): Promise<Reception> {
  const threads = await readThreads(github, pull);
  const dismisses = (body: string) => parseCommand(body, settings.command)?.name === 'dismiss';
  const fates = await readFates(github, pull, threads, dismisses);
  return { threads, fates: fates.map((fate) => withConcession(fate, threads)) };
}

export const dismissedIn = ({ fates }: Reception): string[] =>
  fates.flatMap(({ finding, dismissed }) => (dismissed ? finding : []));

/** The report with what has been dismissed since it was made. */
export function withDismissals(report: Report, reception: Reception): Report {
  const dismissed = new Set(dismissedIn(reception));
  const settle = (finding: Finding): Finding =>
    dismissed.has(finding.id) && finding.state !== 'fixed'
      ? { ...finding, state: 'dismissed', route: 'drop', reason: 'A person dismissed it.' }
      : finding;
  return { ...report, findings: report.findings.map(settle) };
}

/** Records what has become of each finding that has a thread. */
export async function recordOutcomes(
  { table, settings, measure }: RunContext,
  { target, pull }: { target: Target; pull: Pull },
  report: Report,
  reception: Reception,
): Promise<void> {
  const { repositoryId, owner, repo, number } = target;
  if (pull.state === 'merged') await saveLeftOvers(table, target, redactAll(report.followUps));
  for (const { id, path, title, category, confidence, state } of withDismissals(report, reception).findings) {
    const fate = reception.fates.find(({ finding }) => finding === id);
    if (!fate) continue;
    // Lines that were edited after the last review may have been fixed, and nobody has looked.
    const unjudged = report.head !== pull.head && reception.threads.some((one) => one.finding === id && one.outdated);
    const pending = pull.state === 'merged' && !unjudged ? 'ignored' : 'open';
    const result: Outcome['result'] = state === 'fixed' || state === 'dismissed' ? state : pending;
    const outcome = {
      ...{ repositoryId, repository: `${owner}/${repo}`, number, finding: id, path, category, confidence },
      title: redact(title),
      result,
      thumbs: fate.thumbs,
      reason: reasonIn(fate.reason ?? '', settings.command),
      at: Date.now(),
    };
    await saveOutcome(table, outcome);
    const acted = actedOn(outcome);
    if (pull.state === 'merged' && acted !== undefined) measure('ActedOn', Number(acted));
  }
}

/** What a maintainer wrote, without the command. */
function reasonIn(comment: string, command: string): string | undefined {
  const at = comment.toLowerCase().indexOf(command.toLowerCase());
  const rest =
    at < 0 ? comment : comment.slice(0, at) + comment.slice(at + command.length).replace(/^\s*dismiss\W*/i, '');
  return redact(rest).trim() || undefined;
}
