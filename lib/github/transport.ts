const PROXY_VARIABLES = ['https_proxy', 'HTTPS_PROXY', 'http_proxy', 'HTTP_PROXY'];

/** Node's own fetch ignores the proxy variables, unless it is new enough and told otherwise when it starts. */
export async function fetchForEnvironment(): Promise<typeof fetch> {
  if (!PROXY_VARIABLES.some((name) => process.env[name])) return fetch;
  // In a bundle that is split, a CommonJS package has only its default export.
  const undici = (await import('undici')).default;
  // The agent must come with the fetch of its own version of undici, whose types differ from Node's.
  const dispatcher = new undici.EnvHttpProxyAgent();
  return ((url: string, init: object) => undici.fetch(url, { ...init, dispatcher })) as unknown as typeof fetch;
}
