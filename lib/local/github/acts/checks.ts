import * as z from 'zod';
import { insist, Refusal } from '../errors.ts';
import { commitOf } from '../git/store.ts';
import { checkRunJson } from '../payloads.ts';
import type { CheckRun, RepoRecord } from '../records.ts';
import type { Caller } from '../server/access.ts';
import { demand } from '../server/access.ts';
import type { World } from '../world.ts';

const Summary = z.string().refine((text) => Buffer.byteLength(text) <= 65_535, 'Only 65535 characters are allowed');

export const CheckChange = z.object({
  name: z.string().min(1).optional(),
  status: z.enum(['queued', 'in_progress', 'completed']).optional(),
  conclusion: z
    .enum(['success', 'failure', 'neutral', 'cancelled', 'skipped', 'timed_out', 'action_required'])
    .optional(),
  external_id: z.string().optional(),
  details_url: z.url().optional(),
  output: z.strictObject({ title: z.string().min(1), summary: Summary }).optional(),
  actions: z.never('the GitHub stand-in does not model them').optional(),
});
type CheckChange = z.infer<typeof CheckChange>;

export const NewCheck = CheckChange.extend({ name: z.string().min(1), head_sha: z.string().regex(/^[0-9a-f]{40}$/) });

function writingApp(caller: Caller, repo: RepoRecord): string {
  if (caller.kind !== 'installation') throw new Refusal(403, 'You must authenticate via a GitHub App.');
  demand(caller, repo, 'checks', 'write');
  return caller.login.replace('[bot]', '');
}

export function announceCheck(world: World, run: CheckRun, action: string, by = `${run.app}[bot]`): void {
  const only = action === 'rerequested' ? run.app : undefined;
  world.webhooks.emit(run.repo, `check_run.${action}`, by, { check_run: checkRunJson(run) }, only);
}

function apply(world: World, run: CheckRun, change: CheckChange): void {
  const { conclusion, output } = change;
  insist(change.status !== 'completed' || conclusion, 'A completed check run needs a conclusion');
  run.name = change.name ?? run.name;
  run.externalId = change.external_id ?? run.externalId;
  run.detailsUrl = change.details_url ?? run.detailsUrl;
  if (conclusion) Object.assign(run, { status: 'completed', conclusion, completedAt: world.timestamp() });
  // A completed run cannot be started again: a new one must take its place.
  else if (run.status !== 'completed') run.status = change.status ?? run.status;
  Object.assign(run, output);
}

export async function createCheck(world: World, repo: RepoRecord, input: z.infer<typeof NewCheck>, caller: Caller) {
  const { name, head_sha: head } = input;
  const app = writingApp(caller, repo);
  const known = repo.pulls.some((pull) => pull.head === head) || (await commitOf(repo.gitDir, head));
  insist(known, `No commit found for SHA: ${head}`);
  const run: CheckRun = { ...world.entity('CR'), repo, app, name, head, status: 'queued', annotations: [] };
  apply(world, run, input);
  repo.checkRuns.push(run);
  announceCheck(world, run, 'created');
  if (run.conclusion) announceCheck(world, run, 'completed');
  return run;
}

export function updateCheck(world: World, run: CheckRun, change: CheckChange, caller: Caller): void {
  if (writingApp(caller, run.repo) !== run.app) throw new Refusal(403, 'This check run belongs to another App.');
  apply(world, run, change);
  if (change.conclusion) announceCheck(world, run, 'completed');
}

/** Of each App's runs of one name at a commit, the newest. */
export function latestChecks(runs: CheckRun[]): CheckRun[] {
  return [...new Map(runs.map((run) => [`${run.app}/${run.name}`, run])).values()];
}
