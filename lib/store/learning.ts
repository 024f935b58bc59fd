import type { Config } from '../config/schema.ts';
import type { Lesson } from '../findings/context.ts';
import type { Outcome } from './outcomes.ts';

/** How many of a repository's latest outcomes it learns from. */
export const RECENT_OUTCOMES = 300;
export const MIN_OUTCOMES = 30;
const TARGET_SHARE = 0.8;
/** Confirmed findings lie between 0.82 and 0.99. At this gain the weakest stop being posted when 7 in 10 are acted on. */
const GAIN = 0.25;
const MAX_LESSONS = 20;

/** Undefined while nobody has judged it and it can still be fixed. */
export function actedOn({ result, thumbs }: Outcome): boolean | undefined {
  if (result === 'fixed') return true;
  if (result === 'dismissed') return false;
  if (thumbs) return thumbs === 'up';
  return result === 'ignored' ? false : undefined;
}

export function tallyOutcomes(outcomes: Outcome[]): { decided: number; acted: number } {
  const decided = outcomes.map(actedOn).filter((acted) => acted !== undefined);
  return { decided: decided.length, acted: decided.filter(Boolean).length };
}

/** The configured `autoPost`, moved in proportion to how far the share acted on is from its target. */
export function learnedThreshold({ thresholds, learning }: Config, outcomes: Outcome[]): number {
  const { decided, acted } = tallyOutcomes(outcomes);
  if (!learning.threshold || decided < MIN_OUTCOMES) return thresholds.autoPost;
  const moved = Math.round((thresholds.autoPost + GAIN * (TARGET_SHARE - acted / decided)) * 100) / 100;
  // A configured value outside the bounds is not pulled in: that could move it the wrong way.
  const lowest = Math.min(learning.minAutoPost, thresholds.autoPost);
  return Math.min(Math.max(moved, lowest), Math.max(learning.maxAutoPost, thresholds.autoPost));
}

/** The latest findings that maintainers dismissed. */
export function lessonsFrom(outcomes: Outcome[]): Lesson[] {
  return outcomes
    .filter(({ result }) => result === 'dismissed')
    .toSorted((a, b) => b.at - a.at)
    .slice(0, MAX_LESSONS)
    .map(({ path, title, reason = 'No reason was given.' }) => ({ path, title, reason }));
}
