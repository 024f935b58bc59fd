import type { Config } from '../config/schema.ts';
import { ReviewContext } from '../findings/context.ts';
import type { Report } from '../findings/report.ts';
import { readFailedChecks } from '../github/checks.ts';
import { GitHubError } from '../github/errors.ts';
import { readFates } from '../github/fates.ts';
import { readClosingIssues } from '../github/pull.ts';
import { engineThread, readThreads } from '../github/threads.ts';
import { parseCommand } from '../pipeline/command.ts';
import { trackerAccessFromEnv } from '../tickets/access.ts';
import { fetchTickets } from '../tickets/tickets.ts';
import type { OpenPull } from './review-pull-access.ts';

export const COMMAND = '/review';

/** What GitHub and the trackers know about a pull request. A source that the token cannot read becomes a notice. */
export async function pullContext(
  { github, pull }: OpenPull,
  config: Config,
  previous?: Report,
): Promise<ReviewContext> {
  const notices: string[] = [];
  const without = (what: string) => (error: unknown) => {
    if (!(error instanceof GitHubError)) throw error;
    notices.push(`${what} could not be read. ${error.message}`);
    return [];
  };

  const text = { title: pull.title, body: pull.description, branch: pull.headBranch };
  const [threads, issues, failedChecks, tracked] = await Promise.all([
    readThreads(github, pull),
    readClosingIssues(github, pull).catch(without('Linked issues')),
    readFailedChecks(github, pull).catch(without('CI results')),
    fetchTickets(text, config.tickets, trackerAccessFromEnv(process.env)),
  ]);
  const dismisses = (body: string) => parseCommand(body, COMMAND)?.name === 'dismiss';
  const fates = await readFates(github, pull, threads, dismisses).catch(without('Dismissals'));

  // A thread of ours that the last report has no record of still keeps its point from being made again.
  const remembered = new Set<string | undefined>(previous?.findings.map(({ id }) => id));
  return ReviewContext.parse({
    title: pull.title,
    description: pull.description,
    firstContribution: pull.firstContribution,
    tickets: [...issues, ...tracked.tickets],
    failedChecks,
    threads: threads.filter(({ finding }) => !remembered.has(finding)).map(engineThread),
    dismissed: fates.filter(({ dismissed }) => dismissed).map(({ finding }) => finding),
    notices: [...notices.sort(), ...tracked.notices],
  });
}
