import { setTimeout as sleep } from 'node:timers/promises';
import { FILE_PASS_SHARE } from '../../budget/shares.ts';
import { modelsOf } from '../../config/schema.ts';
import { roundUsd, totalUsage } from '../../findings/usage.ts';
import type { Scope } from '../../github/client/app.ts';
import { BudgetEmptyError, budgetsOf, LEFT_FOR_REVIEWS } from '../../store/budgets.ts';
import { type Assignment, storeGrant, withdrawGrants } from '../../store/grants.ts';
import { indexRun } from '../../store/run-index.ts';
import type { Brief } from '../../store/runs.ts';
import { recordSpend, type SpendRecord } from '../../store/spend.ts';
import { leaveWaitlist } from '../../store/waitlist.ts';
import { longestWorkSeconds } from '../settings.ts';
import type { Admitted, RunContext, Services } from '../step.ts';
import { spentBy, type TaskRecord, tasksOf } from './tasks.ts';

/** ECS gives a task 30 s to end. */
const STOPPING_MS = 35_000;
const POLL_MS = 500;

const budgets = ({ table, settings, brief }: Admitted) =>
  budgetsOf(table, settings.budgets, { ...brief.target, user: brief.sender });

/**
 * Lets a run spend: no task starts without a brief, and its tasks keep within the brief's cap. Every review and every
 * answer begins here. It can be called twice.
 */
export async function openAccount(context: RunContext, brief: Brief): Promise<Admitted> {
  await Promise.all([context.files.brief.write(brief), indexRun(context.table, context.run, brief)]);
  return { ...context, brief };
}

/** Holds money in the budgets for one task. A run that waits in the queue holds none. */
export async function reserveFor(context: Admitted, { task, shard }: Pick<Assignment, 'task' | 'shard'>, usd: number) {
  const { run, settings, brief } = context;
  if (settings.model.provider === 'none') return { usd };
  const { question, triage, config } = brief;
  const models = question || triage ? [config.models[question ? 'verify' : 'file'].model] : modelsOf(config);
  const names = [...models, settings.fallbackModel].filter((name) => name !== undefined);
  const hold = { run, task, usd, until: Date.now() + longestWorkSeconds(settings) * 1000 };
  // What shards find is shown only if the last task has the money to verify it.
  if (shard) return budgets(context).reserve(hold, names, () => config.limits.maxCostUsd * (1 - FILE_PASS_SHARE));
  return budgets(context)
    .reserve(hold, names, triage ? LEFT_FOR_REVIEWS : undefined)
    .catch((error: unknown) => {
      if (error instanceof BudgetEmptyError) context.measure('EmptyBudgets', 1);
      throw error;
    });
}

/** What a task's journal has beyond its recorded calls was spent just before it died. */
function recordsOf({ run, brief: { target, sender } }: Admitted, task: TaskRecord): SpendRecord[] {
  const who = { run, user: sender, repository: `${target.owner}/${target.repo}`, pull: target.number };
  const calls = task.result?.passes.flatMap((pass) => pass.calls) ?? [];
  const records = calls.map(({ label: _label, ms: _ms, startedAt, ...call }) => ({
    at: new Date(startedAt).toISOString(),
    ...who,
    ...call,
  }));
  const costUsd = roundUsd(spentBy([task]) - totalUsage(calls).costUsd);
  const lost = { at: new Date(task.grantedAt).toISOString(), ...who, pass: 'lost', ...totalUsage([]), estimated: true };
  return costUsd > 1e-6 ? [...records, { ...lost, costUsd }] : records;
}

/** Charges the budgets for the run's tasks, which must all have ended, and gives back the rest. It can be called twice. */
export async function chargeTasks(context: Admitted, tasks: TaskRecord[]): Promise<void> {
  await budgets(context).charge(context.run, (id) =>
    tasks.filter(({ task }) => task === id).flatMap((task) => recordsOf(context, task)),
  );
}

/** Gives a task a token of its own. Returns the key to start it with. */
export async function issueGrant({ table, app }: Services, scope: Required<Scope>, assignment: Assignment) {
  const token = await (await app()).readOnlyToken(scope);
  return storeGrant(table, { ...assignment, token }).catch(async (error: unknown) => {
    // Nobody else could find it.
    await (await app()).revoke(token);
    throw error;
  });
}

/** Takes back the tokens of a run's tasks. One that has not started yet then ends at once. */
export const revokeTokens = ({ table, app }: Services, run: string): Promise<string[]> =>
  withdrawGrants(table, run, async (token) => (await app()).revoke(token));

/** A task that has been told to stop may still be paying for a call. */
async function tasksOnceStopped({ table, files, run }: Admitted, running: string[]): Promise<TaskRecord[]> {
  for (const giveUpAt = Date.now() + STOPPING_MS; ; await sleep(POLL_MS)) {
    const tasks = await tasksOf(table, files, run);
    const stopping = tasks.some(({ task, spending }) => running.includes(task) && spending && !spending.final);
    if (!stopping || Date.now() > giveUpAt) return tasks;
  }
}

/** Every run that was let spend ends here, whether it finished, failed or was `stopped`. It can be called twice. */
export async function closeAccount(context: Admitted, { stopped = false } = {}): Promise<void> {
  const { bucket, table, files, run, brief } = context;
  // First, so that a step which is still at work for a stopped run finds it and cleans up after itself.
  if (stopped) await files.stopped.write({});
  await leaveWaitlist(table, run);
  const revoked = await revokeTokens(context, run);
  const tasks = await tasksOnceStopped(context, stopped ? revoked : []);
  await chargeTasks(context, tasks);
  const records = tasks.flatMap((task) => recordsOf(context, task));
  if (await recordSpend(bucket, run, brief.admittedAt, records)) context.measure('ModelCostUsd', spentBy(tasks));
  context.log(`The run spent $${spentBy(tasks)} of $${brief.config.limits.maxCostUsd}.`);
}
