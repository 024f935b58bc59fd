import { withdrawGrants } from '../store/grants.ts';
import type { Brief } from '../store/runs.ts';
import type { Admitted, RunContext } from './step.ts';
import { spentBy, tasksOf } from './tasks.ts';

/**
 * Lets a run spend: no task starts without a brief, and its tasks keep within the brief's cap. Every review and every
 * answer begins here. It can be called twice.
 */
export async function openAccount(context: RunContext, brief: Brief): Promise<Admitted> {
  await context.files.brief.write(brief);
  return { ...context, brief };
}

/** Takes back the tokens of the run's tasks. One that has not started yet then ends at once. */
export async function revokeTokens({ table, run, app }: RunContext): Promise<void> {
  await withdrawGrants(table, run, async (token) => (await app()).revoke(token));
}

/** Every run that was let spend ends here, whether it finished, failed or was stopped. It can be called twice. */
export async function closeAccount(context: Admitted): Promise<void> {
  await revokeTokens(context);
  const tasks = await tasksOf(context.table, context.files, context.run);
  context.log(`The run spent $${spentBy(tasks)} of $${context.brief.config.limits.maxCostUsd}.`);
}
