import { conclude } from '../publish/conclude.ts';
import { closeAccount } from '../spending/accounts.ts';
import { admitted, type StepContext, type StepInput, whileClaimed } from '../step.ts';

/** Writes the summary and the check, and ends the run. */
export async function finish(step: StepContext, { run }: StepInput): Promise<void> {
  const context = await admitted(step, run);
  const { files } = context;
  await closeAccount(context);
  await whileClaimed(context, async (turn) =>
    conclude(context, turn, await files.report.read(), await files.routed.read()),
  );
}
