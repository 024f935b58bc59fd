import { totalUsage } from '../findings/usage.ts';
import { count, dollars } from '../report/wording.ts';
import { redactAll } from '../secrets/redact.ts';
import { findOutdated } from './dependencies/outdated.ts';
import type { DebtHost } from './host.ts';
import { type Item, ranked, today } from './item.ts';
import { type Job, type Memory, spentOn } from './memory.ts';
import type { DebtReport } from './report.ts';
import type { Codebase } from './survey/codebase.ts';
import { dateTodos } from './survey/todos.ts';

const HOTSPOTS = 400;
const TREND_POINTS = 30;

const named = ({ id, title, path }: Item) => ({ id, title, path });

function coverageOf({ files }: Codebase, memory: Memory): DebtReport['coverage'] {
  const failed = new Map(Object.values(memory.job.failures).map(({ path, reason }) => [path, reason]));
  const read = new Map(Object.values(memory.files).map((file) => [file.oid, file]));
  const coverage: DebtReport['coverage'] = { files: files.size, analysed: 0, notAnalysed: [] };
  for (const { path, oid } of files.values()) {
    const reason = read.has(oid) ? read.get(oid)?.problem : failed.get(path);
    if (reason) coverage.notAnalysed.push({ path, reason });
    else if (read.has(oid)) coverage.analysed++;
  }
  return coverage;
}

function problemsOf(
  host: Pick<DebtHost, 'model' | 'maxCostUsd'>,
  job: Job,
  coverage: DebtReport['coverage'],
  unfinished?: string,
): string[] {
  const reasons = Object.values(job.failures).map(({ reason }) => reason);
  const problems = [...new Set(reasons)].map(
    (reason) => `${count(reasons.filter((each) => each === reason).length, 'request')} got no answer. ${reason}`,
  );
  if (unfinished) return [...problems, `${unfinished} The next run takes up the work.`];
  const unread = coverage.files - coverage.analysed - coverage.notAnalysed.length;
  if (host.model && unread > 0 && job.rounds.read === 0 && spentOn(job) === 0) {
    problems.push(
      `A budget of ${dollars(host.maxCostUsd)} is too small for any of the ${count(unread, 'unread file')}.`,
    );
  }
  return problems;
}

function trendOf(earlier: DebtReport['trend'], open: number, analysed: number): DebtReport['trend'] {
  const last = earlier.at(-1);
  if (last?.open === open && last.analysed === analysed) return earlier;
  return [...earlier.filter(({ date }) => date !== today()), { date: today(), open, analysed }].slice(-TREND_POINTS);
}

/** The report of what is known now. `unfinished` says why the model's work was left. */
export async function conclude(
  host: DebtHost,
  codebase: Codebase,
  memory: Memory,
  unfinished?: string,
): Promise<DebtReport> {
  const { snapshot, files } = codebase;
  const [todos, dependencies] = await Promise.all([
    dateTodos(snapshot, codebase.todos, memory.todoDates, host.signal),
    findOutdated(snapshot, codebase.paths, host.registries, host.signal),
  ]);
  memory.todoDates = todos.dates;

  const last = memory.last?.report;
  const listed = new Set(last?.items.map(({ id }) => id));
  const kept = new Set(memory.items.filter(({ verdict }) => verdict !== 'refuted').map(({ id }) => id));
  const standing = ranked(memory.items, codebase.heatOf).filter(({ dismissed }) => !dismissed);
  const open = standing.filter(({ verdict }) => verdict === 'confirmed');
  const entries = await snapshot.entries();
  // A file that has only come to be ignored has not been mended.
  const resolved = last?.items.filter(({ id, path }) => !kept.has(id) && (files.has(path) || !entries.has(path)));
  const coverage = coverageOf(codebase, memory);
  const problems = problemsOf(host, memory.job, coverage, unfinished);
  const undone = [
    codebase.stopped && 'the hotspots were measured',
    !todos.shallow && todos.summary.dated < todos.summary.total && 'every TODO was dated',
    dependencies.unanswered > 0 && 'every dependency was looked up',
  ].filter(Boolean);
  if (host.signal.aborted && undone.length > 0) problems.push(`The run was stopped before ${undone.join(' and ')}.`);
  const fullPrice = memory.job.withoutBatches && spentOn(memory.job) > 0;

  return redactAll({
    schemaVersion: 1,
    status: problems.length > 0 ? 'partial' : 'complete',
    commit: snapshot.id,
    date: today(),
    modelRan: Boolean(host.model),
    items: open.map((item) => ({ ...item, state: listed.has(item.id) ? 'open' : 'new' })),
    unverified: standing.filter(({ verdict }) => verdict === 'unverified' || verdict === 'undecided'),
    resolved: resolved?.map(named) ?? [],
    dismissed: memory.items.filter(({ dismissed }) => dismissed).map(named),
    hotspots: [...files.values()].slice(0, HOTSPOTS).map(({ oid: _, ...hotspot }) => hotspot),
    todos: todos.summary,
    outdated: dependencies.outdated,
    followUps: host.followUps?.filter(({ path }) => !path || entries.has(path)) ?? [],
    trend: host.model ? trendOf(last?.trend ?? [], open.length, coverage.analysed) : [],
    coverage,
    usage: totalUsage(memory.job.calls),
    calls: memory.job.calls,
    problems,
    notices: [
      ...(fullPrice ? ['Batches are not available here, so ordinary calls were made, at twice the price.'] : []),
      ...(todos.shallow
        ? ['This clone is shallow, so TODOs have no dates and changes may be missing. Run "git fetch --unshallow".']
        : []),
      ...(host.notices ?? []),
      ...(host.model ? codebase.notices : []),
      ...dependencies.notices,
    ],
  });
}
