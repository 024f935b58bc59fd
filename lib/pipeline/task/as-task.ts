import { redact } from '../../secrets/redact.ts';

/** Runs the work of a task's process. `stopped` aborts when ECS tells it to stop. */
export async function asTask(work: (stopped: AbortSignal) => Promise<void>): Promise<void> {
  const stop = new AbortController();
  process.once('SIGTERM', () => stop.abort());
  try {
    await work(stop.signal);
  } catch (error) {
    // Only the stack: the fields of a client's error hold the request that it made.
    console.error(redact(error instanceof Error ? (error.stack ?? error.message) : String(error)));
    process.exitCode = 1;
  }
}
