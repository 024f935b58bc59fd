import type { Config } from '../../config/schema.ts';
import { triggerRefusal } from '../../config/triggers.ts';
import { setCheck } from '../../github/checks.ts';
import { canWrite, isBot } from '../../github/people.ts';
import { readChangedPaths } from '../../github/pull.ts';
import { phrase } from '../../report/safe-markdown.ts';
import { checkOf, showProgress, subjectOf } from '../show.ts';
import { type Admission, stopClaimant } from './admission.ts';

/** What the event said. The pull request may have changed again since. */
export interface Hint {
  action: string;
  label?: string;
}

/** Without this, a bot that labels every old pull request would have them all reviewed. */
function isBesideThePoint({ triggers }: Config, { action, label }: Hint): boolean {
  const telling = { labeled: triggers.labels, unlabeled: [triggers.skipLabel] }[action];
  return telling !== undefined && !telling.some((one) => one.toLowerCase() === label?.toLowerCase());
}

/** Stops any review, and says in the summary's place why there is none. */
export async function showHalted(admission: Admission, state: 'paused' | 'waiting'): Promise<void> {
  const { pull, turn } = admission;
  await stopClaimant(admission, `Reviews are ${state}.`);
  await turn.save({ claim: undefined, finished: undefined });
  await showProgress(admission, { pull, previous: turn.state.previous }, { state });
}

async function refusalOf({ github, pull }: Admission, config: Config): Promise<string | undefined> {
  const changedPaths = config.triggers.paths.length > 0 ? await readChangedPaths(github, pull) : undefined;
  const refusal = triggerRefusal(config, { ...pull, bot: isBot(pull.author), changedPaths });
  if (refusal && config.gate !== 'off') {
    // A required check that never reports would block the pull request for good.
    const state = { conclusion: 'skipped', title: 'Not reviewed', summary: phrase(refusal) } as const;
    await setCheck(github, checkOf(pull, 'skipped'), state);
  }
  return refusal;
}

/** Why a review that nobody asked for does not happen, if it does not. Where people need to know, they are told. */
export async function declineUnasked(admission: Admission, config: Config, hint: Hint): Promise<string | undefined> {
  const { github, pull } = admission;
  const { finished, previous, paused } = admission.turn.state;
  if (isBesideThePoint(config, hint)) return 'No trigger names this label.';
  if (finished?.subject === subjectOf(pull) && (finished.complete || hint.action !== 'reopened')) {
    return 'This commit has been reviewed.';
  }
  if (previous && !config.triggers.push) return 'It has been reviewed once, and triggers.push is off.';
  const refusal = await refusalOf(admission, config);
  if (refusal) return refusal;
  if (paused) {
    await showHalted(admission, 'paused');
    return 'Reviews are paused.';
  }
  // A bot has come this far only if the repository wants bots reviewed.
  if (config.triggers.outsiders || isBot(pull.author) || (await canWrite(github, pull, pull.author))) return undefined;
  await showHalted(admission, 'waiting');
  return 'Its author has no write access, so it waits for a maintainer.';
}
