import * as z from 'zod';
import { ReviewContext } from '../../findings/context.ts';
import { readFailedChecks } from '../../github/checks/ci-results.ts';
import { GitHubError } from '../../github/client/errors.ts';
import { readClosingIssues } from '../../github/pulls/pull.ts';
import { othersThreads } from '../../github/pulls/threads.ts';
import { readReception, verdictsOfPeople } from '../../pull/reception.ts';
import { listOutcomes } from '../../store/outcomes.ts';
import { CONTEXT_PARTS, type ContextPart } from '../../store/runs.ts';
import { TrackerTokens } from '../../tickets/access.ts';
import { fetchTickets } from '../../tickets/tickets.ts';
import { lessonsFrom, RECENT_OUTCOMES } from '../learning/learning.ts';
import { DeploymentError, variable } from '../settings.ts';
import { type Admitted, admitted, type StepContext, StepInput } from '../step.ts';

export const ContextInput = StepInput.extend({ part: z.enum(CONTEXT_PARTS) });

type Part = Partial<ReviewContext>;

/** A source that is down is named in the summary, and the review goes on without it. */
const without =
  (source: string) =>
  (error: unknown): Part => {
    if (!(error instanceof GitHubError || error instanceof DeploymentError)) throw error;
    return { notices: [`${source} could not be read. ${error.message}`] };
  };

function tokensIn(secret: string): TrackerTokens {
  try {
    return TrackerTokens.parse(JSON.parse(secret));
  } catch {
    // The parser's error would quote the secret.
    throw new DeploymentError('The deployment’s trackers secret is not a JSON object of tokens.');
  }
}

async function trackerTickets({ brief: { pull, config }, settings, readSecret }: Admitted): Promise<Part> {
  const { jira, linear, shortcut } = config.tickets;
  if (jira.length + linear.length === 0 && !shortcut) return {};
  const tokens = tokensIn(await readSecret(variable('ASSAY_TRACKERS_SECRET')));
  const text = { title: pull.title, body: pull.description, branch: pull.headBranch };
  return fetchTickets(text, config.tickets, { ...settings.trackers, ...tokens });
}

const SOURCES: Record<ContextPart, (context: Admitted) => Promise<Part>> = {
  // The one source that a review cannot do without: it would repeat what others have said or dismissed.
  async threads({ github, settings, brief }) {
    const reception = await readReception({ github, word: settings.command }, brief.pull, { dismissed: {} });
    return { threads: othersThreads(reception.threads), ...verdictsOfPeople(reception) };
  },
  async tickets(context) {
    const parts = await Promise.all([
      readClosingIssues(context.github, context.brief.pull).then(
        (tickets): Part => ({ tickets }),
        without('Linked issues'),
      ),
      trackerTickets(context).catch(without('Tickets')),
    ]);
    return {
      tickets: parts.flatMap(({ tickets = [] }) => tickets),
      notices: parts.flatMap(({ notices = [] }) => notices),
    };
  },
  checks: ({ github, brief }) =>
    readFailedChecks(github, brief.pull).then((failedChecks) => ({ failedChecks }), without('The results of CI')),
  async lessons({ table, brief: { config, target } }) {
    if (!config.learning.lessons) return {};
    return { lessons: lessonsFrom(await listOutcomes(table, target.repositoryId, RECENT_OUTCOMES)) };
  },
};

/** Reads one source of what is known about the change besides its code. */
export async function gatherContext(step: StepContext, { run, part }: z.infer<typeof ContextInput>): Promise<void> {
  const context = await admitted(step, run);
  await context.files.context(part).write(ReviewContext.parse(await SOURCES[part](context)));
}
