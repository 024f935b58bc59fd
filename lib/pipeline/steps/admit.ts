import * as z from 'zod';
import { canWrite } from '../../github/people.ts';
import { readPull } from '../../github/pull.ts';
import {
  type Admission,
  type Decision,
  enter,
  isStopped,
  nothing,
  STOPPED,
  stopClaimant,
} from '../admission/admission.ts';
import { admitComment } from '../admission/comment.ts';
import { admitReview } from '../admission/review.ts';
import { executionsOf } from '../executions.ts';
import { NOT_QUEUED } from '../queue.ts';
import { refresh } from '../show.ts';
import { inTurn, runContext, type StepContext, StepInput } from '../step.ts';
import { type Cause, Trigger } from '../trigger.ts';

export const AdmitInput = StepInput.extend({ trigger: Trigger, machine: z.string() });

async function decide(admission: Admission, cause: Cause): Promise<Decision> {
  const { github, pull, sender, turn, files, run } = admission;
  // A retry keeps to what the first attempt decided, or that attempt's claim, place and check would be left behind.
  const brief = await files.brief.find();
  if (brief && (brief.question || turn.state.claim?.run === run)) {
    return (await isStopped(admission)) ? STOPPED : enter(admission, brief);
  }
  switch (cause.kind) {
    case 'change':
      return admitReview(admission, { hint: cause });
    case 'comment':
      return admitComment(admission, cause);
    case 'rerun':
      if (!(await canWrite(github, pull, sender))) return nothing(`${sender} has no write access.`);
      return admitReview(admission, { wish: { full: false, profiles: [] } });
    case 'closed':
      if (pull.state === 'open') return nothing('The pull request has been opened again.');
      await stopClaimant(admission, `The pull request was ${pull.state}.`);
      await refresh(admission, turn, admission);
      return nothing(`The pull request is ${pull.state}.`);
  }
}

/** Decides what an event comes to, from the pull request as it is now. What it returns is the machine's state. */
export async function admit(step: StepContext, { run, trigger, machine }: z.infer<typeof AdmitInput>) {
  const { target, sender, cause } = trigger;
  const context = await runContext(step, run, target);
  return inTurn(context, target, async (turn) => {
    const pull = await readPull(context.github, target);
    const decision = await decide({ ...context, target, sender, pull, turn, executions: executionsOf(machine) }, cause);
    step.log(decision.next === 'nothing' ? decision.why : `Admitted to ${decision.next}.`);
    return { ...decision, queue: NOT_QUEUED, failure: null };
  });
}
