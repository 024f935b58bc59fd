import { unescape as unescapeUrl } from 'node:querystring';
import { proxiedFetch } from '../network/fetch.ts';
import { DependencyError } from './locked.ts';
import type { Registries } from './registries.ts';

export const MAX_ARCHIVE_BYTES = 64 * 1024 * 1024;
const MAX_REDIRECTS = 4;
const PATIENCE_MS = 60_000;

/** Gets an address that is relative to one registry, or that the registry itself gave. Undefined if it has no such thing. */
export type Download = (address: string) => Promise<{ bytes: Buffer; url: string } | undefined>;

async function bodyOf(response: Response): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (Math.max(size, Number(response.headers.get('content-length'))) > MAX_ARCHIVE_BYTES)
      throw new DependencyError(`Its archive is larger than ${MAX_ARCHIVE_BYTES / 1024 / 1024} MiB.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** No message names the registry, since the model may repeat it on the pull request. */
export function downloadsFrom(registry: URL, logins: Registries['logins'], lifetime: AbortSignal): Download {
  const { username, password, host, pathname, origin } = registry;
  const login = username
    ? `Basic ${Buffer.from(unescapeUrl(`${username}:${password}`)).toString('base64')}`
    : Object.entries(logins ?? {})
        .sort(([a], [b]) => b.length - a.length)
        .find(([start]) => `//${host}${pathname}`.startsWith(start))?.[1];

  async function get(url: URL, redirects: number, signal: AbortSignal): ReturnType<Download> {
    // Public registries keep their files on other hosts. Those get no login.
    const isOwn = url.origin === origin;
    if ((!isOwn && url.protocol !== 'https:') || redirects > MAX_REDIRECTS)
      throw new DependencyError('The registry pointed to an address that is not followed.');
    const headers: Record<string, string> = isOwn && login ? { authorization: login } : {};
    const response = await proxiedFetch(url.origin + url.pathname + url.search, {
      headers,
      redirect: 'manual',
      signal,
    });
    if (response.ok) return { bytes: await bodyOf(response), url: url.href };
    await response.body?.cancel();
    const next = response.status < 400 && response.headers.get('location');
    if (next) return get(new URL(next, url), redirects + 1, signal);
    if (response.status === 404 || response.status === 410) return undefined;
    throw new DependencyError(`The registry answered with status ${response.status}.`);
  }

  return (address) =>
    get(new URL(address, registry), 0, AbortSignal.any([lifetime, AbortSignal.timeout(PATIENCE_MS)])).catch((cause) => {
      throw cause instanceof DependencyError ? cause : new DependencyError('The registry did not answer.', { cause });
    });
}
