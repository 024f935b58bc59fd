import * as z from 'zod';
import type { Config } from '../../config/schema.ts';
import type { GitHub } from '../client/client.ts';
import { hasStatus } from '../client/errors.ts';
import { pullVariables } from '../refs.ts';
import type { Pull } from './pull.ts';

const TEAM_ADVICE = ' To ask a team, a GitHub App needs the permission “Members: read”. A workflow’s own token cannot.';

/** Adds the label and asks the reviewers. What GitHub refuses comes back as notices for the summary. */
export async function callHumans(github: GitHub, pull: Pull, { label, reviewers }: Config['needsHuman']) {
  const notices: string[] = [];
  async function post(route: string, fields: object, what: string, advice = ''): Promise<void> {
    try {
      await github.rest(route, { ...pullVariables(pull), ...fields }, { what, answer: z.unknown(), repeatable: true });
    } catch (error) {
      if (!hasStatus(error, 403, 404, 422)) throw error;
      notices.push(error.message + advice);
    }
  }

  if (label && !pull.labels.some((other) => other.toLowerCase() === label.toLowerCase())) {
    await post('POST /repos/{owner}/{repo}/issues/{number}/labels', { labels: [label] }, `add the label "${label}"`);
  }
  // One at a time, since one name that GitHub refuses fails the whole request.
  for (const name of new Set(reviewers.map((reviewer) => reviewer.replace(/^@/, '')))) {
    if (name.toLowerCase() === pull.author?.toLowerCase()) continue;
    const [, team] = name.split('/');
    const fields = team ? { team_reviewers: [team] } : { reviewers: [name] };
    await post(
      'POST /repos/{owner}/{repo}/pulls/{number}/requested_reviewers',
      fields,
      `ask ${name} for a review`,
      team && TEAM_ADVICE,
    );
  }
  return notices;
}
