import { type Runtime, TokenHost } from '../../action/host.ts';
import { type PullResult, reviewPull } from '../../action/review.ts';
import { loadConfigFile } from '../../config/disk.ts';
import { ConfigError, type LoadedConfig } from '../../config/load.ts';
import type { Config } from '../../config/schema.ts';
import { failedReport } from '../../findings/report.ts';
import type { GitHub } from '../../github/client/client.ts';
import { GitHubError } from '../../github/client/errors.ts';
import type { Pull } from '../../github/pulls/pull.ts';
import { PLAIN_REVIEW } from '../../pull/admission/decision.ts';
import { readConfig } from '../../pull/host.ts';
import { oneLine } from '../../report/plain-text.ts';
import { EXIT, isUsageError, UsageError } from '../exit.ts';
import { checkOutput, writeOutput } from '../io/output.ts';
import { withHost, withSandbox } from '../review/host.ts';
import { renderReport } from '../review/render-report.ts';
import { type ReviewOptions, statusOf } from '../review/review.ts';
import { openPull } from './access.ts';

type Flags = Pick<ReviewOptions, 'config' | 'maxCost' | 'timeout'> & { failOn?: Config['gate'] };

/** The configuration that rules the pull request, or the file named, with the flags on top. */
export async function configWith(flags: Flags, github: GitHub, pull: Pull): Promise<LoadedConfig | ConfigError> {
  const loaded = await (flags.config ? loadConfigFile(flags.config) : readConfig(github, pull));
  if (loaded instanceof ConfigError) return loaded;
  const { config } = loaded;
  config.gate = flags.failOn ?? config.gate;
  config.limits.maxCostUsd = flags.maxCost ?? config.limits.maxCostUsd;
  config.limits.timeoutSeconds = flags.timeout ?? config.limits.timeoutSeconds;
  return loaded;
}

export function localRuntime(options: Pick<ReviewOptions, 'model' | 'runCode'>): Runtime {
  const timed = { ...options, startedAt: Date.now() };
  return {
    withHost: (config, work) => withHost(config, timed, work),
    withSandbox: (request, work) => withSandbox(request, timed, work),
    isUsageError,
  };
}

async function reviewAt(address: string, options: ReviewOptions & { post?: boolean }): Promise<PullResult> {
  const open = await openPull(address);
  const host = await TokenHost.open(open, { ...options, configOf: (pull) => configWith(options, open.github, pull) });
  const loaded = await host.configOf(open.pull);
  if (loaded instanceof ConfigError) throw loaded;
  return reviewPull(host, localRuntime(options), { loaded, wish: PLAIN_REVIEW, provisional: !options.model });
}

/** `assay review PULL_REQUEST_URL`. Returns the exit status. */
export async function runPullReview(address: string, options: ReviewOptions & { post?: boolean }): Promise<number> {
  const local = (['repo', 'base', 'head', 'staged', 'previous'] as const).find((name) => options[name] !== undefined);
  if (local) throw new UsageError(`--${local} is for a local change. Leave it out, or leave out the pull request.`);
  await checkOutput(options.output);

  const { report, files, posting } = await reviewAt(address, options).catch((error: unknown): PullResult => {
    if (!(error instanceof GitHubError)) throw error;
    return { report: failedReport('', null, error.message), files: [] };
  });
  await writeOutput(await renderReport(report, files, options), options.output);
  if (posting)
    process.stderr.write(`${posting.state === 'posted' ? `Posted: ${posting.url}` : oneLine(posting.notice)}\n`);
  // A review that GitHub failed to take is incomplete. One that a read-only token cannot post is not.
  const status = statusOf(report, options.failOn);
  return status === EXIT.done && posting?.state === 'failed' ? EXIT.incomplete : status;
}
