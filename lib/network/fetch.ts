import type { Dispatcher, RequestInit as UndiciInit } from 'undici';
import { isLoopback } from './loopback.ts';

/** No client can be made from what this machine was given. The message is fit for a pull request. */
export class ConnectionSetupError extends Error {
  override name = 'ConnectionSetupError';
}

/** Read as curl reads it, which takes a bare `host:port` too. */
function proxyIn(name: 'HTTP_PROXY' | 'HTTPS_PROXY'): string {
  const value = (process.env[name.toLowerCase()] || process.env[name] || '').trim();
  const url = !value || value.includes('://') ? value : `http://${value}`;
  if (!url || URL.canParse(url)) return url;
  // Not its value, which may hold a password.
  throw new ConnectionSetupError(`${name} is not the address of a proxy. Write it as http://HOST:PORT.`);
}

/** Kept, so that their connections are used again. */
const dispatchers = new Map<string, Dispatcher>();

/**
 * A fetch for where Node's own will not do: that ignores HTTP_PROXY and HTTPS_PROXY, and ends any response that is silent
 * for five minutes. `proxyUrl` comes before those variables, which never apply to this machine.
 */
export async function fetchFor(needs: { proxyUrl?: string; longSilences?: boolean } = {}): Promise<typeof fetch> {
  const { proxyUrl, longSilences } = needs;
  const [httpProxy, httpsProxy] = proxyUrl ? [] : [proxyIn('HTTP_PROXY'), proxyIn('HTTPS_PROXY')];
  if (!proxyUrl && !httpProxy && !httpsProxy && !longSilences) return fetch;

  // In a bundle that is split, a CommonJS package has only its default export.
  const undici = (await import('undici')).default;
  function create(direct: boolean): Dispatcher {
    if (proxyUrl) return new undici.ProxyAgent(proxyUrl);
    const patient = { bodyTimeout: 0 };
    return direct ? new undici.Agent(patient) : new undici.EnvHttpProxyAgent({ ...patient, httpProxy, httpsProxy });
  }
  const send = (url: string, init?: UndiciInit) => {
    const direct = isLoopback(new URL(url));
    const route = JSON.stringify([proxyUrl, httpProxy, httpsProxy, direct]);
    const dispatcher = dispatchers.get(route) ?? create(direct);
    dispatchers.set(route, dispatcher);
    return undici.fetch(url, { ...init, dispatcher });
  };
  // An agent must come with the fetch of its own version of undici, whose types differ from Node's.
  return send as unknown as typeof fetch;
}

/** `fetch`, through the environment's proxy if there is one. */
export const proxiedFetch: typeof fetch = async (url, init) => (await fetchFor())(url, init);
