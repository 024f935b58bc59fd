import * as z from 'zod';
import { at, type GitHub } from '../client/client.ts';
import { unless } from '../client/errors.ts';
import type { Branch } from '../commits.ts';
import { CHECK_NAME, checkRuns, commitStatuses } from './ci-results.ts';

const FAILING = ['failure', 'timed_out', 'error'];
const PASSING = ['success', 'neutral', 'skipped'];

/** A ruleset and a classic rule have different names for the App that must report it. With none, or -1, any may. */
const Required = z
  .object({ context: z.string(), integration_id: z.number().nullish(), app_id: z.number().nullish() })
  .transform(({ context, integration_id, app_id }) => ({ name: context, app: integration_id ?? app_id ?? -1 }));
const Rule = at('parameters.required_status_checks', z.array(Required).default([]));
const Classic = z.object({ contexts: z.array(z.string()).default([]), checks: z.array(Required).optional() });

async function requiredOn(github: GitHub, { owner, repo, branch }: Branch) {
  const what = `read the checks that ${branch} requires`;
  const [rules, classic] = await Promise.all([
    github
      .restPages(
        'GET /repos/{owner}/{repo}/rules/branches/{branch}',
        { owner, repo, branch },
        { what, answer: z.array(Rule) },
      )
      // A plan or a server without rulesets.
      .catch(unless(403, 404)),
    // The branch's `protection` route would take Administration read.
    github.rest(
      'GET /repos/{owner}/{repo}/branches/{branch}',
      { owner, repo, branch },
      { what, answer: at('protection.required_status_checks', Classic.optional()) },
    ),
  ]);
  const older = classic?.checks ?? classic?.contexts.map((name) => ({ name, app: -1 })) ?? [];
  return [...(rules ?? []).flat(), ...older].filter(({ name }) => name !== CHECK_NAME);
}

/**
 * The names of the checks that a branch requires, by how they stand on a commit. Assay's own is left out. One that has
 * not reported is pending, and so is one that was cancelled, since that says nothing of the commit.
 */
export async function readRequiredChecks(github: GitHub, into: Branch, commit: string) {
  const standing = { passed: new Set<string>(), failed: new Set<string>(), pending: new Set<string>() };
  const required = await requiredOn(github, into);
  const [runs, statuses] = await Promise.all([
    checkRuns(github, into, commit, { filter: 'latest' }),
    commitStatuses(github, into, commit),
  ]);
  for (const { name, app } of required) {
    const results = [
      ...runs.filter((run) => run.name === name && (app < 0 || run.app.id === app)).map((run) => run.conclusion ?? ''),
      ...statuses.filter(({ context }) => context === name).map(({ state }) => state),
    ];
    const passed = results.length > 0 && results.every((result) => PASSING.includes(result));
    standing[passed ? 'passed' : results.some((result) => FAILING.includes(result)) ? 'failed' : 'pending'].add(name);
  }
  return { passed: [...standing.passed], failed: [...standing.failed], pending: [...standing.pending] };
}
