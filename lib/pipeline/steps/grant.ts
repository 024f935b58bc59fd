import type * as z from 'zod';
import { Assignment } from '../../store/grants.ts';
import { TASK_OVERHEAD_SECONDS } from '../settings.ts';
import { chargeTasks, closeAccount, issueGrant, reserveFor, revokeTokens } from '../spending/accounts.ts';
import { allowanceOf, tasksOf } from '../spending/tasks.ts';
import { admitted, type StepContext, StepInput } from '../step.ts';

export const GrantInput = StepInput.extend({ shard: Assignment.shape.shard });

/** Gives the next task its token, its money and its time. A grant that no task takes up costs nothing. */
export async function grant(step: StepContext, { run, shard }: z.infer<typeof GrantInput>) {
  const context = await admitted(step, run);
  const { brief, files, table } = context;
  let earlier = shard ? [] : await tasksOf(table, files, run);
  // One that ECS started without saying so may still be spending.
  if (earlier.length > 0 && (await revokeTokens(context, run)).length > 0) earlier = await tasksOf(table, files, run);
  if (!shard) await chargeTasks(context, earlier);
  const { maxCostUsd, seconds } = allowanceOf(brief, shard, earlier);
  const grantedAt = Date.now();
  const task = `${grantedAt}-${shard ? `shard-${shard.index}` : 'whole'}`;
  try {
    const { usd, shortage } = await reserveFor(context, { task, shard }, maxCostUsd);
    const assignment = { run, task, shard, grantedAt, maxCostUsd: usd, shortage, seconds };
    const key = await issueGrant(context, brief.target, assignment);
    return { key, timeoutSeconds: Math.ceil(seconds) + TASK_OVERHEAD_SECONDS, earlier: earlier.length };
  } finally {
    // A function runs on when its execution is stopped, and Recover may have been and gone.
    if (await files.stopped.find()) await closeAccount(context);
  }
}
