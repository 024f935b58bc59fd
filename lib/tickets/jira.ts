import * as z from 'zod';
import type { TrackerAccess } from './access.ts';
import { adfToMarkdown } from './adf.ts';
import { accept, ask } from './request.ts';
import { required, type TicketReader } from './tracker.ts';

const Issue = z.object({ fields: z.object({ summary: z.string(), description: z.unknown().optional() }) });
const Tenant = z.object({ cloudId: z.string().regex(/^[\w-]+$/) });

const gatewayOf = (site: string) =>
  /^https:\/\/[\w-]+\.atlassian\.net$/.test(site) ? 'https://api.atlassian.com' : undefined;

export function jiraReader(access: TrackerAccess, signal: AbortSignal): TicketReader {
  const site = required(access, 'jiraUrl').replace(/\/+$/, '');
  const token = required(access, 'jiraToken');
  const gateway = access.jiraGatewayUrl ?? gatewayOf(site);
  // Only Jira Cloud has a gateway. Data Center takes a personal token with no e-mail address, and has no version 3.
  const email = gateway ? required(access, 'jiraEmail') : access.jiraEmail;
  const authorization = email ? `Basic ${Buffer.from(`${email}:${token}`).toString('base64')}` : `Bearer ${token}`;
  const init = { headers: { authorization, accept: 'application/json' }, signal };
  let cloudId: Promise<string | undefined> | undefined;

  return async (id) => {
    const path = `/rest/api/${email ? 3 : 2}/issue/${id}?fields=summary,description`;
    let answer = await ask(site, path, init);
    // A scoped token looks like any other, but works only at the gateway: the site says that the issue does not exist.
    if (gateway && [401, 403, 404].includes(answer.status)) {
      cloudId ??= ask(site, '/_edge/tenant_info', { signal }).then(({ json }) => Tenant.safeParse(json).data?.cloudId);
      const tenant = await cloudId;
      if (tenant) answer = await ask(gateway, `/ex/jira/${tenant}${path}`, init);
    }
    const { summary, description } = accept(answer, Issue).fields;
    const body = typeof description === 'string' ? description : adfToMarkdown(description);
    return { id, title: summary, body, url: `${site}/browse/${id}` };
  };
}
