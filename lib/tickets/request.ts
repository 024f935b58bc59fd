import { setTimeout as sleep } from 'node:timers/promises';
import type * as z from 'zod';
import { proxiedFetch } from '../network/fetch.ts';

const MAX_ANSWER_BYTES = 2 * 1024 * 1024;
const MAX_RETRY_SECONDS = 3;
const PASSING = [429, 502, 503, 504];

/** Its message ends a notice, so it never holds a token, a host or a tracker's own words. */
export class TrackerError extends Error {
  override name = 'TrackerError';
}

export interface Answer {
  status: number;
  /** Undefined if the body is not JSON. */
  json: unknown;
}

async function jsonOf(response: Response): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of response.body ?? []) {
    bytes += chunk.length;
    if (bytes > MAX_ANSWER_BYTES) throw new TrackerError(`the answer is over ${MAX_ANSWER_BYTES / 2 ** 20} MiB`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    return undefined;
  }
}

/** Asks once more after a fault that soon passes. A redirect is not followed, because the token would go with it. */
export async function ask(base: string, path: string, init: RequestInit & { signal: AbortSignal }): Promise<Answer> {
  const send = () => proxiedFetch(base.replace(/\/+$/, '') + path, { ...init, redirect: 'manual' });
  try {
    let response = await send();
    const wait = Number(response.headers.get('retry-after') ?? 0.5);
    if (PASSING.includes(response.status) && wait <= MAX_RETRY_SECONDS) {
      await response.body?.cancel();
      await sleep(wait * 1000, undefined, { signal: init.signal });
      response = await send();
    }
    return { status: response.status, json: await jsonOf(response) };
  } catch (cause) {
    if (cause instanceof TrackerError) throw cause;
    const reason = init.signal.aborted ? 'it did not answer in time' : 'it cannot be reached. Check its address';
    throw new TrackerError(reason, { cause });
  }
}

function reasonFor(status: number): string {
  if (status === 401 || status === 403) return `it refused the token (HTTP ${status}). Check that it is still valid`;
  if (status === 404) return 'there is no such ticket, or the token may not see it';
  if (status === 429) return 'its rate limit is reached';
  return status >= 300 && status < 400 ? 'it redirects elsewhere. Check its address' : `it answered HTTP ${status}`;
}

/** The body of a successful answer. */
export function accept<Body>({ status, json }: Answer, schema: z.ZodType<Body>): Body {
  if (status !== 200) throw new TrackerError(reasonFor(status));
  const { data } = schema.safeParse(json);
  if (data === undefined) throw new TrackerError('the answer is not a ticket. Check its address');
  return data;
}
