import { Wallet } from '../budget/wallet.ts';
import type { Config } from '../config/schema.ts';
import type { ReviewHost } from '../review/host.ts';
import { modelFromEnvironment } from './model.ts';
import { showProgress } from './progress.ts';

/** Gives `work` this machine as its host, and shows its progress. The first Ctrl-C ends it as the deadline would. */
export async function withHost<Result>(
  { models, paths, limits }: Config,
  options: { model: boolean },
  work: (host: ReviewHost) => Promise<Result>,
): Promise<Result> {
  const names = [...Object.values(models), ...paths].flatMap(({ model }) => model ?? []);
  const model = options.model ? modelFromEnvironment(names) : undefined;

  const interrupted = new AbortController();
  const interrupt = () => interrupted.abort();
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  const deadline = setTimeout(
    () => interrupted.abort(new DOMException('The time limit was reached.', 'TimeoutError')),
    limits.timeoutSeconds * 1000,
  );
  const { onProgress, stop } = showProgress();
  try {
    return await work({ model, wallet: new Wallet(limits.maxCostUsd), signal: interrupted.signal, onProgress });
  } finally {
    stop();
    clearTimeout(deadline);
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
