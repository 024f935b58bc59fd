import { ConfigError, type LoadedConfig } from '../../config/load.ts';
import { Config } from '../../config/schema.ts';
import { ReviewContext } from '../../findings/context.ts';
import { canWrite, isBot } from '../../github/people.ts';
import { type Pull, rulingBranch } from '../../github/pulls/pull.ts';
import { authorsText } from '../../report/markdown/walkthrough.ts';
import type { ChangeCause } from '../cause.ts';
import { readFacts, skipOf } from '../facts.ts';
import type { Facts } from '../gate.ts';
import type { Admission } from '../host.ts';
import { refresh, showCheck, showFailure } from '../show.ts';
import { isCurrent } from '../state.ts';
import { type Decision, nothing, type Wish, wantsMore } from './decision.ts';

export interface Hint extends Pick<ChangeCause, 'action' | 'label'> {
  /** Review a commit that has its result once more. That pays only for what is new, such as a resolved thread. */
  again?: boolean;
  /** An outsider's commit need not wait: a maintainer has let it through, or the review costs nothing. */
  allowed?: boolean;
}

/** Why a review that nobody asked for does not happen. With `halt` the summary says so too. */
type Refusal = { why: string; halt?: Facts['halt'] };

/** Without this, a bot that labels every old pull request would have them all reviewed. */
function isBesideThePoint({ triggers }: Config, { action, label }: Hint): boolean {
  const telling = { labeled: triggers.labels, unlabeled: [triggers.skipLabel] }[action];
  return label !== undefined && telling?.some((one) => one.toLowerCase() === label.toLowerCase()) === false;
}

async function refusalOf(host: Admission, config: Config, hint: Hint): Promise<Refusal | undefined> {
  const { github, pull, state } = host;
  const { triggers } = config;
  const finished = isCurrent(state.finished, pull) ? state.finished : undefined;
  const reviewed = { why: 'This commit has been reviewed.' };
  if (finished && !hint.again && (finished.complete || hint.action !== 'reopened')) return reviewed;
  const halted = (halt: Facts['halt'], why: string) => (finished ? reviewed : { why, halt });

  const skip = await skipOf(github, pull, config);
  if (skip) return finished ? reviewed : { why: skip };
  if (host.reviewedBefore && !triggers.push) {
    const reason = 'Pushes are not reviewed unasked, since triggers.push is off.';
    return halted(config.gate === 'off' ? undefined : { state: 'unreviewed', reason }, reason);
  }
  if (state.paused) return halted({ state: 'paused' }, 'Reviews are paused.');
  // A review would call its findings fixed before CI has had its say.
  if (state.unchecked === pull.head) {
    const reason = 'Assay’s own commit is reviewed once its required checks pass.';
    return halted({ state: 'unreviewed', reason }, reason);
  }
  // A bot has come this far only if the repository wants bots reviewed.
  if (hint.allowed || triggers.outsiders || isBot(pull.author)) return undefined;
  if (await canWrite(github, pull, pull.author)) return undefined;
  return halted({ state: 'waiting' }, 'Its author has no write access, so it waits for a maintainer.');
}

/** Stops any review, and says in the summary's place and in the check why there is none. */
export async function showHalted(host: Admission, { why, halt }: Refusal): Promise<void> {
  await host.stopReview(why, { drop: true });
  await host.save({ finished: undefined });
  await refresh(host, halt);
}

/** An earlier check of the commit may rest on what is no longer so, so it is set even when nothing is reviewed. */
async function decline(host: Admission, refusal: Refusal): Promise<Decision> {
  if (refusal.halt) await showHalted(host, refusal);
  else if (await host.stopReview(refusal.why, { drop: true })) await refresh(host);
  else await showCheck(host, await readFacts(host));
  return nothing(refusal.why);
}

/** The defaults would ignore the repository's limits and its `ignore`, so nothing is reviewed. */
async function startIfValid(host: Admission, loaded: LoadedConfig | ConfigError, wish?: Wish): Promise<Decision> {
  if (!(loaded instanceof ConfigError)) return { next: 'review', loaded, wish };
  await host.stopReview('The configuration is not valid.', { drop: true });
  await host.save({ finished: undefined });
  const advice = `The configuration on ${rulingBranch(host.pull).branch} is not valid. Mend it there, then ask for a new review.`;
  await showFailure(host, 'unknown', [advice, ...loaded.message.split('\n')]);
  return nothing(advice);
}

const UNDER_WAY = nothing('A review of this commit is under way.');

/** For a review that someone with write access has asked for. */
export async function admitWish(host: Admission, wish: Wish): Promise<Decision> {
  if (!wantsMore(wish) && (await host.isUnderWay())) return UNDER_WAY;
  return startIfValid(host, await host.configOf(host.pull), wish);
}

/** Starts a review of the pull request as it is now, if one is due. */
export async function admitChange(host: Admission, hint: Hint): Promise<Decision> {
  if (host.pull.state !== 'open') return nothing(`The pull request is ${host.pull.state}.`);
  if (await host.isUnderWay()) return UNDER_WAY;
  const loaded = await host.configOf(host.pull);
  const broken = loaded instanceof ConfigError;
  const config = broken ? Config.parse({}) : loaded.config;
  if (isBesideThePoint(config, hint)) {
    // A configuration that cannot be read may name it.
    if (broken) await showCheck(host, await readFacts(host));
    return nothing('No trigger names this label.');
  }
  const refusal = await refusalOf(host, config, hint);
  return refusal ? decline(host, refusal) : startIfValid(host, loaded);
}

/** The configuration and the context that an admitted review or answer starts from. */
export function termsOf(pull: Pull, { config, notices }: LoadedConfig, requested: boolean, wish?: Wish) {
  const profiles = [...new Set([...config.profiles, ...(wish?.profiles ?? [])])];
  const firstContribution = pull.firstContribution || wish?.profiles.includes('first-time');
  return {
    config: { ...config, profiles },
    context: ReviewContext.parse({
      ...pull,
      description: authorsText(pull.description),
      firstContribution,
      requested,
      notices,
    }),
  };
}
