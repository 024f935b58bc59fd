import type { Finding } from '../findings/finding.ts';
import { roundUsd } from '../findings/usage.ts';
import type { Bug } from './cases.ts';

const NEAR_LINES = 5;

export type Comment = Pick<Finding, 'path' | 'line' | 'startLine' | 'title' | 'body'> & { inline: boolean };

/** What one reviewer made of one case. */
export interface Attempt {
  comments: Comment[];
  /** Why it was incomplete. Its bugs still count, as missed. */
  problems: string[];
  costUsd: number;
  ms: number;
}

export interface Score extends Attempt {
  /** `title` is of the nearest comment. Code compares places only, so read it to see that it means this bug. */
  bugs: (Bug & { found: 'inline' | 'summary' | 'missed'; title?: string })[];
}

const distance = ({ line, startLine = line }: Comment, bug: Bug) => Math.max(0, startLine - bug.line, bug.line - line);

/** One comment counts for one bug. */
export function score(attempt: Attempt, known: Bug[]): Score {
  const unused = new Set(attempt.comments);
  const bugs = known.map((bug): Score['bugs'][number] => {
    const [best] = [...unused]
      .filter((comment) => comment.path === bug.path && distance(comment, bug) <= NEAR_LINES)
      .sort((a, b) => Number(b.inline) - Number(a.inline) || distance(a, bug) - distance(b, bug));
    if (!best) return { ...bug, found: 'missed' };
    unused.delete(best);
    return { ...bug, found: best.inline ? 'inline' : 'summary', title: best.title };
  });
  return { ...attempt, bugs };
}

export type Totals = ReturnType<typeof totalsOf>;

export function totalsOf(scores: Score[]) {
  const bugs = scores.flatMap((one) => one.bugs);
  const mean = (of: (one: Score) => number) => scores.reduce((sum, one) => sum + of(one), 0) / scores.length;
  const foundInline = bugs.filter(({ found }) => found === 'inline').length;
  return {
    bugs: bugs.length,
    foundInline,
    foundInSummary: bugs.filter(({ found }) => found === 'summary').length,
    recall: bugs.length > 0 ? foundInline / bugs.length : null,
    inlineCommentsPerCase: mean(({ comments }) => comments.filter(({ inline }) => inline).length),
    costUsdPerCase: roundUsd(mean(({ costUsd }) => costUsd)),
    secondsPerCase: mean(({ ms }) => ms) / 1000,
    incomplete: scores.filter(({ problems }) => problems.length > 0).length,
  };
}
