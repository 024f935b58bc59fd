import * as z from 'zod';
import { CallRecord, totalUsage } from '../findings/usage.ts';
import { Submission } from '../model/batches.ts';
import { Item } from './item.ts';
import { DebtReport } from './report.ts';

/** What a question is about: a version of a file to read or, with `item`, a claim to verify. */
export const Subject = z.object({ path: z.string(), oid: z.string(), model: z.string(), item: z.string().optional() });
export type Subject = z.infer<typeof Subject>;

/** The work toward one report. */
export const Job = z.object({
  calls: z.array(CallRecord).default([]),
  /** The most that ordinary calls under way can cost. If the process dies, it counts as spent. */
  inFlightUsd: z.number().default(0),
  rounds: z.object({ read: z.number(), verify: z.number() }).default(() => ({ read: 0, verify: 0 })),
  /** The questions that have gone unanswered, by id. */
  failures: z.record(z.string(), z.object({ path: z.string(), reason: z.string(), again: z.boolean() })).default({}),
  withoutBatches: z.boolean().default(false),
  /** Why nothing more is asked. */
  halted: z.string().optional(),
});
export type Job = z.infer<typeof Job>;

export const spentOn = ({ calls }: Job): number => totalUsage(calls).costUsd;

/** All that is kept of one repository between runs. It is saved whole, so no step can be half recorded. */
export const Memory = z.object({
  /** The last version of each file that was paid for, with the reason if that gave nothing. */
  files: z
    .record(z.string(), z.object({ oid: z.string(), at: z.number(), problem: z.string().optional() }))
    .default({}),
  items: z.array(Item).default([]),
  /** The day on which each TODO was written, by a digest of its file and text. */
  todoDates: z.record(z.string(), z.string()).default({}),
  job: Job.prefault({}),
  /** The batches under way. They outlive a job that runs out of time, and the next one collects them. */
  pending: z.object({ subjects: z.record(z.string(), Subject), submissions: z.array(Submission) }).optional(),
  last: z.object({ run: z.string(), report: DebtReport }).optional(),
});
export type Memory = z.infer<typeof Memory>;

export interface MemoryStore {
  find(): Promise<Memory | undefined>;
  write(memory: Memory): Promise<void>;
}
