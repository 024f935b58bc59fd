import type { Pull } from '../../github/pulls/pull.ts';
import type { Admission } from '../../pull/host.ts';
import { isCurrent } from '../../pull/state.ts';
import type { Turn } from '../../store/pulls.ts';
import type { Target } from '../../store/runs.ts';
import type { Executions } from '../executions.ts';
import { pullHostOf } from '../publish/host.ts';
import type { RunContext } from '../step.ts';

/** What Admit works with. `pull` was read during the turn, so no later decision rests on an older state. */
export interface Admitting extends RunContext {
  target: Target;
  sender: string;
  pull: Pull;
  turn: Turn;
  executions: Executions;
}

/** Stops the run that holds the claim. It stays that run's until another takes it, so that Recover still reports on it. */
export async function stopClaimant({ turn, run, executions }: Admitting, why: string): Promise<boolean> {
  const { claim } = turn.state;
  if (!claim || claim.run === run) return false;
  await executions.stop(claim.run, why);
  return true;
}

export function admissionOf(context: Admitting): Admission {
  const { turn, run, pull, sender, settings, executions } = context;
  return Object.assign(pullHostOf(context, turn, context), {
    sender,
    hasModel: settings.model.provider !== 'none',
    hearsEveryPush: true,
    reviewedBefore: turn.state.previous !== undefined,
    async isUnderWay() {
      const { claim } = turn.state;
      return claim !== undefined && isCurrent(claim, pull) && claim.run !== run && executions.isRunning(claim.run);
    },
    async stopReview(why: string, { drop } = { drop: false }) {
      const stopped = await stopClaimant(context, why);
      if (stopped && drop) await turn.save({ claim: undefined });
      return stopped;
    },
  });
}
