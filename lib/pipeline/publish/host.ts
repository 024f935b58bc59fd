import { setCheck } from '../../github/checks/own-check.ts';
import { writeSummary } from '../../github/pulls/comments.ts';
import { type Pull, readPull } from '../../github/pulls/pull.ts';
import { type PullHost, readConfig } from '../../pull/host.ts';
import { isCurrent } from '../../pull/state.ts';
import { peekAtPull, type StoredPull, type Turn } from '../../store/pulls.ts';
import { type Brief, reportOf, runFiles, type Target } from '../../store/runs.ts';
import { type Admitted, inTurn, type RunContext } from '../step.ts';
import { recordOutcomes } from './outcomes.ts';

/** The run that has a result for the present head and base. It has one from Route on, a moment before it is shown. */
function currentRun({ finished, claim, previous }: StoredPull, pull: Pull): string | undefined {
  const result = claim ? claim.run === previous && claim : finished;
  return result && isCurrent(result, pull) ? result.run : undefined;
}

/** A deployment as the host of a pull request, during a turn on it. */
export function pullHostOf(
  context: RunContext,
  turn: Turn,
  { target, pull }: Pick<Brief, 'target' | 'pull'>,
): PullHost {
  const { github, bucket, table, settings } = context;
  return {
    github,
    pull,
    word: settings.command,
    label: settings.label,
    get state() {
      return turn.state;
    },
    // Nothing but a review sets `finished`, and it does so with its run.
    save: (changes) => turn.save(changes as Partial<StoredPull>),
    configOf: (of) => readConfig(github, of, { limits: settings.limits }),
    async recall(of) {
      const state = of.number === pull.number ? turn.state : await peekAtPull(table, { ...target, number: of.number });
      const last = await reportOf(bucket, state.previous);
      const run = currentRun(state, of);
      return { state, last, current: run && run === state.previous ? last : await reportOf(bucket, run) };
    },
    async amend(report, reception) {
      await recordOutcomes(context, { target, pull }, report, reception);
      if (turn.state.previous) await runFiles(bucket, turn.state.previous).report.write(report);
    },
    writeSummary: (body) => writeSummary(github, pull, body),
    async showCheck(check) {
      const { facts, conclusion } = check;
      // Without a gate, a pull request that is not reviewed is left alone.
      if (facts.gate === 'off' && conclusion === 'skipped') return;
      const reviewer = turn.state.claim?.run === context.run ? context.run : currentRun(turn.state, pull);
      await setCheck(github, { ...pull, run: reviewer ?? 'unreviewed' }, check);
    },
  };
}

/** Takes a turn on the pull request as it is now, which may not be as the run's brief has it. */
export function withPullNow<Result>(
  context: RunContext,
  target: Target,
  work: (host: PullHost) => Promise<Result>,
): Promise<Result> {
  return inTurn(context, target, async (turn) =>
    work(pullHostOf(context, turn, { target, pull: await readPull(context.github, target) })),
  );
}

/** The same for a run that may have been stopped. Its function then runs on, and Recover may have had the last word. */
export const withPullUnlessStopped = <Result>(
  context: Admitted,
  work: (host: PullHost) => Promise<Result>,
): Promise<Result | undefined> =>
  withPullNow(context, context.brief.target, async (host) =>
    (await context.files.stopped.find()) ? undefined : work(host),
  );
