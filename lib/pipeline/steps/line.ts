import type * as z from 'zod';
import { leaveLine } from '../../store/line.ts';
import { runFiles } from '../../store/runs.ts';
import { lookAtLine, Standing } from '../line.ts';
import { showStanding } from '../show.ts';
import { admitted, type StepContext, StepInput, whileClaimed } from '../step.ts';

export const LineInput = StepInput.extend({ line: Standing });

/** One more look at the line. Most need nothing from GitHub. */
export async function look(step: StepContext, { run, line: before }: z.infer<typeof LineInput>): Promise<Standing> {
  let line: Standing;
  try {
    line = await lookAtLine(step.table, step.settings, before);
  } finally {
    // A function runs on when its execution is stopped, and Recover may have been and gone.
    if (await runFiles(step.bucket, run).stopped.find()) await leaveLine(step.table, run);
  }
  if (line.place.urgent || (line.shown && line.seconds > 0)) return line;
  const context = await admitted(step, run);
  await whileClaimed(context, async () => {
    line.shown = await showStanding(context, context.brief, line);
  });
  return line;
}
