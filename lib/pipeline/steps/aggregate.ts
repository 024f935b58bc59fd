import type { z } from 'zod';
import { setCheck } from '../../github/checks.ts';
import { phrase } from '../../report/safe-markdown.ts';
import { redact } from '../../report/secrets.ts';
import { revokeTokens, settleTasks } from '../accounts.ts';
import { Queue, setbackOf, waitOut } from '../queue.ts';
import { checkOf, showProgress } from '../show.ts';
import { type Admitted, admitted, type StepContext, StepInput, whileClaimed } from '../step.ts';
import { budgetRefusal, TaskFailure } from '../task-failure.ts';
import { combinedReport, tasksOf } from '../tasks.ts';

export const AggregateInput = StepInput.extend({ failure: TaskFailure.nullable(), queue: Queue });

async function showQueued(context: Admitted, reason: string): Promise<void> {
  const { github, brief, files, run } = context;
  const detailsUrl = await showProgress(context, brief, { state: 'queued', reason, checks: await files.checks.find() });
  const text = { title: 'The review is queued', summary: phrase(redact(reason)), detailsUrl };
  await setCheck(github, checkOf(brief.pull, run), { status: 'in_progress', ...text });
}

/** Makes one report of what the tasks have left, or sends the run to wait if another task might get further. */
export async function aggregate(step: StepContext, { run, failure, queue }: z.infer<typeof AggregateInput>) {
  const context = await admitted(step, run);
  const { brief, files, table, settings } = context;
  await revokeTokens(context);
  const tasks = await tasksOf(table, files, run);
  await settleTasks(context, tasks);
  const { result, grantedAt = Date.now() } = (budgetRefusal(failure) ? undefined : tasks.at(-1)) ?? {};

  const setback = setbackOf(result, failure);
  const bound = { wasted: (Date.now() - grantedAt) / 1000, most: settings.maxWaitSeconds, luck: Math.random() };
  const longer = setback && waitOut(setback, queue, bound);
  if (longer) {
    step.measure('Waits', 1);
    step.log(`Queued for ${longer.seconds} s. ${redact(setback.reason)}`);
    await whileClaimed(context, () => showQueued(context, setback.reason));
    return { next: 'wait', queue: longer, failure: null };
  }
  await files.report.write(combinedReport(brief, tasks, result?.ended ? undefined : setback?.reason));
  return { next: 'publish' };
}
