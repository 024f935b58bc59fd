import pLimit from 'p-limit';
import * as z from 'zod';
import { Usage } from '../findings/usage.ts';
import type { Bucket } from './bucket.ts';
import { FOLDERS } from './layout.ts';

/** One billed call. */
export const SpendRecord = z.object({
  /** ISO 8601. */
  at: z.string(),
  run: z.string(),
  /** Whoever caused the run. A debt report has none. */
  user: z.string().optional(),
  repository: z.string(),
  pull: z.number().optional(),
  pass: z.string(),
  /** Absent for what a task spent just before it died. */
  model: z.string().optional(),
  ...Usage.shape,
  /** The cost is a guess on the high side, since the call did not end. */
  estimated: z.boolean().optional(),
});
export type SpendRecord = z.infer<typeof SpendRecord>;

const DAY_MS = 86_400_000;
const folderOf = (at: number) => `${FOLDERS.spend}${new Date(at).toISOString().slice(0, 10)}/`;

/** One file for each run, under the day on which it began, so that writing it again adds nothing. True the first time. */
export async function recordSpend(bucket: Bucket, run: string, startedAt: number, records: SpendRecord[]) {
  if (records.length === 0) return false;
  const file = bucket.lines(`${folderOf(startedAt)}${run}.jsonl`, SpendRecord);
  const earlier = await file.find();
  await file.write(records);
  return earlier === undefined;
}

/** The calls of the runs that began in the last `days` days of the calendar, in UTC. Oldest first. */
export async function listSpend(bucket: Bucket, days: number): Promise<SpendRecord[]> {
  const limit = pLimit(32);
  const folders = Array.from({ length: days }, (_, ago) => folderOf(Date.now() - ago * DAY_MS));
  const keys = (await limit.map(folders, (folder) => bucket.keys(folder))).flat();
  const runs = await limit.map(keys, (key) => bucket.lines(key, SpendRecord).find());
  return runs.flatMap((records) => records ?? []).sort((a, b) => a.at.localeCompare(b.at));
}
