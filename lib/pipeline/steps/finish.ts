import * as z from 'zod';
import { docsAfter } from '../../pull/fix/admit.ts';
import { conclude } from '../publish/conclude.ts';
import { closeAccount } from '../spending/accounts.ts';
import { admitted, type StepContext, StepInput, whileClaimed } from '../step.ts';
import { startFurtherRun } from '../trigger.ts';

/** An execution that release 0.1.0 started names no machine. */
export const FinishInput = StepInput.extend({ machine: z.string().optional() });

/** Writes the summary and the check, and ends the run. Docs that are to be kept in step get a run of their own. */
export async function finish(step: StepContext, { run, machine }: z.infer<typeof FinishInput>): Promise<void> {
  const context = await admitted(step, run);
  const { files, brief } = context;
  await closeAccount(context);
  const report = await files.report.read();
  await whileClaimed(context, async (turn) => conclude(context, turn, report, await files.routed.read()));
  if (!machine || !docsAfter(brief.config, report)) return;
  const { target, sender, pull } = brief;
  await startFurtherRun(machine, { target, sender, cause: { kind: 'docs', head: pull.head } }, pull.head);
}
