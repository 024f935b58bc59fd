import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import { GRANT_PREFIX } from './layout.ts';
import { StoreError } from './stored.ts';
import type { Table } from './table.ts';

const TOKEN_SECONDS = 3600;
const RUN_SECONDS = 7 * 86_400;

/** What one task is to do, and what it may spend on it. */
export const Assignment = z.object({
  run: z.string(),
  task: z.string(),
  /** Without one, the task makes the report. */
  shard: z.object({ index: z.number(), count: z.number() }).optional(),
  maxCostUsd: z.number(),
  /** A sentence on why a budget gave less than the review's own limit. */
  shortage: z.string().optional(),
  seconds: z.number(),
  /** Milliseconds since 1970. */
  grantedAt: z.number(),
});
export type Assignment = z.infer<typeof Assignment>;

/** An assignment with its read-only token. A task cannot list the table, so only the holder of the key can read it. */
const Grant = Assignment.extend({ token: z.string() });
export type Grant = z.infer<typeof Grant>;

const Entry = Assignment.extend({ key: z.string() });

const grantKey = (key: string) => ({ pk: GRANT_PREFIX + key, sk: 'grant' });
const entryKey = (run: string, task = '') => ({ pk: `run#${run}`, sk: `task#${task}` });

/** Returns the key to start the task with. */
export async function storeGrant(table: Table, { token, ...assignment }: Grant): Promise<string> {
  const key = randomBytes(24).toString('hex');
  // The entry comes first, so that no token is stored that the end of the run would not find.
  await table.put(entryKey(assignment.run, assignment.task), { ...assignment, key }, { keepSeconds: RUN_SECONDS });
  await table.put(grantKey(key), { ...assignment, token }, { keepSeconds: TOKEN_SECONDS });
  return key;
}

export const findGrant = (table: Table, key: string): Promise<Grant | undefined> => table.get(grantKey(key), Grant);

export async function readGrant(table: Table, key: string): Promise<Grant> {
  const grant = await findGrant(table, key);
  if (grant) return grant;
  throw new StoreError('This task has no grant. Its run has ended or was stopped.');
}

export const assignmentsOf = (table: Table, run: string): Promise<Assignment[]> =>
  table.list(entryKey(run), Assignment);

/** Returns the tasks that still had theirs. */
export async function withdrawGrants(table: Table, run: string, revoke: (token: string) => Promise<void>) {
  const tasks: string[] = [];
  for (const { key } of await table.list(entryKey(run), Entry)) {
    const grant = await findGrant(table, key);
    if (!grant) continue;
    await revoke(grant.token);
    await table.delete(grantKey(key));
    tasks.push(grant.task);
  }
  return tasks;
}
