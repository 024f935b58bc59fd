import * as z from 'zod';
import { docsAfter } from '../../pull/fix/admit.ts';
import { followUp } from '../follow-up.ts';
import { conclude } from '../publish/conclude.ts';
import { closeAccount } from '../spending/accounts.ts';
import { admitted, type StepContext, StepInput, whileClaimed } from '../step.ts';

/** An execution that release 0.1.0 started names no machine. */
export const FinishInput = StepInput.extend({ machine: z.string().optional() });

/** Writes the summary and the check, and ends the run. Docs that are to be kept in step get a run of their own. */
export async function finish(step: StepContext, { run, machine }: z.infer<typeof FinishInput>): Promise<void> {
  const context = await admitted(step, run);
  const { files, brief } = context;
  await closeAccount(context);
  const report = await files.report.read();
  await whileClaimed(context, async (turn) => conclude(context, turn, report, await files.routed.read()));
  const { head } = brief.pull;
  if (machine && docsAfter(brief.config, report)) await followUp(context, machine, { kind: 'docs', head }, head);
}
