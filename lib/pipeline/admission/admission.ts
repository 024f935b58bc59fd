import { type LoadedConfig, loadConfig } from '../../config/load.ts';
import { fileReader } from '../../github/files.ts';
import type { Pull } from '../../github/pull.ts';
import { ReviewContext } from '../../review/context.ts';
import type { Shard } from '../../review/plan.ts';
import type { Turn } from '../../store/pulls.ts';
import type { Brief, Target } from '../../store/runs.ts';
import type { Executions } from '../executions.ts';
import type { RunContext } from '../step.ts';

/** What Admit works with. `pull` was read during the turn, so no later decision rests on an older state. */
export interface Admission extends RunContext {
  target: Target;
  sender: string;
  pull: Pull;
  turn: Turn;
  executions: Executions;
}

/** Where the state machine goes next. `why` is for the log. */
export type Decision = { next: 'review'; shards: Shard[] } | { next: 'answer' } | { next: 'nothing'; why: string };

export const nothing = (why: string): Decision => ({ next: 'nothing', why });

/** From the tip of the base branch, which the author does not control. Throws a `ConfigError`. */
export const configOf = ({ github, pull, settings }: Admission): Promise<LoadedConfig> =>
  loadConfig(fileReader(github, pull, pull.base), { limits: settings.limits });

export function briefOf({ target, sender, pull, turn }: Admission, loaded: LoadedConfig, requested: boolean): Brief {
  const context = ReviewContext.parse({ ...pull, requested, notices: loaded.notices });
  return {
    target,
    sender,
    admittedAt: Date.now(),
    pull,
    config: loaded.config,
    context,
    previous: turn.state.previous,
  };
}

/** Stops the run that holds the claim. It stays that run's until another takes it, so that Recover still reports on it. */
export async function stopClaimant({ turn, run, executions }: Admission, why: string): Promise<void> {
  const { claim } = turn.state;
  if (claim && claim.run !== run) await executions.stop(claim.run, why);
}
