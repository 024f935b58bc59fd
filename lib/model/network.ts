import type { ClientOptions } from '@anthropic-ai/sdk';
import type { Dispatcher, RequestInit } from 'undici';
import { isLoopback } from './addresses.ts';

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

/**
 * The way to the model, where Node's own fetch will not do: it ignores HTTP_PROXY and HTTPS_PROXY, and ends any response
 * that is silent for five minutes. `proxyUrl` comes before those variables, which never apply to this machine.
 */
export async function routeTo(needs: {
  proxyUrl?: string;
  longSilences?: boolean;
}): Promise<Pick<ClientOptions, 'fetch'>> {
  const { proxyUrl, longSilences } = needs;
  const [httpProxy, httpsProxy] = proxyUrl ? [] : [proxyIn('HTTP_PROXY'), proxyIn('HTTPS_PROXY')];
  if (!proxyUrl && !httpProxy && !httpsProxy && !longSilences) return {};

  // In a bundle that is split, a CommonJS package has only its default export.
  const { fetch, Agent, EnvHttpProxyAgent, ProxyAgent } = (await import('undici')).default;
  const patient = { bodyTimeout: 0 };
  const local = proxyUrl ? new ProxyAgent(proxyUrl) : new Agent(patient);
  let remote: Dispatcher | undefined;
  const send = (url: string, init: RequestInit) => {
    if (proxyUrl || isLoopback(new URL(url))) return fetch(url, { ...init, dispatcher: local });
    remote ??= new EnvHttpProxyAgent({ ...patient, httpProxy, httpsProxy });
    return fetch(url, { ...init, dispatcher: remote });
  };
  // An agent must come with the fetch of its own version of undici, whose types differ from Node's.
  return { fetch: send as unknown as ClientOptions['fetch'] };
}
