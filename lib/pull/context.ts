/** What GitHub knows of a change besides its code. A source that is down is named in the summary, and the review goes on. */
import type { ReviewContext } from '../findings/context.ts';
import { readFailedChecks } from '../github/checks/ci-results.ts';
import type { GitHub } from '../github/client/client.ts';
import { GitHubError } from '../github/client/errors.ts';
import { type Pull, readClosingIssues } from '../github/pulls/pull.ts';

type Part = Partial<ReviewContext>;

const without =
  (source: string) =>
  (error: unknown): Part => {
    if (!(error instanceof GitHubError)) throw error;
    return { notices: [`${source} could not be read. ${error.message}`] };
  };

export const linkedIssues = (github: GitHub, pull: Pull): Promise<Part> =>
  readClosingIssues(github, pull).then((tickets) => ({ tickets }), without('Linked issues'));

export const ciResults = (github: GitHub, pull: Pull): Promise<Part> =>
  readFailedChecks(github, pull).then((failedChecks) => ({ failedChecks }), without('The results of CI'));

/** Where a tracker's tickets may be named. */
export const ticketText = ({ title, description, headBranch }: Pull) => ({
  title,
  body: description,
  branch: headBranch,
});

const LISTS = ['tickets', 'failedChecks', 'threads', 'lessons', 'dismissed', 'resolved', 'notices'] as const;

/** The lists of all parts, in their order. */
export function joinedLists(parts: Part[]): Part {
  return Object.fromEntries(LISTS.map((list) => [list, parts.flatMap((part): unknown[] => part[list] ?? [])]));
}
