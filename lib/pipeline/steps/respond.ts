import type * as z from 'zod';
import { readPull } from '../../github/pulls/pull.ts';
import { postAnswer } from '../../pull/commands/ask.ts';
import { abandonFix, deliverFix } from '../../pull/fix/deliver.ts';
import type { Answer } from '../../pull/question.ts';
import type { Result } from '../../store/runs.ts';
import { postTriage } from '../../triage/on-github.ts';
import { pullHostOf, withPullNow, withPullUnlessStopped } from '../publish/host.ts';
import { closeAccount } from '../spending/accounts.ts';
import { tasksOf } from '../spending/tasks.ts';
import { type Admitted, admitted, inTurn, type StepContext, StepInput } from '../step.ts';
import { budgetRefusal, TaskFailure } from '../task-failure.ts';
import { startWatching, type Watching } from './watch.ts';

export const RespondInput = StepInput.extend({ failure: TaskFailure.nullable() });

async function answerWith(context: Admitted, answer: Answer): Promise<void> {
  const { target, question, sender, pull: asked } = context.brief;
  if (!question) return;
  await inTurn(context, target, async (turn) => {
    // A concession changes the check, which must be that of the pull request as it is now.
    const pull = answer.ok && answer.concedes ? await readPull(context.github, target) : asked;
    await postAnswer(pullHostOf(context, turn, { target, pull }), sender, question, answer, asked.head);
  });
}

/** Says why a run that is no review has no result. An issue is told nothing, since nobody there has asked. */
export async function giveUp(context: Admitted, problem: string): Promise<void> {
  const { fix, target } = context.brief;
  context.log(problem);
  await (fix
    ? withPullNow(context, target, (host) => abandonFix(host, fix, problem))
    : answerWith(context, { ok: false, problem }));
}

async function post(context: Admitted, result: Result | undefined, problem: string): Promise<Watching> {
  const { brief, github } = context;
  const { answer, fix, triage } = result ?? {};
  if (brief.fix && fix) {
    const order = brief.fix;
    const committed = await withPullUnlessStopped(context, (host) => deliverFix(host, order, fix));
    return committed ? startWatching(committed) : {};
  }
  if (brief.question && answer) await answerWith(context, answer);
  else if (brief.triage && triage?.ok) await postTriage(github, brief, triage);
  else await giveUp(context, triage?.ok === false ? triage.problem : problem);
  return {};
}

/** Posts what the task of a question, a fix or an issue has left. */
export async function respond(step: StepContext, { run, failure }: z.infer<typeof RespondInput>): Promise<Watching> {
  const context = await admitted(step, run);
  await closeAccount(context);
  const refusal = budgetRefusal(failure);
  const task = refusal ? undefined : (await tasksOf(context.table, context.files, run)).at(-1);
  return post(context, task?.result, refusal ?? 'The task did not finish.');
}
