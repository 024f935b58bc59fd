import { isAtLeast, type Severity } from '../findings/finding.ts';
import type { Report } from '../findings/report.ts';
import { leavesCodeUnread, stands, tripsGate } from '../findings/standing.ts';
import { progressWords, type ReviewProgress } from '../report/comments/progress.ts';
import { codeSpan, phrase } from '../report/markdown/escaping.ts';
import { extentOf, headline, isIncomplete } from '../report/outcome.ts';
import { shortCommit } from '../report/wording.ts';
import type { Override } from './state.ts';

/** What is known about a pull request's head, against its present base. */
export interface Facts {
  head: string;
  /** `unknown` if the configuration cannot be read. It may then hold the strictest gate. */
  gate: Severity | 'off' | 'unknown';
  override?: Override;
  /** Without the findings that have been dismissed since. */
  review?: Report;
  /** The pull request had moved on when the review ended. */
  overtaken?: boolean;
  /** Why the configuration asks for no review. */
  skip?: string;
  /** Why there is no review otherwise. */
  halt?: Pick<ReviewProgress, 'state' | 'reason'>;
  /** A check belongs to a commit, so it speaks for every open pull request that has this head. */
  twins?: { number: number; facts: Facts }[];
}

export interface Ruling {
  conclusion: 'success' | 'neutral' | 'skipped' | 'failure' | 'action_required';
  basis: 'override' | 'findings' | 'review' | 'incomplete' | 'skip' | 'unreviewed' | 'twin';
  title: string;
  /** Why, and what to do next, in Markdown. */
  advice?: string;
}

const UNKNOWN_GATE = 'The configuration could not be read, and may hold a gate.';

/** As branch protection sees it. */
export const passes = ({ conclusion }: Pick<Ruling, 'conclusion'>): boolean =>
  conclusion === 'success' || conclusion === 'neutral' || conclusion === 'skipped';

export const overrideNote = ({ by, reason }: Override, head: string): string =>
  `${by} has overridden the gate for ${shortCommit(head)}: ${reason}`;

export const wayOut = (word: string): string =>
  `To merge without that, someone with write access comments ${codeSpan(`${word} override REASON`)}.`;

function onReview({ gate, overtaken }: Facts, review: Report, word: string): Ruling {
  const title = headline(review);
  const incomplete = isIncomplete(review);
  if (gate !== 'off') {
    const fails = (basis: Ruling['basis'], ...sentences: string[]): Ruling => {
      const unknown = gate === 'unknown' ? [UNKNOWN_GATE] : [];
      return { conclusion: 'failure', basis, title, advice: [...unknown, ...sentences, wayOut(word)].join(' ') };
    };
    const level = gate === 'unknown' ? 'minor' : gate;
    const dismiss = codeSpan(`${word} dismiss ID REASON`);
    if (tripsGate(review, level)) {
      const why = `The gate fails on a confirmed finding that is ${level} or worse.`;
      return fails('findings', why, `Fix it, or dismiss it with ${dismiss}.`);
    }
    if (incomplete || overtaken) {
      return fails('incomplete', 'The gate fails until a review is complete.', `Ask for one with ${codeSpan(word)}.`);
    }
    if (leavesCodeUnread(review)) {
      return fails(
        'incomplete',
        'The gate fails on changed code that nobody has read.',
        `Vouch for it with ${dismiss}.`,
      );
    }
  }
  const serious = review.findings.some((finding) => stands(finding) && isAtLeast(finding.severity, 'major'));
  const clean = extentOf(review) === 'reviewed' && !serious && !leavesCodeUnread(review);
  return { conclusion: clean ? 'success' : 'neutral', basis: incomplete ? 'incomplete' : 'review', title };
}

function onOwnFacts(facts: Facts, word: string): Ruling {
  const { head, gate, override, review, skip, halt = { state: 'unreviewed' } } = facts;
  if (override) {
    const advice = phrase(overrideNote(override, head), 1000);
    return { conclusion: 'neutral', basis: 'override', title: `Overridden by ${override.by}`, advice };
  }
  if (review) return onReview(facts, review, word);
  if (skip && gate !== 'unknown') {
    return { conclusion: 'skipped', basis: 'skip', title: 'Not reviewed', advice: phrase(skip) };
  }
  const [title, next] = progressWords({ ...halt, head, command: word });
  const why = gate === 'unknown' ? UNKNOWN_GATE : halt.reason;
  const advice = [why && phrase(why), next, gate !== 'off' && wayOut(word)].filter(Boolean).join(' ');
  return { conclusion: gate === 'off' ? 'skipped' : 'action_required', basis: 'unreviewed', title, advice };
}

/**
 * The one place where a check gets its conclusion. With a gate it passes only after a complete review with nothing at
 * the gate's level, a skip that the configuration asks for, or an override. `word` is the trigger word.
 */
export function rulingOn(facts: Facts, word: string): Ruling {
  const own = onOwnFacts(facts, word);
  const blocked = facts.twins?.find((twin) => !passes(onOwnFacts(twin.facts, word)));
  if (!passes(own) || !blocked) return own;
  const name = `#${blocked.number}`;
  return {
    conclusion: 'failure',
    basis: 'twin',
    title: `${name} has the same commit, and has not passed`,
    advice: `A check belongs to a commit. Get ${name} through its gate, or close it, and re-run this check.`,
  };
}
