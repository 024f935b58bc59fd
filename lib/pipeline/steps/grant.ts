import type { z } from 'zod';
import { Assignment, storeGrant } from '../../store/grants.ts';
import { TASK_OVERHEAD_SECONDS } from '../settings.ts';
import { admitted, type StepContext, StepInput } from '../step.ts';
import { allowanceOf, tasksOf } from '../tasks.ts';

export const GrantInput = StepInput.extend({ shard: Assignment.shape.shard });

/** Gives the next task its token, its money and its time. A grant that no task takes up costs nothing. */
export async function grant(step: StepContext, { run, shard }: z.infer<typeof GrantInput>) {
  const { brief, files, table, app } = await admitted(step, run);
  const allowance = allowanceOf(brief, shard, shard ? [] : await tasksOf(table, files, run));
  const grantedAt = Date.now();
  const task = `${grantedAt}-${shard ? `shard-${shard.index}` : 'whole'}`;
  const token = await (await app()).readOnlyToken(brief.target);
  const key = await storeGrant(table, { run, task, shard, grantedAt, ...allowance, token });
  return { key, timeoutSeconds: Math.ceil(allowance.seconds) + TASK_OVERHEAD_SECONDS };
}
