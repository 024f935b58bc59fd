import type { GitHub } from '../client/client.ts';
import type { PullRef, RepoRef } from '../refs.ts';
import { CHECK_NAME, CheckRun, checkRuns } from './ci-results.ts';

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
export type Conclusion = 'success' | 'neutral' | 'failure' | 'cancelled' | 'skipped' | 'timed_out' | 'action_required';
export type CheckState = CheckText & ({ status: 'queued' | 'in_progress' } | { conclusion: Conclusion });

/** A re-run of a fork's check names no pull request, so the number is kept here. */
const externalId = ({ number, run }: CheckRef): string => `${number}:${run}`;

/** Assay's checks of the commit, newest first. */
async function ownChecks(github: GitHub, ref: CheckRef): Promise<CheckRun[]> {
  const me = await github.login();
  const runs = await checkRuns(github, ref, ref.head, { check_name: CHECK_NAME, filter: 'all' });
  return runs.filter(({ app }) => `${app.slug}[bot]` === me).sort((a, b) => b.id - a.id);
}

const belongsTo = (ref: CheckRef) => (check: CheckRun) => check.external_id === externalId(ref);

function fieldsOf({ title, summary, detailsUrl, ...progress }: CheckState) {
  const state = 'conclusion' in progress ? { status: 'completed', conclusion: progress.conclusion } : progress;
  return { ...state, details_url: detailsUrl, output: { title: title.slice(0, 255), summary } };
}

async function updateCheck(github: GitHub, { owner, repo }: RepoRef, id: number, state: CheckState): Promise<void> {
  const call = { what: 'update the check run', answer: CheckRun };
  await github.rest('PATCH /repos/{owner}/{repo}/check-runs/{id}', { owner, repo, id, ...fieldsOf(state) }, call);
}

const shows = ({ status, conclusion, output }: CheckRun, state: CheckState): boolean =>
  ('status' in state ? state.status === status : state.conclusion === conclusion) &&
  state.title === output.title &&
  state.summary === output.summary;

/**
 * Creates the run's check, or updates it. One that is completed never goes back to being in progress. Branch
 * protection reads only the newest check of a commit, so a conclusion gets a new one if another has come since.
 */
export async function setCheck(github: GitHub, ref: CheckRef, state: CheckState): Promise<void> {
  const checks = await ownChecks(github, ref);
  const [newest] = checks;
  const existing = checks.find(belongsTo(ref));
  const concludes = 'conclusion' in state;
  if (existing) {
    const writable = existing.status !== 'completed' || (concludes && existing === newest);
    if (writable && !shows(existing, state)) await updateCheck(github, ref, existing.id, state);
    if (existing === newest || !concludes) return;
  }
  const { owner, repo, head } = ref;
  const fields = { owner, repo, name: CHECK_NAME, head_sha: head, external_id: externalId(ref), ...fieldsOf(state) };
  await github.once(
    () =>
      github.rest('POST /repos/{owner}/{repo}/check-runs', fields, { what: 'create a check run', answer: CheckRun }),
    async () => (await ownChecks(github, ref)).filter(belongsTo(ref)).find(({ id }) => id > (newest?.id ?? 0)),
  );
}

/** Completes the run's check only if it has one that is still open, as when the run was stopped. */
export async function closeCheck(github: GitHub, ref: CheckRef, state: CheckText & { conclusion: Conclusion }) {
  const existing = (await ownChecks(github, ref)).find(belongsTo(ref));
  if (existing && existing.status !== 'completed') await updateCheck(github, ref, existing.id, state);
}
