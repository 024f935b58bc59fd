import { Wallet } from '../../budget/wallet.ts';
import { type Config, modelsOf } from '../../config/schema.ts';
import { machineRegistries } from '../../dependencies/dependencies.ts';
import type { ReviewHost, ReviewRequest } from '../../review/host.ts';
import { modelFromEnvironment } from '../io/model.ts';
import { stoppable } from '../io/stoppable.ts';
import { showProgress } from './progress.ts';

export interface HostOptions {
  model: boolean;
  /** When the time limit began to run, if not now. */
  startedAt?: number;
}

/** Gives `work` this machine as its host, and shows its progress. The first Ctrl-C ends it as the deadline would. */
export async function withHost<Result>(
  config: Config,
  options: HostOptions,
  work: (host: ReviewHost) => Promise<Result>,
): Promise<Result> {
  const { maxCostUsd, timeoutSeconds } = config.limits;
  const model = options.model ? modelFromEnvironment(modelsOf(config)) : undefined;
  const registries = machineRegistries(process.env);
  const usedMs = Date.now() - (options.startedAt ?? Date.now());
  const { onProgress, stop } = showProgress();
  return stoppable(
    (signal) => work({ model, wallet: new Wallet(maxCostUsd), signal, onProgress, registries }),
    timeoutSeconds * 1000 - usedMs,
  ).finally(stop);
}

/** The same, with a sandbox for the change if `runCode` is set. */
export const withSandbox = <Result>(
  request: ReviewRequest,
  options: HostOptions & { runCode?: boolean },
  work: (host: ReviewHost) => Promise<Result>,
): Promise<Result> =>
  withHost(request.config, options, async (host) =>
    options.runCode ? (await import('./run-code.ts')).runningCode(request, host, work) : work(host),
  );
