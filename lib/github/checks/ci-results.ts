import * as z from 'zod';
import type { FailedCheck } from '../../findings/context.ts';
import { at, type GitHub } from '../client/client.ts';
import { unless } from '../client/errors.ts';
import type { Pull } from '../pulls/pull.ts';
import type { RepoRef } from '../refs.ts';

export const CHECK_NAME = 'Assay';
const MAX_FAILED_CHECKS = 10;
const MAX_ANNOTATIONS = 50;
const MAX_TEXT = 2000;

const Text = z.string().nullish();
export const CheckRun = z.object({
  id: z.number(),
  name: z.string(),
  status: z.string(),
  conclusion: Text,
  external_id: Text,
  app: z
    .object({ id: z.number().optional(), slug: Text })
    .nullish()
    .transform((app) => ({ id: app?.id, slug: app?.slug })),
  output: z.object({ title: Text, summary: Text, text: Text, annotations_count: z.number() }),
});
export type CheckRun = z.infer<typeof CheckRun>;

const Annotation = z.object({ path: z.string(), start_line: z.number(), annotation_level: Text, message: Text });

export function checkRuns(
  github: GitHub,
  { owner, repo }: RepoRef,
  commit: string,
  filters: object,
): Promise<CheckRun[]> {
  return github.restPages(
    'GET /repos/{owner}/{repo}/commits/{commit}/check-runs',
    { owner, repo, commit, ...filters },
    { what: 'list the checks of a commit', answer: at('check_runs', z.array(CheckRun)) },
  );
}

async function failedRuns(github: GitHub, repo: RepoRef, commit: string): Promise<CheckRun[]> {
  const runs = await checkRuns(github, repo, commit, { filter: 'latest' });
  return runs.filter(
    ({ name, conclusion }) => name !== CHECK_NAME && ['failure', 'timed_out'].includes(conclusion ?? ''),
  );
}

async function annotationsOf(github: GitHub, { owner, repo }: RepoRef, { id, output }: CheckRun) {
  if (output.annotations_count === 0) return [];
  const annotations = await github.rest(
    'GET /repos/{owner}/{repo}/check-runs/{id}/annotations',
    { owner, repo, id, per_page: 100 },
    { what: 'read the annotations of a check', answer: z.array(Annotation) },
  );
  return annotations
    .toSorted((a, b) => Number(b.annotation_level === 'failure') - Number(a.annotation_level === 'failure'))
    .slice(0, MAX_ANNOTATIONS)
    .map(({ path, start_line, message }) => ({ path, line: start_line, message: (message ?? '').slice(0, MAX_TEXT) }));
}

type Commits = RepoRef & Pick<Pull, 'head' | 'base'>;

type Wanted = (name: string) => boolean;

async function failedCheckRuns(github: GitHub, pull: Commits, wanted: Wanted): Promise<FailedCheck[]> {
  const failed = (await failedRuns(github, pull, pull.head))
    .filter(({ name }) => wanted(name))
    .slice(0, MAX_FAILED_CHECKS);
  const onBase = failed.length > 0 ? await failedRuns(github, pull, pull.base) : [];
  return Promise.all(
    failed.map(async (run) => ({
      name: run.name,
      summary: [run.output.title, run.output.summary, run.output.text].filter(Boolean).join('\n').slice(0, MAX_TEXT),
      annotations: await annotationsOf(github, pull, run),
      preExisting: onBase.some(({ name, app }) => name === run.name && app.slug === run.app.slug),
    })),
  );
}

const Status = z.object({ context: z.string(), state: z.string(), description: Text });

/** None without the permission Commit statuses read, which is optional. */
export async function commitStatuses(github: GitHub, { owner, repo }: RepoRef, commit: string) {
  const call = { what: 'list the statuses of a commit', answer: at('statuses', z.array(Status)) };
  const route = 'GET /repos/{owner}/{repo}/commits/{commit}/status';
  return (await github.restPages(route, { owner, repo, commit }, call).catch(unless(403))) ?? [];
}

async function failedStatuses(github: GitHub, pull: Commits, wanted: Wanted): Promise<FailedCheck[]> {
  const failedOn = async (commit: string) =>
    (await commitStatuses(github, pull, commit)).filter(
      ({ context, state }) => wanted(context) && (state === 'failure' || state === 'error'),
    );
  const failed = await failedOn(pull.head);
  const onBase = failed.length > 0 ? await failedOn(pull.base) : [];
  return failed.map(({ context, description }) => ({
    name: context,
    summary: (description ?? '').slice(0, MAX_TEXT),
    annotations: [],
    preExisting: onBase.some((other) => other.context === context),
  }));
}

/** The checks and the statuses that have failed on the head so far, besides Assay's own. */
export async function readFailedChecks(
  github: GitHub,
  pull: Commits,
  wanted: Wanted = () => true,
): Promise<FailedCheck[]> {
  const both = await Promise.all([failedCheckRuns(github, pull, wanted), failedStatuses(github, pull, wanted)]);
  return both.flat().slice(0, MAX_FAILED_CHECKS);
}
