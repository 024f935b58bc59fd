import type { Cause } from '../pull/cause.ts';
import { executionsOf } from './executions.ts';
import type { Admitted } from './step.ts';
import type { Trigger } from './trigger.ts';

/** Starts a further run, which is admitted and paid for like any other. Its name lets a commit have one of each kind. */
export async function followUp({ brief: { target, sender } }: Admitted, machine: string, cause: Cause, commit: string) {
  const trigger: Trigger = { target, sender, cause, settleSeconds: 0 };
  await executionsOf(machine).start(
    `${target.repositoryId}-${target.number}-${cause.kind}-${commit.slice(0, 12)}`,
    trigger,
  );
}
