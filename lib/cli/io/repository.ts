import { rmSync } from 'node:fs';
import { messageOf } from '../../errors/message.ts';
import { Repository } from '../../repo/repository.ts';
import { UsageError } from '../exit.ts';

/** Opens a repository for `work`. However the process ends, the scratch copy of uncommitted files goes with it. */
export async function inRepository<Result>(dir: string, work: (repo: Repository) => Promise<Result>): Promise<Result> {
  const repo = await Repository.open(dir).catch((cause: unknown) => {
    throw new UsageError(messageOf(cause), { cause });
  });
  const tidy = () => rmSync(repo.scratchDir, { recursive: true, force: true, maxRetries: 3 });
  const die = (signal: NodeJS.Signals) => {
    // Another listener means that the work will end by itself, with a result.
    if (process.listenerCount(signal) > 1) return;
    tidy();
    process.off(signal, die);
    process.kill(process.pid, signal);
  };
  process.prependListener('SIGINT', die).prependListener('SIGTERM', die).on('exit', tidy);
  try {
    return await work(repo);
  } finally {
    await repo.close();
    process.off('SIGINT', die).off('SIGTERM', die).off('exit', tidy);
  }
}
