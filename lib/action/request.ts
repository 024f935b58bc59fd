import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Config } from '../config/schema.ts';
import { messageOf } from '../errors/message.ts';
import type { ReviewContext } from '../findings/context.ts';
import { engineThread } from '../github/pulls/threads.ts';
import { ciResults, joinedLists, linkedIssues, ticketText } from '../pull/context.ts';
import { readReception, verdictsOfPeople } from '../pull/reception.ts';
import { loadChange, resolveRange } from '../repo/change/change.ts';
import { clonePull } from '../repo/clone.ts';
import type { Repository } from '../repo/repository.ts';
import type { ReviewRequest } from '../review/host.ts';
import { trackerAccessFromEnv } from '../tickets/access.ts';
import { fetchTickets } from '../tickets/tickets.ts';
import type { TokenHost } from './host.ts';

/** Adds what GitHub and the trackers know. */
export async function gatherContext(host: TokenHost, config: Config, known: ReviewContext): Promise<ReviewContext> {
  const { github, pull, state, record } = host;
  const [reception, issues, checks, tracked] = await Promise.all([
    readReception(host, pull, state),
    linkedIssues(github, pull),
    ciResults(github, pull),
    fetchTickets(ticketText(pull), config.tickets, trackerAccessFromEnv(process.env)),
  ]);
  // A thread of ours that the last report has no record of still keeps its point from being made again.
  const remembered = new Set<string | undefined>(record.memory?.report.findings.map(({ id }) => id));
  const threads = reception.threads.filter(({ finding }) => !remembered.has(finding)).map(engineThread);
  return { ...known, ...joinedLists([{ threads }, verdictsOfPeople(reception), checks, issues, tracked, known]) };
}

/** Gives `use` a clone of `url`, and removes it afterwards. */
export async function withClone<Result>(
  url: string,
  { limits: { timeoutSeconds: seconds } }: Config,
  clone: (dir: string, signal: AbortSignal) => Promise<Repository>,
  use: (repo: Repository) => Promise<Result>,
): Promise<Result> {
  const dir = await mkdtemp(join(tmpdir(), 'assay-pull-'));
  const signal = AbortSignal.timeout(Math.ceil(seconds * 1000));
  try {
    const repo = await clone(dir, signal).catch((cause: unknown) => {
      const why = signal.aborted ? `It took more than ${seconds} s.` : messageOf(cause);
      throw new Error(`${url} could not be cloned. ${why}`, { cause });
    });
    return await use(repo).finally(() => repo.close());
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}

/** Clones the pull request, and gives `use` all that the engine needs to know. */
export function withRequest<Result>(
  { pull, token, record }: TokenHost,
  { config, context }: Pick<ReviewRequest, 'config' | 'context'>,
  use: (request: ReviewRequest) => Promise<Result>,
): Promise<Result> {
  const clone = (dir: string, signal: AbortSignal) => clonePull(dir, { ...pull, url: pull.cloneUrl, token }, signal);
  return withClone(pull.cloneUrl, config, clone, async (repo) => {
    const change = await loadChange(await resolveRange(repo, pull), config.ignore);
    return use({ change, config, context, previous: record.memory?.report });
  });
}
