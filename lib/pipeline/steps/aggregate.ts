import type * as z from 'zod';
import { leaveWaitlist } from '../../store/waitlist.ts';
import { Queue, setbackOf, waitOut } from '../capacity/setbacks.ts';
import { showStatus } from '../publish/status.ts';
import { chargeTasks, revokeTokens } from '../spending/accounts.ts';
import { combinedReport, tasksOf } from '../spending/tasks.ts';
import { admitted, type StepContext, StepInput, whileClaimed } from '../step.ts';
import { budgetRefusal, TaskFailure } from '../task-failure.ts';

export const AggregateInput = StepInput.extend({ failure: TaskFailure.nullable(), queue: Queue });

/** Makes one report of what the tasks have left, or sends the run to wait if another task might get further. */
export async function aggregate(step: StepContext, { run, failure, queue }: z.infer<typeof AggregateInput>) {
  const context = await admitted(step, run);
  const { brief, files, table, settings } = context;
  await revokeTokens(context, run);
  const tasks = await tasksOf(table, files, run);
  await chargeTasks(context, tasks);
  const { result, grantedAt = Date.now() } = (budgetRefusal(failure) ? undefined : tasks.at(-1)) ?? {};

  const setback = setbackOf(result, failure);
  const bound = { wasted: (Date.now() - grantedAt) / 1000, most: settings.maxWaitSeconds, luck: Math.random() };
  const longer = setback && waitOut(setback, queue, bound);
  if (longer) {
    step.measure('Waits', 1);
    step.log(`Queued for ${longer.seconds} s. ${setback.reason}`);
    await whileClaimed(context, async (turn) => void (await showStatus(context, turn, setback)));
    return { next: 'wait', queue: longer, failure: null };
  }
  await files.report.write(combinedReport(brief, tasks, result?.ended ? undefined : setback?.reason));
  // Publishing needs no task, and may have to wait for GitHub.
  await leaveWaitlist(table, run);
  return { next: 'publish' };
}
