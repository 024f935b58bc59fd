import type { Report } from '../../findings/report.ts';
import type { Reception } from '../../pull/reception.ts';
import { redact, redactAll } from '../../secrets/redact.ts';
import { saveLeftOvers } from '../../store/debt.ts';
import { actedOn } from '../../store/learning.ts';
import { type Outcome, saveOutcome } from '../../store/outcomes.ts';
import type { Brief } from '../../store/runs.ts';
import type { RunContext } from '../step.ts';

/** Records what has become of each finding that has a thread, or was dismissed by id. */
export async function recordOutcomes(
  { table, settings, measure }: RunContext,
  { target, pull }: Pick<Brief, 'target' | 'pull'>,
  report: Report,
  reception: Reception,
): Promise<void> {
  const { repositoryId, owner, repo, number } = target;
  if (pull.state === 'merged') await saveLeftOvers(table, target, redactAll(report.followUps));
  for (const { id, path, title, category, confidence, state } of report.findings) {
    const feedback = reception.feedback.find(({ finding }) => finding === id);
    if (!feedback) continue;
    // What was edited or resolved after the last review may have been fixed, and nobody has looked.
    const edited = report.head !== pull.head && reception.threads.some((one) => one.finding === id && one.outdated);
    const unjudged = edited || feedback.resolved;
    const pending = pull.state === 'merged' && !unjudged ? 'ignored' : 'open';
    const result: Outcome['result'] = state === 'fixed' || state === 'dismissed' ? state : pending;
    const outcome = {
      ...{ repositoryId, repository: `${owner}/${repo}`, number, finding: id, path, category, confidence },
      title: redact(title),
      result,
      thumbs: feedback.thumbs,
      reason: result === 'dismissed' ? withoutCommand(feedback.reason ?? '', settings.command) : undefined,
      at: Date.now(),
    };
    await saveOutcome(table, outcome);
    const acted = actedOn(outcome);
    if (pull.state === 'merged' && acted !== undefined) measure('ActedOn', Number(acted));
  }
}

/** What a maintainer wrote, without the command. */
function withoutCommand(comment: string, command: string): string | undefined {
  const at = comment.toLowerCase().indexOf(command.toLowerCase());
  const rest =
    at < 0 ? comment : comment.slice(0, at) + comment.slice(at + command.length).replace(/^\s*dismiss\W*/i, '');
  return redact(rest).trim() || undefined;
}
