import { sign } from '@octokit/webhooks-methods';
import type { GitHubApp } from '../../github/client/app.ts';
import { proxiedFetch } from '../../network/fetch.ts';
import { count } from '../../report/wording.ts';
import { listDeliveries } from '../app/deliveries.ts';
import { type Registration, readHook } from '../app/registration.ts';
import type { Deployment } from '../deployment.ts';
import { type Diagnosis, fault, ok, warning } from './result.ts';

/** As long as GitHub waits. */
const TIMEOUT_MS = 10_000;
const DAY_MS = 86_400_000;
const MOST_PAGES = 3;
const SET_HOOK = 'Run "assay setup", which gives the App the address and the secret of this deployment.';
const READ_LOG = "Read the log of the stack's webhook function in CloudWatch.";

/** A signed ping, which starts no run. */
export async function checkEndpoint({ webhookUrl, readSecret }: Deployment): Promise<Diagnosis> {
  const body = '{}';
  const signature = await sign(await readSecret('WebhookSecret'), body);
  const headers = { 'content-type': 'application/json', 'x-github-event': 'ping', 'x-hub-signature-256': signature };
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await proxiedFetch(webhookUrl, { method: 'POST', headers, body, signal }).catch(() => undefined);
  await response?.body?.cancel();
  if (!response) return fault(`${webhookUrl} does not answer.`, "Check this machine's network, then deploy again.");
  if (response.ok) return ok(`${webhookUrl} accepts a signed ping.`);
  const mend = response.status === 401 ? 'If you have just changed the webhook secret, wait a minute.' : READ_LOG;
  return fault(`${webhookUrl} answers a signed ping with ${response.status}.`, mend);
}

export async function checkHook({ webhookUrl }: Deployment, app: GitHubApp, { settingsUrl }: Registration) {
  const hook = await readHook(app);
  if (!hook) return fault("The App's webhook is off.", `Tick "Active" at ${settingsUrl}, then run "assay setup".`);
  if (hook.url !== webhookUrl)
    return fault(`The App delivers to ${hook.url || 'no address'}, not to this deployment.`, SET_HOOK);
  return hook.secret
    ? ok('The App delivers to this deployment.')
    : fault('The App does not sign its deliveries.', SET_HOOK);
}

export async function checkDeliveries(app: GitHubApp, { settingsUrl }: Registration): Promise<Diagnosis> {
  const { deliveries, complete } = await listDeliveries(app, Date.now() - DAY_MS, MOST_PAGES);
  const [newest] = deliveries;
  if (!newest) return ok('None lately. Open a pull request to cause one.');
  const recent = `${count(deliveries.length, 'delivery', 'deliveries')} ${complete ? 'in the last day' : 'lately'}`;
  const failed = deliveries.filter(({ arrived }) => !arrived);
  const status = failed[0]?.latest.status_code;
  if (status === undefined) return ok(`${recent}, none lost.`);

  const detail = `Of ${recent}, ${failed.length} did not arrive. The last got ${status || 'no answer'}.`;
  const again = `Assay asks for them again for about 17 hours; to do it now, see ${settingsUrl}/advanced.`;
  if (newest.arrived) return warning(detail, `Later ones did arrive. ${again}`);
  // GitHub never shows its copy of the secret, so only this reveals a wrong one.
  return fault(detail, `${status === 401 ? `The App has another webhook secret. ${SET_HOOK}` : READ_LOG} ${again}`);
}
