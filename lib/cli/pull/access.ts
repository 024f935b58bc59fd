import * as z from 'zod';
import type { OpenPull } from '../../action/host.ts';
import { GitHub } from '../../github/client/client.ts';
import { hasStatus } from '../../github/client/errors.ts';
import { hostOf } from '../../github/client/hosts.ts';
import { readPull } from '../../github/pulls/pull.ts';
import { parsePullUrl } from '../../github/refs.ts';
import { UsageError } from '../exit.ts';

/** One wait of the usual minute. Nothing would run the command again. */
const PATIENCE_MS = 90_000;

const Url = z.url({ protocol: /^https?$/, error: 'must be a URL that starts with https://' }).optional();
const Environment = z.object({
  GITHUB_TOKEN: z
    .string({ error: 'is not set. Set it to a token that can read the repository' })
    .regex(/^[!-~]+$/, 'must be one word of plain characters'),
  GITHUB_SERVER_URL: Url,
  GITHUB_API_URL: Url,
});

/** The GitHub that the environment names. */
export function connect(): { github: GitHub; token: string; serverUrl: string } {
  const given = Object.keys(Environment.shape).map((name) => [name, process.env[name]?.trim() || undefined]);
  const parsed = Environment.safeParse(Object.fromEntries(given));
  if (!parsed.success) {
    throw new UsageError(parsed.error.issues.map(({ path, message }) => `${path.join('.')} ${message}.`).join('\n'));
  }

  const { GITHUB_TOKEN: token, GITHUB_SERVER_URL, GITHUB_API_URL } = parsed.data;
  const { serverUrl, apiUrl } = hostOf({ serverUrl: GITHUB_SERVER_URL, apiUrl: GITHUB_API_URL });
  return { github: new GitHub(token, { apiUrl, patienceMs: PATIENCE_MS }), token, serverUrl };
}

/** Reads the pull request at `address`. The token goes to the host that the environment names, whatever the address says. */
export async function openPull(address: string): Promise<OpenPull> {
  const ref = parsePullUrl(address.trim());
  if (!ref)
    throw new UsageError(
      'Give the address of a pull request, such as https://github.com/OWNER/REPO/pull/12. For a local change, name a folder with --repo and branches with --base and --head.',
    );
  const { github, token, serverUrl } = connect();
  if (ref.origin !== serverUrl) {
    throw new UsageError(
      `The pull request is on ${ref.origin}, but GITHUB_TOKEN is for ${serverUrl}, so it was not sent. If the token belongs to ${ref.origin}, set GITHUB_SERVER_URL to that.`,
    );
  }
  const pull = await readPull(github, ref).catch((cause: unknown) => {
    throw hasStatus(cause, 401, 403, 404) ? new UsageError(cause.message, { cause }) : cause;
  });
  return { github, token, pull: { ...pull, cloneUrl: `${serverUrl}/${ref.owner}/${ref.repo}.git` } };
}
