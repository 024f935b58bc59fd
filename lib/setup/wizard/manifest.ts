import * as z from 'zod';
import { failureIn } from '../../github/client/answers.ts';
import type { AppKey } from '../../github/client/app.ts';
import { hostOf } from '../../github/client/hosts.ts';
import { proxiedFetch } from '../../network/fetch.ts';
import { eventsFor, permissionsFor } from '../app/needs.ts';
import { type Deployment, SetupError } from '../deployment.ts';

const TIMEOUT_MS = 30_000;

export const Choices = z.object({
  /** Empty for the person's own account. */
  organisation: z
    .string()
    .trim()
    .regex(/^[\w-]{0,39}$/, 'Give the organisation as it is in its address on GitHub, such as "acme".'),
  features: z.array(z.string()),
});
export type Choices = z.infer<typeof Choices>;

const Created = z.object({ id: z.number(), pem: z.string() });

/** Where the browser posts the manifest. */
export function registrationUrl({ githubApiUrl }: Deployment, { organisation }: Choices, state: string): string {
  const account = organisation && `/organizations/${organisation}`;
  return `${hostOf({ apiUrl: githubApiUrl }).serverUrl}${account}/settings/apps/new?state=${state}`;
}

export function manifestOf(deployment: Deployment, { organisation, features }: Choices, redirectUrl: string) {
  return {
    // A name is unique on all of GitHub and has 34 characters at most. GitHub's page lets the user change it.
    name: `Assay ${organisation}`.slice(0, 34).trim(),
    description: 'Reviews pull requests. Every comment carries its evidence.',
    url: `${hostOf({ apiUrl: deployment.githubApiUrl }).serverUrl}/${organisation}`,
    hook_attributes: { url: deployment.webhookUrl, active: true },
    redirect_url: redirectUrl,
    // Only its owner can install a private App. With a list of owners, a stranger's installation is ignored.
    public: (deployment.allowedOwners?.length ?? 0) > 1,
    default_permissions: permissionsFor(features),
    default_events: eventsFor(permissionsFor(features)),
  };
}

/** Trades the code from GitHub's redirect for the new App's key. A code works once, for an hour. */
export async function redeemCode({ githubApiUrl }: Deployment, code: string): Promise<AppKey> {
  const response = await proxiedFetch(`${githubApiUrl}/app-manifests/${encodeURIComponent(code)}/conversions`, {
    method: 'POST',
    headers: { accept: 'application/vnd.github+json', 'user-agent': 'assay-review' },
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((cause: unknown) => {
    throw new SetupError(`${githubApiUrl} could not be reached for the new App's key.`, { cause });
  });
  const data: unknown = await response.json().catch(() => undefined);
  if (response.status === 404) {
    throw new SetupError(
      "GitHub's code was used already, or is over an hour old. Generate a private key in the App's settings, then run: assay setup --app-id ID --private-key FILE",
    );
  }
  const created = Created.safeParse(data).data;
  if (created) return { appId: created.id, privateKey: created.pem };
  const answer = { status: response.status, headers: Object.fromEntries(response.headers), data };
  throw failureIn(answer, 'hand over the new App’s key') ?? new SetupError("GitHub's answer holds no key.");
}
