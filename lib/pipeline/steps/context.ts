import * as z from 'zod';
import { ReviewContext } from '../../findings/context.ts';
import { othersThreads } from '../../github/pulls/threads.ts';
import { ciResults, joinedLists, linkedIssues, ticketText } from '../../pull/context.ts';
import { readReception, verdictsOfPeople } from '../../pull/reception.ts';
import { lessonsFrom, RECENT_OUTCOMES } from '../../store/learning.ts';
import { listOutcomes } from '../../store/outcomes.ts';
import { CONTEXT_PARTS, type ContextPart } from '../../store/runs.ts';
import { TrackerTokens } from '../../tickets/access.ts';
import { fetchTickets } from '../../tickets/tickets.ts';
import { DeploymentError, variable } from '../settings.ts';
import { type Admitted, admitted, type StepContext, StepInput } from '../step.ts';

export const ContextInput = StepInput.extend({ part: z.enum(CONTEXT_PARTS) });

type Part = Partial<ReviewContext>;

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
  return fetchTickets(ticketText(pull), config.tickets, { ...settings.trackers, ...tokens });
}

const SOURCES: Record<ContextPart, (context: Admitted) => Promise<Part>> = {
  // The one source that a review cannot do without: it would repeat what others have said or dismissed.
  async threads({ github, settings, brief }) {
    const reception = await readReception({ github, word: settings.command }, brief.pull, { dismissed: {} });
    return { threads: othersThreads(reception.threads), ...verdictsOfPeople(reception) };
  },
  async tickets(context) {
    const issues = linkedIssues(context.github, context.brief.pull);
    const tracked = trackerTickets(context).catch((error: unknown) => {
      if (!(error instanceof DeploymentError)) throw error;
      return { notices: [`Tickets could not be read. ${error.message}`] };
    });
    return joinedLists(await Promise.all([issues, tracked]));
  },
  checks: ({ github, brief }) => ciResults(github, brief.pull),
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
