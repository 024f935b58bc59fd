import { type LoadedConfig, loadConfig } from '../../config/load.ts';
import { ReviewContext } from '../../findings/context.ts';
import { fileReader } from '../../github/files.ts';
import type { Pull } from '../../github/pull.ts';
import type { Shard } from '../../review/plan/units.ts';
import type { Turn } from '../../store/pulls.ts';
import type { Brief, Target } from '../../store/runs.ts';
import type { Executions } from '../executions.ts';
import { arrival, lookAtLine, type Standing } from '../line.ts';
import { showStanding } from '../show.ts';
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
export type Decision =
  | { next: 'review'; shards: Shard[]; line: Standing }
  | { next: 'answer'; line: Standing }
  | { next: 'nothing'; why: string };

export const nothing = (why: string): Decision => ({ next: 'nothing', why });

export const STOPPED = nothing('This run has been stopped.');

/** A function runs on when its execution is stopped, and Recover may have been and gone. */
export const isStopped = async ({ executions, run }: Admission): Promise<boolean> => !(await executions.isRunning(run));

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

/** Puts an admitted run in line, where it mostly starts at once. */
export async function enter(admission: Admission, brief: Brief): Promise<Decision> {
  const { table, settings, run } = admission;
  const line = await lookAtLine(table, settings, arrival(run, brief));
  if (line.seconds > 0) admission.measure('Waits', 1);
  if (brief.question) return { next: 'answer', line };
  const { shards: count = 0 } = brief;
  const shards = Array.from({ length: count }, (_, index) => ({ index, count }));
  return { next: 'review', shards, line: { ...line, shown: await showStanding(admission, brief, line) } };
}

/** Stops the run that holds the claim. It stays that run's until another takes it, so that Recover still reports on it. */
export async function stopClaimant({ turn, run, executions }: Admission, why: string): Promise<void> {
  const { claim } = turn.state;
  if (claim && claim.run !== run) await executions.stop(claim.run, why);
}
