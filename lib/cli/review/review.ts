import { loadConfigFile } from '../../config/disk.ts';
import { ConfigError, type LoadedConfig, loadConfig, snapshotReader } from '../../config/load.ts';
import { messageOf } from '../../errors/message.ts';
import type { Severity } from '../../findings/finding.ts';
import { failedReport, Report } from '../../findings/report.ts';
import { leavesCodeUnread, tripsGate } from '../../findings/standing.ts';
import { loadChange, type Range, resolveRange } from '../../repo/change/change.ts';
import type { ChangedFile } from '../../repo/change/changed-files.ts';
import type { Repository } from '../../repo/repository.ts';
import { review } from '../../review/review.ts';
import { EXIT, isUsageError, UsageError } from '../exit.ts';
import { readJsonFile } from '../io/json-file.ts';
import { checkOutput, writeOutput } from '../io/output.ts';
import { inRepository } from '../io/repository.ts';
import { adviceOnLimits, localNotices } from './advice.ts';
import { type HostOptions, withSandbox } from './host.ts';
import { localContext } from './local-context.ts';
import { type ReportFormat, renderReport } from './render-report.ts';

export interface ReviewOptions extends HostOptions {
  repo?: string;
  base?: string;
  head?: string;
  staged?: boolean;
  config?: string;
  format: ReportFormat;
  output?: string;
  failOn?: Severity;
  maxCost?: number;
  timeout?: number;
  runCode?: boolean;
  previous?: string;
}

/** The base branch's configuration, or the file named, with the flags on top. */
export async function configFor(
  range: Range,
  options: Pick<ReviewOptions, 'config' | 'maxCost' | 'timeout' | 'failOn'>,
): Promise<LoadedConfig> {
  const loaded = await (options.config ? loadConfigFile(options.config) : loadConfig(snapshotReader(range.trusted)));
  const { limits } = loaded.config;
  limits.maxCostUsd = options.maxCost ?? limits.maxCostUsd;
  limits.timeoutSeconds = options.timeout ?? limits.timeoutSeconds;
  loaded.config.gate = options.failOn ?? loaded.config.gate;
  return loaded;
}

/** A confirmed finding outranks an incomplete review, so that a script which tolerates outages still stops for it. */
export function statusOf(report: Report, failOn: Severity | undefined): number {
  if (failOn && tripsGate(report, failOn)) return EXIT.findings;
  return report.status === 'complete' && !(failOn && leavesCodeUnread(report)) ? EXIT.done : EXIT.incomplete;
}

async function reviewLocally(
  repo: Repository,
  options: ReviewOptions,
): Promise<{ report: Report; files: ChangedFile[] }> {
  const previous = options.previous
    ? await readJsonFile(options.previous, Report, 'a report of "assay review --format json"')
    : undefined;
  let range: Range | undefined;
  try {
    const { head, staged, output } = options;
    const base = options.base ?? (staged ? 'HEAD' : await repo.defaultBranch());
    range = await resolveRange(repo, { base, head, staged }, [output ?? [], options.previous ?? []].flat());
    const { config, notices } = await configFor(range, options).catch((cause: unknown) => {
      if (options.config || !(cause instanceof ConfigError)) throw cause;
      throw new UsageError(`${cause.message}\nThat is the file as it is on ${base}. To use another, pass --config.`, {
        cause,
      });
    });
    const [change, context] = await Promise.all([loadChange(range, config.ignore), localContext(range, config, head)]);
    context.notices.push(...notices, ...(await localNotices(change, { ...options, base }, previous)));
    const request = { change, config, context, previous };
    return { report: await withSandbox(request, options, (host) => review(request, host)), files: change.files };
  } catch (error) {
    if (isUsageError(error)) throw error;
    return { report: failedReport(range?.base.id ?? '', range?.headCommit ?? null, messageOf(error)), files: [] };
  }
}

/** `assay review`. Returns the exit status. */
export async function runReview(options: ReviewOptions): Promise<number> {
  const timed = { ...options, startedAt: Date.now() };
  await checkOutput(options.output);
  const { report, files } = await inRepository(options.repo ?? '.', (repo) => reviewLocally(repo, timed));
  await writeOutput(await renderReport(report, files, options), options.output);
  for (const advice of adviceOnLimits(report)) process.stderr.write(`${advice}\n`);
  return statusOf(report, options.failOn);
}
