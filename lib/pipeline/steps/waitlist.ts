import type * as z from 'zod';
import { runFiles } from '../../store/runs.ts';
import { leaveWaitlist } from '../../store/waitlist.ts';
import { lookAtWaitlist, Waiting } from '../capacity/waitlist.ts';
import { showWaiting } from '../publish/status.ts';
import { admitted, type StepContext, StepInput, whileClaimed } from '../step.ts';

export const WaitlistInput = StepInput.extend({ line: Waiting });

/** One more look at the waitlist, whose field in the machine's state is `line`. Most need nothing from GitHub. */
export async function look(step: StepContext, { run, line: before }: z.infer<typeof WaitlistInput>): Promise<Waiting> {
  let waiting: Waiting;
  try {
    waiting = await lookAtWaitlist(step.table, step.settings, before);
  } finally {
    // A function runs on when its execution is stopped, and Recover may have been and gone.
    if (await runFiles(step.bucket, run).stopped.find()) await leaveWaitlist(step.table, run);
  }
  if (waiting.place.urgent || (waiting.shown && waiting.seconds > 0)) return waiting;
  const context = await admitted(step, run);
  await whileClaimed(context, async (turn) => {
    waiting.shown = await showWaiting(context, turn, waiting);
  });
  return waiting;
}
