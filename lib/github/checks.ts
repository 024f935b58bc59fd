import * as z from 'zod';
import type { FailedCheck } from '../findings/context.ts';
import { at, type GitHub } from './client.ts';
import type { Pull } from './pull.ts';
import type { PullRef, RepoRef } from './refs.ts';

const CHECK_NAME = 'Assay';
const MAX_FAILED_CHECKS = 10;
const MAX_ANNOTATIONS = 50;
const MAX_TEXT = 2000;

const Text = z.string().nullish();
const CheckRun = z.object({
  id: z.number(),
  name: z.string(),
  status: z.string(),
  conclusion: Text,
  external_id: Text,
  app: at('slug', Text),
  output: z.object({ title: Text, summary: Text, annotations_count: z.number() }),
});
type CheckRun = z.infer<typeof CheckRun>;

const Annotation = z.object({ path: z.string(), start_line: z.number(), annotation_level: Text, message: Text });

function checkRuns(github: GitHub, { owner, repo }: RepoRef, commit: string, filters: object): Promise<CheckRun[]> {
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

/** The checks that have failed on the head so far, besides Assay's own. */
export async function readFailedChecks(github: GitHub, pull: RepoRef & Pick<Pull, 'head' | 'base'>) {
  const failed = (await failedRuns(github, pull, pull.head)).slice(0, MAX_FAILED_CHECKS);
  const onBase = failed.length > 0 ? await failedRuns(github, pull, pull.base) : [];
  return Promise.all(
    failed.map(
      async (run): Promise<FailedCheck> => ({
        name: run.name,
        summary: [run.output.title, run.output.summary].filter(Boolean).join('\n').slice(0, MAX_TEXT),
        annotations: await annotationsOf(github, pull, run),
        preExisting: onBase.some(({ name, app }) => name === run.name && app === run.app),
      }),
    ),
  );
}

/** Which check run is meant: each run of Assay has its own. */
export interface CheckRef extends PullRef {
  head: string;
  run: string;
}

export interface CheckText {
  title: string;
  summary: string;
  detailsUrl?: string;
}
export type Conclusion = 'success' | 'neutral' | 'failure' | 'cancelled' | 'skipped' | 'timed_out';
export type CheckState = CheckText & ({ status: 'queued' | 'in_progress' } | { conclusion: Conclusion });

/** A re-run of a fork's check names no pull request, so the number is kept here. */
const externalId = ({ number, run }: CheckRef): string => `${number}:${run}`;

async function findCheck(github: GitHub, ref: CheckRef): Promise<CheckRun | undefined> {
  const me = await github.login();
  const runs = await checkRuns(github, ref, ref.head, { check_name: CHECK_NAME, filter: 'all' });
  return runs.find(({ app, external_id }) => `${app}[bot]` === me && external_id === externalId(ref));
}

function fieldsOf({ title, summary, detailsUrl, ...progress }: CheckState) {
  const state = 'conclusion' in progress ? { status: 'completed', conclusion: progress.conclusion } : progress;
  return { ...state, details_url: detailsUrl, output: { title: title.slice(0, 255), summary } };
}

async function updateCheck(github: GitHub, { owner, repo }: RepoRef, id: number, state: CheckState): Promise<void> {
  const call = { what: 'update the check run', answer: CheckRun };
  await github.rest('PATCH /repos/{owner}/{repo}/check-runs/{id}', { owner, repo, id, ...fieldsOf(state) }, call);
}

const shows = ({ status, output }: CheckRun, state: CheckState): boolean =>
  'status' in state && state.status === status && state.title === output.title && state.summary === output.summary;

/** Creates the run's check, or updates it. One that is completed never goes back to being in progress. */
export async function setCheck(github: GitHub, ref: CheckRef, state: CheckState): Promise<void> {
  const existing = await findCheck(github, ref);
  if (existing?.status === 'completed' && !('conclusion' in state)) return;
  if (existing && shows(existing, state)) return;
  if (existing) return updateCheck(github, ref, existing.id, state);
  const { owner, repo, head } = ref;
  const fields = { owner, repo, name: CHECK_NAME, head_sha: head, external_id: externalId(ref), ...fieldsOf(state) };
  await github.once(
    () =>
      github.rest('POST /repos/{owner}/{repo}/check-runs', fields, { what: 'create a check run', answer: CheckRun }),
    () => findCheck(github, ref),
  );
}

/** Completes the run's check only if it has one that is still open, as when the run was stopped. */
export async function closeCheck(github: GitHub, ref: CheckRef, state: CheckText & { conclusion: Conclusion }) {
  const existing = await findCheck(github, ref);
  if (existing && existing.status !== 'completed') await updateCheck(github, ref, existing.id, state);
}
