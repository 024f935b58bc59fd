import * as z from 'zod';
import { Committed } from '../../pull/fix/order.ts';
import { lookAtChecks } from '../../pull/fix/watch.ts';
import { withPullUnlessStopped } from '../publish/host.ts';
import { admitted, type StepContext, StepInput } from '../step.ts';
import { startFurtherRun } from '../trigger.ts';

const SHORTEST_WAIT_SECONDS = 20;
const LONGEST_WAIT_SECONDS = 120;

/** What the machine keeps while it waits for the checks of a commit. `seconds` is the next wait. */
const Watch = Committed.extend({ waited: z.number(), seconds: z.number() });
/** The machine's state after Respond and after each look. */
export type Watching = { watch?: z.infer<typeof Watch> };

export const WatchInput = StepInput.extend({ watch: Watch, machine: z.string() });

export const startWatching = (committed: Committed): Watching => ({
  watch: { ...committed, waited: 0, seconds: SHORTEST_WAIT_SECONDS },
});

/** One look at the required checks. The run holds no task, no money and no place on the waitlist meanwhile. */
export async function watch(step: StepContext, { run, watch, machine }: z.infer<typeof WatchInput>): Promise<Watching> {
  const context = await admitted(step, run);
  const { fix, config, target, sender } = context.brief;
  if (!fix) return {};
  const waited = watch.waited + watch.seconds;
  const left = config.fix.waitMinutes * 60 - waited;
  const look = await withPullUnlessStopped(context, (host) => lookAtChecks(host, fix, watch, left <= 0));
  if (look?.waiting) {
    return { watch: { ...watch, waited, seconds: Math.min(watch.seconds + 10, LONGEST_WAIT_SECONDS, left) } };
  }
  if (look?.next) await startFurtherRun(machine, { target, sender, cause: look.next }, watch.commit);
  return {};
}
