import { digest } from '../../findings/digest.ts';
import { readMergeBase } from '../../github/pulls/history.ts';
import { listOpenPulls, type Pull, readTwins } from '../../github/pulls/pull.ts';
import type { ChangeCause } from '../../pull/cause.ts';
import { readFacts } from '../../pull/facts.ts';
import type { Admission } from '../../pull/host.ts';
import { showCheck } from '../../pull/show.ts';
import { isOf } from '../../pull/state.ts';
import { peekAtPull, type Turn } from '../../store/pulls.ts';
import type { Target } from '../../store/runs.ts';
import type { Executions } from '../executions.ts';
import { followUp } from '../follow-up.ts';
import { hostOf } from '../publish/host.ts';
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
  return Object.assign(hostOf(context, turn, context), {
    sender,
    hasModel: settings.model.provider !== 'none',
    hearsEveryPush: true,
    reviewedBefore: turn.state.previous !== undefined,
    async isUnderWay() {
      const { claim } = turn.state;
      return claim !== undefined && isOf(claim, pull) && claim.run !== run && executions.isRunning(claim.run);
    },
    async stopReview(why: string, { drop } = { drop: false }) {
      const stopped = await stopClaimant(context, why);
      if (stopped && drop) await turn.save({ claim: undefined });
      return stopped;
    },
  });
}

/** A pull request that is closed no longer speaks for its commit, so another one that has it gets the check back. */
export async function handBackCheck(context: Admitting): Promise<void> {
  const [pull] = await readTwins(context.github, context.pull);
  if (!pull) return;
  const target = { ...context.target, number: pull.number };
  const state = await peekAtPull(context.table, target);
  if (state.claim) return;
  const host = hostOf(context, { state, save: async () => {} }, { target, pull });
  await showCheck(host, await readFacts(host));
}

/** A force-push can widen the diff of the pull requests that are based on this one, and they get no event for it. */
export async function readmitStacked(context: Admitting, { before, head }: ChangeCause, machine: string) {
  const { github, pull, target, sender, run } = context;
  if (!before || !head || pull.fork) return;
  const stacked = (await listOpenPulls(github, pull)).filter(({ baseRefName }) => baseRefName === pull.headBranch);
  if (stacked.length === 0 || (await readMergeBase(github, pull, before, head)) === before) return;
  for (const { number, headRefOid } of stacked) {
    const brief = { target: { ...target, number }, sender };
    await followUp({ brief }, machine, { kind: 'change', action: 'edited', head: headRefOid }, digest(run));
  }
}
