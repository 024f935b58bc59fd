import * as z from 'zod';
import { GitHubError, GitHubRateLimitError, GitHubUnavailableError } from './errors.ts';

const DEFAULT_WAIT_SECONDS = 60;
const MAX_MESSAGE = 300;
const GRAPHQL_STATUSES: Record<string, number> = {
  FORBIDDEN: 403,
  INSUFFICIENT_SCOPES: 403,
  NOT_FOUND: 404,
  INTERNAL: 500,
  SERVICE_UNAVAILABLE: 503,
};
const ADVICE: Record<number, string> = {
  401: ' Check that the token or the App’s key is right and has not expired.',
  403: ' Check the permissions of the token or the App.',
  404: ' Check the name, and that the token or the App can see the repository.',
};

export interface Answer {
  status: number;
  headers: Record<string, string | number | undefined>;
  data: unknown;
}

const Problem = z.union([
  z.object({ type: z.string().optional(), message: z.string().optional(), code: z.string().optional() }),
  z.string().transform((message) => ({ type: undefined, code: undefined, message })),
]);
const Complaint = z.object({ message: z.string().optional(), errors: z.array(Problem).default([]) });

function waitSeconds({ headers }: Answer): number {
  const asked = Number(headers['retry-after']);
  if (asked >= 0) return asked;
  const untilReset = Math.ceil(Number(headers['x-ratelimit-reset']) - Date.now() / 1000);
  const spent = String(headers['x-ratelimit-remaining']) === '0' && Number.isFinite(untilReset);
  return spent ? Math.max(untilReset, 1) : DEFAULT_WAIT_SECONDS;
}

/** What is wrong with the answer to the call that was to do `what`, if anything. GraphQL reports errors with HTTP 200. */
export function failureIn(answer: Answer, what: string): GitHubError | undefined {
  const { message, errors = [] } = Complaint.safeParse(answer.data).data ?? {};
  const [first] = errors;
  if (answer.status < 400 && !first) return undefined;

  const said = [message, ...errors.map((error) => error.message ?? error.code)].filter(Boolean).join('; ');
  const limited = /rate limit|submitted too quickly/i.test(said) || first?.type?.startsWith('RATE_LIMIT');
  if (limited || answer.status === 429) return new GitHubRateLimitError(what, waitSeconds(answer));

  const crashed = /^Something went wrong/.test(said);
  const status = answer.status >= 400 ? answer.status : (GRAPHQL_STATUSES[first?.type ?? ''] ?? (crashed ? 500 : 422));
  const cause = said.slice(0, MAX_MESSAGE).replace(/\.$/, '') || 'no reason given';
  return status >= 500
    ? new GitHubUnavailableError(`GitHub failed to ${what} (${status}: ${cause}). Try again later.`, status)
    : new GitHubError(`GitHub refused to ${what} (${status}: ${cause}).${ADVICE[status] ?? ''}`, status);
}
