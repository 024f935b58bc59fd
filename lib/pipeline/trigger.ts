import * as z from 'zod';
import { Cause } from '../pull/cause.ts';
import { Target } from '../store/runs.ts';
import { executionsOf } from './executions.ts';

/** The input of an execution. */
export const Trigger = z.object({
  target: Target,
  sender: z.string(),
  cause: Cause,
  /** How long to let further pushes arrive. */
  settleSeconds: z.number(),
});
export type Trigger = z.infer<typeof Trigger>;

/** Step Functions takes a name only once, so `event` must be the same for a repeat and for nothing else. */
export const runName = ({ repositoryId, number }: Target, event: string): string =>
  `${repositoryId}-${number}-${event}`;

/** The run is admitted and paid for like any other. A `key`, such as a commit, gets one for each kind of cause. */
export async function startFurtherRun(machine: string, trigger: Omit<Trigger, 'settleSeconds'>, key: string) {
  const name = runName(trigger.target, `${trigger.cause.kind}-${key.slice(0, 12)}`);
  await executionsOf(machine).start(name, { ...trigger, settleSeconds: 0 } satisfies Trigger);
}
