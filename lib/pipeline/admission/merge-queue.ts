import { setCheck } from '../../github/checks/own-check.ts';
import type { QueueCause } from '../../pull/cause.ts';
import type { Check } from '../../pull/host.ts';
import { failedGroupCheck, groupCheck } from '../../pull/merge-queue.ts';
import type { Target } from '../../store/runs.ts';
import { withPullNow } from '../publish/host.ts';
import type { RunContext } from '../step.ts';

export const setGroupCheck = ({ github }: RunContext, target: Target, { head }: QueueCause, check: Check) =>
  setCheck(github, { ...target, head, run: 'queue' }, check);

/** A queue waits for a required check, so there is one even without a gate. */
export function reportToQueue(context: RunContext, target: Target, cause: QueueCause): Promise<void> {
  if (target.number === 0) return setGroupCheck(context, target, cause, failedGroupCheck(cause));
  return withPullNow(context, target, async (host) =>
    setGroupCheck(context, target, cause, await groupCheck(host, cause)),
  );
}
