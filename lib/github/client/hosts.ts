const DOT_COM = { serverUrl: 'https://github.com', apiUrl: 'https://api.github.com' };

/** Where one GitHub has its pages and its API. */
export type Host = typeof DOT_COM;

const trimmed = (url: string) => url.replace(/\/+$/, '');

function apiOf(serverUrl: string): string {
  const { protocol, host, origin } = new URL(serverUrl);
  return host === 'github.com' || host.endsWith('.ghe.com') ? `${protocol}//api.${host}` : `${origin}/api/v3`;
}

function serverOf(apiUrl: string): string {
  const { protocol, host, origin, pathname } = new URL(apiUrl);
  return pathname === '/' ? `${protocol}//${host.replace(/^api\./, '')}` : origin;
}

/** Either address gives the other, for github.com, a data-residency tenant and Enterprise Server. */
export function hostOf({ serverUrl, apiUrl }: Partial<Host>): Host {
  if (serverUrl) return { serverUrl: new URL(serverUrl).origin, apiUrl: trimmed(apiUrl ?? apiOf(serverUrl)) };
  return apiUrl ? { serverUrl: serverOf(apiUrl), apiUrl: trimmed(apiUrl) } : DOT_COM;
}
