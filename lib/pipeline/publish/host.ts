import { type CheckRef, setCheck } from '../../github/checks/own-check.ts';
import { writeSummary } from '../../github/pulls/comments.ts';
import { type Pull, readPull } from '../../github/pulls/pull.ts';
import { type Check, type PullHost, readConfig } from '../../pull/host.ts';
import { isOf } from '../../pull/state.ts';
import { peekAtPull, type StoredPull, type Turn } from '../../store/pulls.ts';
import { type Brief, reportOf, runFiles } from '../../store/runs.ts';
import { recordOutcomes } from '../learning/outcomes.ts';
import { inTurn, type RunContext } from '../step.ts';

export const checkOf = ({ owner, repo, number, head }: Omit<CheckRef, 'run'>, run: string): CheckRef => ({
  owner,
  repo,
  number,
  head,
  run,
});

export const checkState = ({ conclusion, title, summary, detailsUrl }: Check) => ({
  conclusion,
  title,
  summary,
  detailsUrl,
});

/** The run that has a result for the present head and base. It has one from Route on, a moment before it is shown. */
function currentRun({ finished, claim, previous }: StoredPull, pull: Pull): string | undefined {
  const result = claim ? claim.run === previous && claim : finished;
  return result && isOf(result, pull) ? result.run : undefined;
}

/** A deployment as the host of a pull request, during a turn on it. */
export function hostOf(context: RunContext, turn: Turn, { target, pull }: Pick<Brief, 'target' | 'pull'>): PullHost {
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
      await setCheck(github, checkOf(pull, reviewer ?? 'unreviewed'), checkState(check));
    },
  };
}

/** Takes a turn on the pull request as it is now, which may not be as the run's brief has it. */
export function withPullNow<Result>(
  context: RunContext & { brief: Pick<Brief, 'target'> },
  work: (host: PullHost) => Promise<Result>,
): Promise<Result> {
  const { target } = context.brief;
  return inTurn(context, target, async (turn) =>
    work(hostOf(context, turn, { target, pull: await readPull(context.github, target) })),
  );
}
