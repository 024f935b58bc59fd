import * as z from 'zod';
import { ConfigError } from '../../config/load.ts';
import { closeCheck, setCheck } from '../../github/checks/own-check.ts';
import { GitHubError } from '../../github/client/errors.ts';
import { type Pull, readPull } from '../../github/pulls/pull.ts';
import { clearPendingReview } from '../../github/pulls/review.ts';
import { reportUnobeyed } from '../../pull/commands/obey.ts';
import { lookUp } from '../../pull/commands/table.ts';
import { checkFrom, readFacts } from '../../pull/facts.ts';
import { abandonFix } from '../../pull/fix/deliver.ts';
import { failedGroupCheck } from '../../pull/merge-queue.ts';
import { showCheck, showFailure } from '../../pull/show.ts';
import { isCurrent } from '../../pull/state.ts';
import { peekAtPull, type Turn } from '../../store/pulls.ts';
import { kindOf } from '../../store/runs.ts';
import { setGroupCheck } from '../admission/merge-queue.ts';
import { conclude, postFindings } from '../publish/conclude.ts';
import { pullHostOf, withPullNow } from '../publish/host.ts';
import { closeAccount } from '../spending/accounts.ts';
import { combinedReport, tasksOf } from '../spending/tasks.ts';
import { type Admitted, inTurn, type RunContext, runContext, type StepContext, StepInput } from '../step.ts';
import { Trigger } from '../trigger.ts';
import { giveUp } from './respond.ts';

const Ended = z.object({ name: z.string(), status: z.string(), input: z.string(), error: z.string().nullish() });

/** From the machine's Catch, or from the event of an execution that was stopped, timed out or failed. */
export const RecoverInput = z.union([
  StepInput.extend({ trigger: Trigger, error: z.string() }).transform((input) => ({ ...input, status: 'FAILED' })),
  z.object({ detail: Ended }).transform(({ detail: { name, status, input, error } }) => ({
    run: name,
    trigger: Trigger.parse(JSON.parse(input)),
    error: error ?? 'an unknown error',
    status,
  })),
]);
type Input = z.infer<typeof RecoverInput>;

/** Only the error's name is shown, since its message can name resources of the account. */
function explain({ run, status, error }: Input): string {
  if (status === 'ABORTED') return 'The review was stopped.';
  const what = status === 'TIMED_OUT' ? 'The run took too long' : `A step of the run failed with ${error}`;
  return `${what}. Whoever runs Assay can look it up as ${run}.`;
}

async function publishWhatIsDone(context: Admitted, turn: Turn, problem: string): Promise<void> {
  const { files, table, run, brief, github } = context;
  const report = (await files.report.find()) ?? combinedReport(brief, await tasksOf(table, files, run), problem);
  await files.report.write(report);
  const posted = await postFindings(context, turn, report).catch((error: unknown) => {
    if (error instanceof GitHubError) return error;
    throw error;
  });
  if (!(posted instanceof GitHubError)) return conclude(context, turn, report, posted);
  await clearPendingReview(github, brief.pull).catch(() => {});
  // As an incomplete review, it asks for another, which posts them.
  const problems = [...new Set([...report.problems, `Inline comments could not be posted. ${posted.message}`])];
  const status = report.status === 'failed' ? 'failed' : 'partial';
  await conclude(context, turn, { ...report, status, problems }, { notices: [], movedOn: false });
}

async function endRun(context: Admitted, input: Input): Promise<void> {
  const { brief, run, github } = context;
  const problem = explain(input);
  await closeAccount(context, { stopped: true });
  if (kindOf(brief) !== 'review') return giveUp(context, problem);
  await inTurn(context, brief.target, async (turn) => {
    if (turn.state.claim?.run === run) {
      await publishWhatIsDone(context, turn, problem);
      // The commit has not had its chance, so the next event for it must not be taken for a repeat.
      if (input.status === 'ABORTED') await turn.save({ finished: undefined });
      return;
    }
    const text = { title: 'The review was stopped', summary: 'The summary comment says what has taken its place.' };
    await closeCheck(github, { ...brief.pull, run }, { conclusion: 'cancelled', ...text });
  });
}

const asksForCheck = (cause: Trigger['cause']) =>
  cause.kind === 'comment' && cause.command && lookUp(cause.command).setsCheck;

/** If Admit itself failed or was never reached, nobody knows whether a review was due. Silence would look like one that is not. */
async function reportUnadmitted(context: RunContext, { target, cause }: Trigger, problem: string): Promise<void> {
  if (cause.kind === 'queue') return setGroupCheck(context, target, cause, failedGroupCheck(cause, problem));
  if (cause.kind === 'fix') return withPullNow(context, target, (host) => abandonFix(host, cause.order, problem));
  if (!asksForCheck(cause) && cause.kind !== 'rerun' && cause.kind !== 'change') return;
  await inTurn(context, target, async (turn) => {
    const pull = await readPull(context.github, target);
    if (pull.state !== 'open' || isCurrent(turn.state.claim, pull)) return;
    const host = pullHostOf(context, turn, { target, pull });
    const { configOf } = host;
    // What kept Admit from the configuration may still be there.
    host.configOf = (of: Pull) =>
      configOf(of).catch((error: unknown) => {
        if (!(error instanceof GitHubError)) throw error;
        return new ConfigError('The configuration', [{ message: error.message }]);
      });
    const facts = await readFacts(host);
    const undue = facts.skip || pull.draft || turn.state.paused || (cause.kind === 'change' && cause.label);
    await (facts.review || undue ? showCheck(host, facts) : showFailure(host, facts.gate, [problem]));
  });
}

/** Where not even the pull request can be read, an earlier check such as a draft's must not go on speaking for the head. */
async function blockUnread({ github, table, settings }: RunContext, { target, cause }: Trigger): Promise<void> {
  if (cause.kind !== 'change' || !cause.head) return;
  const { head, action } = cause;
  const { claim, finished, override } = await peekAtPull(table, target);
  const retargeted = action === 'edited' || action === 'stacked';
  if (!retargeted && [claim, finished, override].some((one) => one?.subject.startsWith(head))) return;
  const check = checkFrom({ head, gate: 'unknown' }, settings.command);
  await setCheck(github, { ...target, head, run: 'unreviewed' }, check);
}

/** Cleans up after a run that did not reach its end, and says so on the pull request. */
export async function recover(step: StepContext, input: Input): Promise<void> {
  const { run, trigger, status } = input;
  const bare = await runContext(step, run, trigger.target);
  // In a turn, because Admit may still be at work for an execution that was stopped.
  const brief = await inTurn(bare, trigger.target, () => bare.files.brief.find());
  if (brief) await endRun({ ...bare, brief }, input);
  if (status === 'ABORTED' && brief) return;
  const { target, sender, cause } = trigger;
  if (!brief && cause.kind === 'comment' && !asksForCheck(cause)) {
    return withPullNow(bare, target, (host) => reportUnobeyed(host, sender, cause, explain(input)));
  }
  await reportUnadmitted(bare, trigger, explain(input)).catch(async (error: unknown) => {
    if (error instanceof GitHubError) await blockUnread(bare, trigger);
    throw error;
  });
}
