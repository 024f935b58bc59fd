import { FILE_PASS_SHARE } from '../../budget/shares.ts';
import { failedReport, type Report } from '../../findings/report.ts';
import { roundUsd, totalUsage } from '../../findings/usage.ts';
import { type Assignment, assignmentsOf } from '../../store/grants.ts';
import type { Brief, Result, RunFiles, Spending } from '../../store/runs.ts';
import type { Table } from '../../store/table.ts';
import type { Settings } from '../settings.ts';

/** The part of a review's time that its shards may take. */
const SHARD_TIME_SHARE = 0.6;

const NOTHING = { files: 0, lines: 0 };

type Shard = Assignment['shard'];

/** A task of a run, with what it has left in the bucket so far. */
export interface TaskRecord extends Assignment {
  spending?: Spending;
  result?: Result;
}

/** Oldest first. */
export async function tasksOf(table: Table, files: RunFiles, run: string): Promise<TaskRecord[]> {
  const assignments = (await assignmentsOf(table, run)).toReversed();
  return Promise.all(
    assignments.map(async (assignment) => {
      const { task } = assignment;
      const [spending, result] = await Promise.all([files.spending(task).find(), files.result(task).find()]);
      return { ...assignment, spending, result };
    }),
  );
}

/** A call that was under way when its task died counts at the most that it can have cost. */
export const spentBy = (tasks: TaskRecord[]): number =>
  roundUsd(tasks.reduce((sum, { spending }) => sum + (spending ? spending.spentUsd + spending.inFlightUsd : 0), 0));

/**
 * None for a usual pull request, which is quicker in one task than it would be after a second start. Only what has
 * been added to the size that was `reviewed` counts, since the passes of the rest are mostly finished.
 */
export function shardsFor({ shards, model }: Settings, size = NOTHING, reviewed = NOTHING): number {
  const [files, lines] = [size.files - reviewed.files, size.lines - reviewed.lines];
  const wanted = Math.ceil(Math.max(files / shards.files, lines / shards.lines));
  const count = Math.min(wanted, shards.most, size.files);
  return count < 2 || model.provider === 'none' ? 0 : count;
}

/** Shards run side by side, so each gets a fixed part. Any other task runs alone, and gets all that is left. */
export function allowanceOf({ config: { limits } }: Brief, shard: Shard, earlier: TaskRecord[]) {
  const shardSeconds = limits.timeoutSeconds * SHARD_TIME_SHARE;
  if (shard) return { maxCostUsd: (limits.maxCostUsd * FILE_PASS_SHARE) / shard.count, seconds: shardSeconds };
  const longestShard = Math.max(0, ...earlier.map(({ shard, spending }) => (shard && spending?.seconds) ?? 0));
  return {
    maxCostUsd: Math.max(0, roundUsd(limits.maxCostUsd - spentBy(earlier))),
    seconds: limits.timeoutSeconds - Math.min(longestShard, shardSeconds),
  };
}

/** One report of all that the tasks got done and spent. `cutShort` says why the last of them did not end. */
export function combinedReport({ pull, admittedAt }: Brief, tasks: TaskRecord[], cutShort?: string): Report {
  const latest = tasks.findLast(({ shard, result }) => !shard && result?.report)?.result?.report;
  const report = latest ?? failedReport(pull.base, pull.head, cutShort ?? 'The review left no result.');
  const passes = tasks.flatMap(({ result }) => result?.passes ?? []);
  const done = new Set(passes.flatMap(({ pass, label, status }) => (status === 'done' ? `${pass} ${label}` : [])));
  const usage = totalUsage(passes.flatMap(({ calls }) => calls));
  const shortage = report.status === 'complete' ? undefined : tasks.at(-1)?.shortage;
  const problems = [...new Set([cutShort, shortage, ...report.problems])].filter((problem) => problem !== undefined);
  return {
    ...report,
    status: report.status === 'complete' && problems.length > 0 ? 'partial' : report.status,
    problems,
    passes: passes.filter(({ pass, label, status }) => status !== 'reused' || !done.has(`${pass} ${label}`)),
    usage: { ...usage, costUsd: Math.max(usage.costUsd, spentBy(tasks)) },
    durationMs: Date.now() - admittedAt,
  };
}
