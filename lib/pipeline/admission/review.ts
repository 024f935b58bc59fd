import { ConfigError, type LoadedConfig } from '../../config/load.ts';
import { Config, type Profile } from '../../config/schema.ts';
import { listOutcomes } from '../../store/outcomes.ts';
import { openAccount } from '../accounts.ts';
import { learnedThreshold, RECENT_OUTCOMES } from '../learning.ts';
import { showFailure, subjectOf } from '../show.ts';
import { shardsFor } from '../tasks.ts';
import {
  type Admission,
  briefOf,
  configOf,
  type Decision,
  enter,
  isStopped,
  nothing,
  STOPPED,
  stopClaimant,
} from './admission.ts';
import { sandboxPolicy } from './sandbox.ts';
import { declineUnasked, type Hint } from './unasked.ts';

/** What someone with write access asked for. */
export interface Wish {
  full: boolean;
  profiles: Profile[];
}

/** Whether it asks for passes that an ordinary review does not run. */
const wantsMore = (wish: Wish | undefined): boolean => wish !== undefined && (wish.full || wish.profiles.length > 0);

async function isUnderWay({ turn, run, pull, executions }: Admission): Promise<boolean> {
  const { claim } = turn.state;
  return claim?.subject === subjectOf(pull) && claim.run !== run && executions.isRunning(claim.run);
}

/** The defaults would ignore the repository's limits and its `ignore`, so nothing is reviewed. */
async function showConfigError(admission: Admission, error: ConfigError): Promise<Decision> {
  const { pull, turn } = admission;
  await stopClaimant(admission, 'The configuration is not valid.');
  await turn.save({ claim: undefined, finished: undefined });
  const advice = `The configuration on ${pull.baseBranch} is not valid. Mend it there, then ask for a new review.`;
  const brief = { pull, config: Config.parse({}), previous: turn.state.previous };
  await showFailure(admission, brief, [advice, ...error.message.split('\n')]);
  return nothing(advice);
}

async function withLearning({ table, target }: Admission, { config, notices }: LoadedConfig): Promise<LoadedConfig> {
  if (!config.learning.threshold) return { config, notices };
  const autoPost = learnedThreshold(config, await listOutcomes(table, target.repositoryId, RECENT_OUTCOMES));
  if (autoPost === config.thresholds.autoPost) return { config, notices };
  const notice = `What became of earlier comments has moved thresholds.autoPost from ${config.thresholds.autoPost} to ${autoPost}.`;
  return { config: { ...config, thresholds: { ...config.thresholds, autoPost } }, notices: [...notices, notice] };
}

async function begin(admission: Admission, loaded: LoadedConfig, wish: Wish | undefined): Promise<Decision> {
  const { run, pull, turn, settings } = admission;
  if (await isStopped(admission)) return STOPPED;
  const brief = briefOf(admission, await withLearning(admission, loaded), wish !== undefined);
  brief.sandbox = await sandboxPolicy(admission, brief.config, wish !== undefined);
  brief.config.profiles = [...new Set([...brief.config.profiles, ...(wish?.profiles ?? [])])];
  brief.context.firstContribution ||= wish?.profiles.includes('first-time') ?? false;
  brief.shards = shardsFor(settings, pull.size, wantsMore(wish) ? undefined : turn.state.reviewedSize);
  await openAccount(admission, { ...brief, salt: wish?.full ? run : undefined });

  await stopClaimant(admission, `Run ${run} has taken over.`);
  await turn.save({ claim: { run, subject: subjectOf(pull) }, finished: undefined });
  return enter(admission, brief);
}

/** Starts a review of the pull request as it is now, if one was asked for or is due. */
export async function admitReview(admission: Admission, cause: { wish: Wish } | { hint: Hint }): Promise<Decision> {
  const { pull, turn } = admission;
  const wish = 'wish' in cause ? cause.wish : undefined;
  if (pull.state !== 'open') return nothing(`The pull request is ${pull.state}.`);
  if (turn.state.claim && turn.state.claim.subject !== subjectOf(pull)) {
    await stopClaimant(admission, `The pull request has moved on to ${pull.head}.`);
  }
  if (!wantsMore(wish) && (await isUnderWay(admission))) return nothing('A review of this commit is under way.');

  const loaded = await configOf(admission).catch((error: unknown) => {
    if (error instanceof ConfigError) return error;
    throw error;
  });
  const config = loaded instanceof ConfigError ? Config.parse({}) : loaded.config;
  const declined = 'hint' in cause && (await declineUnasked(admission, config, cause.hint));
  if (declined) return nothing(declined);
  return loaded instanceof ConfigError ? showConfigError(admission, loaded) : begin(admission, loaded, wish);
}
