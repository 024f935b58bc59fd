import { globMatcher } from '../repo/paths/globs.ts';
import type { Config } from './schema.ts';

export interface TriggerFacts {
  draft: boolean;
  /** Whether a bot opened the pull request. */
  bot: boolean;
  labels: readonly string[];
  baseBranch: string;
  /** Leave it out if the whole list is not known: the paths then refuse nothing. */
  changedPaths?: readonly string[];
}

/** A branch is matched by its whole name, so `main` does not stand for `feature/main`. */
const rooted = (pattern: string) => pattern.replace(/^(!?)\/?/, '$1/');

/** A list of nothing but `!patterns` means everything else. */
function matcher(patterns: string[]): (name: string) => boolean {
  return globMatcher(patterns.every((pattern) => pattern.startsWith('!')) ? ['**', ...patterns] : patterns);
}

/** Why a pull request is not reviewed unasked, as a sentence; undefined if it is. */
export function triggerRefusal({ triggers }: Pick<Config, 'triggers'>, facts: TriggerFacts): string | undefined {
  // GitHub does not tell labels apart by letter case.
  const has = (label: string) => facts.labels.some((other) => other.toLowerCase() === label.toLowerCase());
  if (has(triggers.skipLabel)) return `It has the label "${triggers.skipLabel}".`;
  if (facts.draft && !triggers.drafts) return 'It is a draft, and triggers.drafts is off.';
  if (facts.bot && !triggers.bots) return 'A bot opened it, and triggers.bots is off.';
  if (triggers.labels.length > 0 && !triggers.labels.some(has)) return 'It has none of the labels in triggers.labels.';
  if (triggers.branches.length > 0 && !matcher(triggers.branches.map(rooted))(facts.baseBranch)) {
    return `Its base branch, ${facts.baseBranch}, is not in triggers.branches.`;
  }
  if (triggers.paths.length > 0 && facts.changedPaths?.some(matcher(triggers.paths)) === false) {
    return 'It changes no file in triggers.paths.';
  }
  return undefined;
}
