import * as z from 'zod';
import type { PullRef } from '../github/refs.ts';
import { type Brief, kindOf } from './runs.ts';
import type { Table } from './table.ts';

const KEEP_SECONDS = 400 * 86_400;

const Entry = z.object({
  run: z.string(),
  kind: z.enum(['review', 'answer', 'fix', 'triage']),
  head: z.string(),
  sender: z.string(),
  /** Milliseconds since 1970. */
  admittedAt: z.number(),
});
export type RunEntry = z.infer<typeof Entry>;

/** By name, since that is all that a pull request's address gives. */
const keyOf = ({ owner, repo, number }: PullRef, run = '') => ({
  pk: `runs#${owner}/${repo}#${number}`.toLowerCase(),
  sk: `run#${run}`,
});

export async function indexRun(table: Table, run: string, brief: Brief): Promise<void> {
  const { target, pull, sender, admittedAt } = brief;
  const entry: RunEntry = { run, kind: kindOf(brief), head: pull.head, sender, admittedAt };
  await table.put(keyOf(target, run), entry, { keepSeconds: KEEP_SECONDS });
}

/** Oldest first. */
export const runsOf = async (table: Table, pull: PullRef): Promise<RunEntry[]> =>
  (await table.list(keyOf(pull), Entry)).sort((a, b) => a.admittedAt - b.admittedAt);
