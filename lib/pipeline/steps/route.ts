import { postFindings } from '../publish/conclude.ts';
import { admitted, type StepContext, type StepInput, whileClaimed } from '../step.ts';

/** Posts the confirmed findings as one review, and the replies in threads. */
export async function route(step: StepContext, { run }: StepInput): Promise<void> {
  const context = await admitted(step, run);
  const report = await context.files.report.read();
  await whileClaimed(context, async (turn) => void (await postFindings(context, turn, report)));
}
