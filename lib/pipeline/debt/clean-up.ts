import * as z from 'zod';
import { claimNight, debtBrief, debtRun, nightFiles, type RosterEntry, releaseNight } from '../../store/debt.ts';
import { type StepContext, StepInput } from '../step.ts';
import { begunIn } from './moves.ts';
import { collectReport, giveUp } from './visit.ts';

/** From the event of an execution that was stopped, timed out or failed. */
export const CleanUpInput = StepInput.extend({
  step: z.literal('clean-up'),
  detail: z.object({ name: z.string(), input: z.string() }),
});
const Carried = z.object({ night: z.string().optional() }).catch({});

async function endReport(context: StepContext, night: string, place: RosterEntry): Promise<void> {
  const run = debtRun(night, place.repositoryId);
  const brief = await debtBrief(context.bucket, run).find();
  if (brief && !(await collectReport(context, run, brief))) await giveUp(context, night, place);
}

/** Ends the reports that a night has left open, and lets the next night start. It can be called twice. */
export async function cleanUp(context: StepContext, { detail }: z.infer<typeof CleanUpInput>) {
  const { night = detail.name } = Carried.parse(JSON.parse(detail.input));
  const roster = await nightFiles(context.bucket, night).roster.find();
  // One repository's fault must not keep the others' money held.
  const faults: unknown[] = [];
  for (const place of roster ? begunIn(roster) : []) {
    await endReport(context, night, place).catch((error: unknown) => faults.push(error));
  }
  if (faults.length > 0) {
    // The next try writes to the issues again, so no other night may report before it.
    await claimNight(context.table, night);
    throw faults[0];
  }
  await releaseNight(context.table, night);
  return {};
}
