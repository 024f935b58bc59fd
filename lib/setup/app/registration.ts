/** The App's own record at GitHub. */
import * as z from 'zod';
import type { GitHubApp } from '../../github/client/app.ts';
import { unless } from '../../github/client/errors.ts';

export const Registration = z
  .object({
    slug: z.string(),
    html_url: z.url({ protocol: /^https?$/ }),
    owner: z.object({ login: z.string().optional(), type: z.string().optional() }).nullable(),
    permissions: z.record(z.string(), z.string()),
    events: z.array(z.string()),
  })
  .transform(({ slug, html_url, owner, permissions, events }) => {
    const account = owner?.type === 'Organization' ? `/organizations/${owner.login}` : '';
    const settingsUrl = `${new URL(html_url).origin}${account}/settings/apps/${slug}`;
    return { slug, permissions, events, settingsUrl, installUrl: `${html_url}/installations/new` };
  });
export type Registration = z.infer<typeof Registration>;

const Hook = z.object({ url: z.string().default(''), secret: z.string().nullish() });

export const readRegistration = (app: GitHubApp): Promise<Registration> =>
  app.api.rest('GET /app', {}, { what: 'describe the App', answer: Registration });

/** Nothing if the App's webhook is switched off. */
export const readHook = (app: GitHubApp) =>
  app.api.rest('GET /app/hook/config', {}, { what: 'show the App’s webhook', answer: Hook }).catch(unless(404));

export async function writeHook(app: GitHubApp, url: string, secret: string): Promise<void> {
  // Octokit takes a parameter named `url` for the address of the call, so the body goes as `data`.
  const data = { url, secret, content_type: 'json', insecure_ssl: '0' };
  await app.api.rest('PATCH /app/hook/config', { data }, { what: 'set the App’s webhook', answer: Hook });
}
