import type { Cause } from '../pull/cause.ts';
import type { Brief } from '../store/runs.ts';
import { executionsOf } from './executions.ts';
import type { Trigger } from './trigger.ts';

/** Starts a further run, which is admitted and paid for like any other. Its name lets a `key`, such as a commit, have one of each kind. */
export async function followUp(
  { brief: { target, sender } }: { brief: Pick<Brief, 'target' | 'sender'> },
  machine: string,
  cause: Cause,
  key: string,
) {
  const trigger: Trigger = { target, sender, cause, settleSeconds: 0 };
  await executionsOf(machine).start(
    `${target.repositoryId}-${target.number}-${cause.kind}-${key.slice(0, 12)}`,
    trigger,
  );
}
