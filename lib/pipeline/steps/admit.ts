import * as z from 'zod';
import { readPull } from '../../github/pulls/pull.ts';
import { admit as decide } from '../../pull/admission/admit.ts';
import { nothing } from '../../pull/admission/decision.ts';
import { admissionOf } from '../admission/host.ts';
import { startTriage } from '../admission/issue.ts';
import { reportToQueue } from '../admission/merge-queue.ts';
import { handBackCheck, readmitStacked } from '../admission/other-pulls.ts';
import { type Next, repeatStart, start } from '../admission/start.ts';
import { NOT_QUEUED } from '../capacity/setbacks.ts';
import { executionsOf } from '../executions.ts';
import { inTurn, type RunContext, runContext, type StepContext, StepInput } from '../step.ts';
import { Trigger } from '../trigger.ts';

export const AdmitInput = StepInput.extend({ trigger: Trigger, machine: z.string() });

async function nextFor(bare: RunContext, trigger: Trigger, machine: string): Promise<Next> {
  const { target, sender, cause } = trigger;
  if (cause.kind === 'issue') return startTriage(bare, trigger, machine);
  if (cause.kind === 'queue') {
    await reportToQueue(bare, target, cause);
    return nothing('The merge group has its check.');
  }
  return inTurn(bare, target, async (turn) => {
    const pull = await readPull(bare.github, target);
    const context = { ...bare, target, sender, pull, turn, executions: executionsOf(machine) };
    if (cause.kind === 'change') await readmitStacked(context, cause, machine);
    const next = (await repeatStart(context)) ?? (await start(context, await decide(admissionOf(context), cause)));
    if (cause.kind === 'closed' && pull.state !== 'open') await handBackCheck(context);
    return next;
  });
}

/** Decides what an event comes to, from the pull request as it is now. What it returns is the machine's state. */
export async function admit(step: StepContext, { run, trigger, machine }: z.infer<typeof AdmitInput>) {
  const next = await nextFor(await runContext(step, run, trigger.target), trigger, machine);
  step.log(next.next === 'nothing' ? next.why : `Admitted to ${next.next}.`);
  return { ...next, queue: NOT_QUEUED, failure: null };
}
