import * as z from 'zod';
import { showProgress } from '../../pull/show.ts';
import { runOfResult } from '../../store/runs.ts';
import { pullHostOf } from '../publish/host.ts';
import { admitted, type StepContext, type StepInput, whileClaimed } from '../step.ts';

/** The bucket's event for the report of a task's checks. */
export const ProgressInput = z
  .object({ detail: z.object({ object: z.object({ key: z.string() }) }) })
  .transform(({ detail }) => ({ run: runOfResult(detail.object.key) }));

/** Shows what the checks that need no model have found, while the model is still at work. */
export async function progress(step: StepContext, { run }: StepInput): Promise<void> {
  const context = await admitted(step, run);
  const { files, brief } = context;
  await whileClaimed(context, async (turn) => {
    if (await files.report.find()) return;
    await showProgress(pullHostOf(context, turn, brief), { state: 'in-progress', checks: await files.checks.read() });
  });
}
