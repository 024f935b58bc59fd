import { loadConfigFile } from '../config/disk.ts';
import { type LoadedConfig, loadConfig, snapshotReader } from '../config/load.ts';
import { loadChange, type Range, resolveRange } from '../repo/change.ts';
import type { ChangedFile } from '../repo/changed-files.ts';
import { Repository } from '../repo/repository.ts';
import { tripsGate } from '../report/outcome.ts';
import type { Severity } from '../review/finding.ts';
import type { ReviewRequest } from '../review/host.ts';
import { failedReport, Report } from '../review/report.ts';
import { review } from '../review/review.ts';
import { EXIT, isUsageError, messageOf } from './exit.ts';
import { withHost } from './host.ts';
import { readJsonFile } from './json-file.ts';
import { localContext } from './local-context.ts';
import { checkOutput, writeOutput } from './output.ts';
import { type ReportFormat, renderReport } from './render-report.ts';

export interface ReviewOptions {
  repo?: string;
  base?: string;
  head?: string;
  config?: string;
  format: ReportFormat;
  output?: string;
  failOn?: Severity;
  maxCost?: number;
  timeout?: number;
  model: boolean;
  runCode?: boolean;
  previous?: string;
}

/** The base branch's configuration, or the file named, with the flags on top. */
export async function configFor(
  range: Range,
  options: Pick<ReviewOptions, 'config' | 'maxCost' | 'timeout'>,
): Promise<LoadedConfig> {
  const loaded = await (options.config ? loadConfigFile(options.config) : loadConfig(snapshotReader(range.trusted)));
  const { limits } = loaded.config;
  limits.maxCostUsd = options.maxCost ?? limits.maxCostUsd;
  limits.timeoutSeconds = options.timeout ?? limits.timeoutSeconds;
  return loaded;
}

export const reviewHere = (
  request: ReviewRequest,
  options: Pick<ReviewOptions, 'model' | 'runCode'>,
): Promise<Report> =>
  withHost(request.config, options, async (host) =>
    options.runCode && host.model
      ? (await import('./run-code.ts')).reviewRunningCode(request, host)
      : review(request, host),
  );

/** A confirmed finding outranks an incomplete review, so that a script which tolerates outages still stops for it. */
export function statusOf(report: Report, failOn: Severity | undefined): number {
  if (failOn && tripsGate(report, failOn)) return EXIT.findings;
  return report.status === 'complete' ? EXIT.done : EXIT.incomplete;
}

async function reviewRange(range: Range, options: ReviewOptions): Promise<{ report: Report; files: ChangedFile[] }> {
  const previous = options.previous
    ? await readJsonFile(options.previous, Report, 'a report of "assay review --format json"')
    : undefined;
  const { config, notices } = await configFor(range, options);
  try {
    const [change, context] = await Promise.all([
      loadChange(range, config.ignore),
      localContext(range, config, options.head),
    ]);
    context.notices.push(...notices);
    return { report: await reviewHere({ change, config, context, previous }, options), files: change.files };
  } catch (error) {
    if (isUsageError(error)) throw error;
    return { report: failedReport(range.base.id, range.headCommit, messageOf(error)), files: [] };
  }
}

/** `assay review`. Returns the exit status. */
export async function runReview(options: ReviewOptions): Promise<number> {
  const repo = await Repository.open(options.repo ?? '.');
  try {
    await checkOutput(options.output);
    const { report, files } = await reviewRange(await resolveRange(repo, options), options);
    await writeOutput(await renderReport(report, files, options), options.output);
    return statusOf(report, options.failOn);
  } finally {
    await repo.close();
  }
}
