import { ReviewContext } from '../../findings/context.ts';
import { nothing } from '../../pull/admission/decision.ts';
import { admitIssue } from '../../triage/on-github.ts';
import { executionsOf } from '../executions.ts';
import { openAccount } from '../spending/accounts.ts';
import { inTurn, type RunContext } from '../step.ts';
import type { Trigger } from '../trigger.ts';
import { joinWaitlist, type Next, STOPPED } from './start.ts';

/** Starts the triage of a new issue, if the repository wants one. */
export async function startTriage(context: RunContext, { target, sender }: Trigger, machine: string): Promise<Next> {
  const { github, files, settings, run } = context;
  if (settings.model.provider === 'none') return nothing('Assay has no model here.');
  const found = (await files.brief.find()) ?? (await admitIssue(github, target, { limits: settings.limits }));
  if ('why' in found) return nothing(found.why);
  const brief = { target, sender, admittedAt: Date.now(), context: ReviewContext.parse({}), ...found };
  // In a turn, so that the clean-up of a run that is stopped now comes either before or after all of this.
  return inTurn(context, target, async () => {
    if (await executionsOf(machine).hasEnded(run)) return STOPPED;
    await openAccount(context, brief);
    return { next: 'answer', line: await joinWaitlist(context, brief) };
  });
}
