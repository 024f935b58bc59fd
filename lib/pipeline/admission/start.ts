import type { LoadedConfig } from '../../config/load.ts';
import type { Config } from '../../config/schema.ts';
import { canWrite } from '../../github/people.ts';
import { type Decision, nothing, type Wish, wantsMore } from '../../pull/admission/decision.ts';
import { termsOf } from '../../pull/admission/review.ts';
import { subjectOf } from '../../pull/state.ts';
import type { Shard } from '../../review/plan/units.ts';
import { learnedThreshold, RECENT_OUTCOMES } from '../../store/learning.ts';
import { listOutcomes } from '../../store/outcomes.ts';
import { type Brief, kindOf } from '../../store/runs.ts';
import { arrival, lookAtWaitlist, type Waiting } from '../capacity/waitlist.ts';
import { showWaiting } from '../publish/status.ts';
import { openAccount } from '../spending/accounts.ts';
import { shardsFor } from '../spending/tasks.ts';
import type { RunContext } from '../step.ts';
import { type Admitting, stopClaimant } from './host.ts';

/** Where the state machine goes next. `answer` is for all work but a review. A run's wait for Fargate is kept in `line`. */
export type Next =
  | { next: 'review'; shards: Shard[]; line: Waiting }
  | { next: 'answer'; line: Waiting }
  | { next: 'nothing'; why: string };

/** A function runs on when its execution is stopped, and Recover may have been and gone. */
export const STOPPED = nothing('This run has been stopped.');

function briefOf({ target, sender, pull, turn }: Admitting, terms: Pick<Brief, 'config' | 'context'>): Brief {
  return { target, sender, admittedAt: Date.now(), pull, ...terms, previous: turn.state.previous };
}

async function withLearning({ table, target }: Admitting, { config, notices }: LoadedConfig): Promise<LoadedConfig> {
  if (!config.learning.threshold) return { config, notices };
  const autoPost = learnedThreshold(config, await listOutcomes(table, target.repositoryId, RECENT_OUTCOMES));
  if (autoPost === config.thresholds.autoPost) return { config, notices };
  const notice = `What became of earlier comments has moved thresholds.autoPost from ${config.thresholds.autoPost} to ${autoPost}.`;
  return { config: { ...config, thresholds: { ...config.thresholds, autoPost } }, notices: [...notices, notice] };
}

/** An outsider's code, or a bot's, runs only in a review that a maintainer asked for. Their next push is not covered. */
async function sandboxPolicy({ github, pull, settings }: Admitting, config: Config, requested: boolean) {
  if (!settings.sandbox || settings.model.provider === 'none' || !config.sandbox.enabled) return undefined;
  return requested || (await canWrite(github, pull, pull.author)) ? 'allowed' : 'withheld';
}

/** Puts an admitted run on the waitlist, where it mostly starts at once. */
export async function joinWaitlist({ table, settings, run, measure }: RunContext, brief: Brief): Promise<Waiting> {
  const waiting = await lookAtWaitlist(table, settings, arrival(run, brief));
  if (waiting.seconds > 0) measure('Waits', 1);
  return waiting;
}

async function enter(context: Admitting, brief: Brief): Promise<Next> {
  const waiting = await joinWaitlist(context, brief);
  if (kindOf(brief) !== 'review') return { next: 'answer', line: waiting };
  const { shards: count = 0 } = brief;
  const shards = Array.from({ length: count }, (_, index) => ({ index, count }));
  const shown = await showWaiting({ ...context, brief }, context.turn, waiting);
  return { next: 'review', shards, line: { ...waiting, shown } };
}

async function startReview(context: Admitting, loaded: LoadedConfig, wish: Wish | undefined): Promise<Next> {
  const { run, pull, turn, settings } = context;
  const requested = wish !== undefined;
  const brief = briefOf(context, termsOf(pull, await withLearning(context, loaded), requested, wish));
  brief.context.dismissed = Object.keys(turn.state.dismissed);
  brief.sandbox = await sandboxPolicy(context, brief.config, requested);
  brief.shards = shardsFor(settings, pull.size, wantsMore(wish) ? undefined : turn.state.reviewedSize);
  await openAccount(context, { ...brief, salt: wish?.full ? run : undefined });

  await stopClaimant(context, `Run ${run} has taken over.`);
  await turn.save({ claim: { run, subject: subjectOf(pull) }, finished: undefined });
  return enter(context, brief);
}

/** Starts the task that a decision calls for. */
export async function start(context: Admitting, decision: Decision): Promise<Next> {
  if (decision.next === 'nothing') return decision;
  if (await context.executions.hasEnded(context.run)) return STOPPED;
  if (decision.next === 'review') return startReview(context, decision.loaded, decision.wish);
  const requested = decision.next === 'fix' ? !decision.order.unasked : decision.requested;
  const brief = briefOf(context, termsOf(context.pull, decision.loaded, requested));
  if (decision.next === 'answer') brief.question = decision.question;
  else {
    brief.fix = decision.order;
    brief.sandbox = await sandboxPolicy(context, brief.config, requested);
  }
  await openAccount(context, brief);
  return enter(context, brief);
}

/** A retry keeps to what the first attempt decided, or that attempt's claim, place and check would be left behind. */
export async function repeatStart(context: Admitting): Promise<Next | undefined> {
  const { files, turn, run, executions } = context;
  const brief = await files.brief.find();
  if (!brief || (kindOf(brief) === 'review' && turn.state.claim?.run !== run)) return undefined;
  return (await executions.hasEnded(run)) ? STOPPED : enter(context, brief);
}
