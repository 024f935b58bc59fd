import { type ChildProcess, fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { GitError, type GitOptions, runGit } from '../../../repo/git.ts';

type Options = Omit<GitOptions, 'signal'>;
type Question = { id: number; dir: string; args: string[]; options: Options };
type Answer = { id: number; output?: Buffer; problem?: string };

/** Below this, a process starts git quickly enough by itself. */
const LARGE_BYTES = 400 * 2 ** 20;

const waiting = new Map<number, (answer: Answer) => void>();
let runner: ChildProcess | undefined;
let asked = 0;

function startRunner(): ChildProcess {
  const child = fork(fileURLToPath(import.meta.url), { execArgv: [], serialization: 'advanced', stdio: 'ignore' });
  child.on('message', (answer: Answer) => waiting.get(answer.id)?.(answer));
  child.on('disconnect', () => {
    runner = undefined;
    for (const [id, settle] of waiting) settle({ id, problem: 'The process that runs git has ended.' });
  });
  child.unref();
  return child;
}

/**
 * Runs git from a small process, which ends with this one. Starting a program takes time in proportion to the memory
 * of its parent, and that of a deployment holds every function.
 */
export function runGitAside(dir: string, args: string[], options: Options = {}): Promise<Buffer> {
  if (process.memoryUsage.rss() < LARGE_BYTES) return runGit(dir, args, options);
  const id = ++asked;
  runner ??= startRunner();
  const { channel } = runner;
  channel?.ref();
  runner.send({ id, dir, args, options } satisfies Question);
  return new Promise((resolve, reject) => {
    waiting.set(id, ({ output, problem = '' }) => {
      waiting.delete(id);
      if (waiting.size === 0) channel?.unref();
      if (output) resolve(output);
      else reject(new GitError(problem));
    });
  });
}

if (import.meta.main) {
  process.on('message', async ({ id, dir, args, options }: Question) => {
    const answer = await runGit(dir, args, options).then(
      (output) => ({ id, output }),
      (error: Error) => ({ id, problem: error.message }),
    );
    if (process.connected) process.send?.(answer satisfies Answer);
  });
}
