import type * as z from 'zod';
import { readPull } from '../../github/pull.ts';
import { type Answer, postAnswer } from '../../pull/commands/question.ts';
import { hostOf } from '../publish/host.ts';
import { closeAccount } from '../spending/accounts.ts';
import { tasksOf } from '../spending/tasks.ts';
import { type Admitted, admitted, inTurn, type StepContext, StepInput } from '../step.ts';
import { budgetRefusal, TaskFailure } from '../task-failure.ts';

export const RespondInput = StepInput.extend({ failure: TaskFailure.nullable() });

/** Posts the answer to the run's question, or says that there is none. */
export async function answerWith(
  context: Admitted,
  answer: Answer = { ok: false, problem: 'The task did not finish.' },
) {
  const { target, question, sender, pull: asked } = context.brief;
  if (!question) return;
  await inTurn(context, target, async (turn) => {
    // A concession changes the check, which must be that of the pull request as it is now.
    const pull = answer.ok && answer.concedes ? await readPull(context.github, target) : asked;
    await postAnswer(hostOf(context, turn, { target, pull }), sender, question, answer, asked.head);
  });
}

export async function respond(step: StepContext, { run, failure }: z.infer<typeof RespondInput>): Promise<void> {
  const context = await admitted(step, run);
  await closeAccount(context);
  const problem = budgetRefusal(failure);
  if (problem) return answerWith(context, { ok: false, problem });
  await answerWith(context, (await tasksOf(context.table, context.files, run)).at(-1)?.result?.answer);
}
