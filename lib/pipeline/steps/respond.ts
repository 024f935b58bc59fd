import type * as z from 'zod';
import { canWrite } from '../../github/people.ts';
import { resolveThread } from '../../github/replies.ts';
import { readThreads } from '../../github/threads.ts';
import { answerReply } from '../../report/replies.ts';
import type { Result } from '../../store/runs.ts';
import { closeAccount } from '../accounts.ts';
import { ANSWERED } from '../admission/question.ts';
import { CONCEDED } from '../outcomes.ts';
import { say } from '../say.ts';
import { refresh } from '../show.ts';
import { type Admitted, admitted, inTurn, type StepContext, StepInput } from '../step.ts';
import { budgetRefusal, TaskFailure } from '../task-failure.ts';
import { tasksOf } from '../tasks.ts';

export const RespondInput = StepInput.extend({ failure: TaskFailure.nullable() });

/** Posts the answer to the run's question, or says that there is none. */
export async function postAnswer(context: Admitted, answer: Result['answer']): Promise<void> {
  const { github, brief } = context;
  const { pull, question, sender } = brief;
  if (!question) return;
  await inTurn(context, brief.target, async (turn) => {
    const threads = question.thread ? await readThreads(github, pull) : [];
    const thread = threads.find(({ id }) => id === question.thread?.id);
    if (question.thread && !thread) return;
    const said = thread?.comments.find(({ replyKey }) =>
      [ANSWERED, CONCEDED].some((key) => replyKey === key + question.comment),
    );

    // Anyone may be told that they are right, but only a maintainer's argument takes a finding away.
    const withdrawn = answer?.ok && answer.concedes && (await canWrite(github, pull, sender));
    const text = answer?.ok
      ? answer
      : { body: `This could not be answered. ${answer?.problem ?? 'The task did not finish.'}` };
    const links = {
      repoUrl: pull.repoUrl,
      base: answer?.ok ? answer.base : pull.base,
      head: pull.head,
      rulesCommit: pull.base,
    };
    const key = (withdrawn ? CONCEDED : ANSWERED) + question.comment;
    if (!said) await say(context, pull, thread, answerReply(text, { key, links }));
    if (!withdrawn || !thread) return;
    await resolveThread(github, thread);
    await refresh(context, turn, brief);
  });
}

export async function respond(step: StepContext, { run, failure }: z.infer<typeof RespondInput>): Promise<void> {
  const context = await admitted(step, run);
  await closeAccount(context);
  const problem = budgetRefusal(failure);
  if (problem) return postAnswer(context, { ok: false, problem });
  await postAnswer(context, (await tasksOf(context.table, context.files, run)).at(-1)?.result?.answer);
}
