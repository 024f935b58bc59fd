import * as z from 'zod';
import { ConfigError, loadConfig } from '../../config/load.ts';
import { ISSUE_PURPOSE, ticksIn } from '../../debt/render/markdown.ts';
import { readBranchTip } from '../../github/commits.ts';
import { fileReader } from '../../github/files.ts';
import { ownIssues } from '../../github/issues.ts';
import {
  claimNight,
  type DebtBrief,
  debtBrief,
  debtFiles,
  debtRun,
  listLeftOvers,
  nightFiles,
  type RosterEntry,
} from '../../store/debt.ts';
import { runFiles } from '../../store/runs.ts';
import { TASK_OVERHEAD_SECONDS } from '../settings.ts';
import { issueGrant, revokeTokens } from '../spending/accounts.ts';
import { type StepContext, StepInput } from '../step.ts';
import { ECS_FAULT, TaskFailure } from '../task-failure.ts';
import { closeDebtAccount, openDebtAccount, releaseDebtAccount } from './account.ts';
import { showReport, showTrouble } from './issue.ts';
import { isLastTry, type Visited } from './moves.ts';

/** The longest that one task works before it saves and leaves the rest to the next. */
const TASK_SECONDS = 1500;

const Visit = StepInput.extend({ night: z.string(), repositoryId: z.number() });
type Visit = Omit<z.infer<typeof Visit>, 'run'>;
export const SetbackInput = Visit.extend({ step: z.literal('setback') });
export const AdmitInput = Visit.extend({ step: z.literal('admit') });
export const PublishInput = Visit.extend({ step: z.literal('publish'), failure: TaskFailure.or(z.literal(false)) });

async function placeOf({ bucket }: StepContext, { night, repositoryId }: Visit): Promise<RosterEntry | undefined> {
  const { places } = await nightFiles(bucket, night).roster.read();
  return places.find((place) => place.repositoryId === repositoryId);
}

/** Tonight's brief, with its money held, or why the repository gets no report. */
async function openReport(context: StepContext, run: string, place: RosterEntry): Promise<DebtBrief | string> {
  const { table, settings } = context;
  const github = (await context.app()).installation(place);
  const commit = await readBranchTip(github, place, place.defaultBranch);
  if (!commit) return 'It has no commits.';
  const limits = { maxDebtCostUsd: settings.debt.maxCostUsd };
  const loaded = await loadConfig(fileReader(github, place, commit), { limits }).catch((error: unknown) => {
    if (error instanceof ConfigError) return error.message;
    throw error;
  });
  if (typeof loaded === 'string') {
    await showTrouble(context, place, { kind: 'misconfigured', branch: place.defaultBranch });
    return loaded;
  }
  if (!loaded.config.debt.enabled) return 'It has not set debt.enabled.';
  const [issue] = await ownIssues(github, place, ISSUE_PURPOSE);
  if (issue && !issue.open) return `Its issue ${issue.number} is closed.`;
  const followUps = await listLeftOvers(table, place.repositoryId);
  const { maxCostUsd } = loaded.config.debt;
  const dismissals = ticksIn(issue?.body ?? '');
  return openDebtAccount(context, run, { ...loaded, maxCostUsd, place, commit, followUps, dismissals });
}

/** Decides on a repository's first visit whether it gets a report, and on each gives the task its token. */
export async function admit(context: StepContext, { night, repositoryId }: z.infer<typeof AdmitInput>) {
  const { bucket, table, log } = context;
  const run = debtRun(night, repositoryId);
  const place = await placeOf(context, { night, repositoryId });
  if (!place || !(await claimNight(table, night))) return { wanted: false };
  // A night can be redriven after its clean-up, when no money is held for the report any more.
  if (await runFiles(bucket, run).stopped.find()) return { wanted: false };

  const brief = (await debtBrief(bucket, run).find()) ?? (await openReport(context, run, place));
  if (typeof brief === 'string') {
    log(`${place.owner}/${place.repo} gets no report. ${brief}`);
    return { wanted: false };
  }
  const grantedAt = Date.now();
  const allowance = { maxCostUsd: brief.maxCostUsd, seconds: TASK_SECONDS };
  const key = await issueGrant(context, place, { run, task: String(grantedAt), grantedAt, ...allowance });
  return { wanted: true, key, timeoutSeconds: TASK_SECONDS + TASK_OVERHEAD_SECONDS };
}

/** Frees the report's money, and says in the issue that there is none tonight. */
export async function giveUp(context: StepContext, night: string, place: RosterEntry): Promise<void> {
  const run = debtRun(night, place.repositoryId);
  context.log(`${place.owner}/${place.repo} is given up for tonight.`);
  await runFiles(context.bucket, run).stopped.write({});
  await releaseDebtAccount(context, run, place);
  const brief = await debtBrief(context.bucket, run).find();
  await showTrouble(context, place, { kind: 'failed', night }, brief !== undefined);
}

/** Ends a visit that failed. */
export async function setback(context: StepContext, visit: Visit, failure?: TaskFailure): Promise<Visited> {
  const { night, repositoryId } = visit;
  const place = await placeOf(context, visit);
  if (place && isLastTry(place)) await giveUp(context, night, place);
  else if (failure?.Error === ECS_FAULT) return { repositoryId, outcome: 'ecs-fault' };
  return { repositoryId, outcome: 'setback' };
}

/** Takes back the token and, if a task has left a report, puts it in the issue. Says whether one has. */
export async function collectReport(context: StepContext, run: string, brief: DebtBrief): Promise<boolean> {
  await revokeTokens(context, run);
  const report = await debtFiles(context.bucket, brief.place.repositoryId).report(run).find();
  if (!report) return false;
  await closeDebtAccount(context, run, brief, report);
  await showReport(context, brief.place, report);
  return true;
}

/** Ends a visit that had a task. */
export async function publish(context: StepContext, input: z.infer<typeof PublishInput>): Promise<Visited> {
  const { night, repositoryId, failure } = input;
  const run = debtRun(night, repositoryId);
  const brief = await debtBrief(context.bucket, run).read();
  if (await collectReport(context, run, brief)) return { repositoryId, outcome: 'reported' };
  if (!failure) return { repositoryId, outcome: 'waiting' };
  context.log(`The task for ${brief.place.owner}/${brief.place.repo} failed with ${failure.Error}.`);
  return setback(context, input, failure);
}
