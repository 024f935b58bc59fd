/** Gives `work` a signal that the first Ctrl-C or SIGTERM aborts, and so does the end of `limitMs`. */
export async function stoppable<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
  limitMs?: number,
): Promise<Result> {
  const stopped = new AbortController();
  const interrupt = () => stopped.abort();
  const expire = () => stopped.abort(new DOMException('The time limit was reached.', 'TimeoutError'));
  const deadline = limitMs === undefined ? undefined : setTimeout(expire, Math.max(0, limitMs));
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    return await work(stopped.signal);
  } finally {
    clearTimeout(deadline);
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
