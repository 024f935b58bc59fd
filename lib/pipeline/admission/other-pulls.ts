/** What an event on one pull request means for others, which get no event of their own. */
import { digest } from '../../findings/digest.ts';
import { readMergeBase } from '../../github/pulls/history.ts';
import { listOpenPulls, readTwins } from '../../github/pulls/pull.ts';
import type { ChangeCause } from '../../pull/cause.ts';
import { readFacts } from '../../pull/facts.ts';
import { showCheck } from '../../pull/show.ts';
import { peekAtPull } from '../../store/pulls.ts';
import { pullHostOf } from '../publish/host.ts';
import { startFurtherRun } from '../trigger.ts';
import type { Admitting } from './host.ts';

/** A pull request that is closed no longer speaks for its commit, so another one that has it gets the check back. */
export async function handBackCheck(context: Admitting): Promise<void> {
  const [pull] = await readTwins(context.github, context.pull);
  if (!pull) return;
  const target = { ...context.target, number: pull.number };
  const state = await peekAtPull(context.table, target);
  if (state.claim) return;
  const host = pullHostOf(context, { state, save: async () => {} }, { target, pull });
  await showCheck(host, await readFacts(host));
}

/** A force-push can widen the diff of the pull requests that are based on this one. */
export async function readmitStacked(context: Admitting, { before, head }: ChangeCause, machine: string) {
  const { github, pull, target, sender, run } = context;
  if (!before || !head || pull.fork) return;
  const stacked = (await listOpenPulls(github, pull)).filter(({ baseRefName }) => baseRefName === pull.headBranch);
  if (stacked.length === 0 || (await readMergeBase(github, pull, before, head)) === before) return;
  for (const { number, headRefOid } of stacked) {
    const cause = { kind: 'change', action: 'edited', head: headRefOid } as const;
    await startFurtherRun(machine, { target: { ...target, number }, sender, cause }, digest(run));
  }
}
