import * as z from 'zod';
import type { Finding } from '../findings/finding.ts';
import { roundUsd } from '../findings/usage.ts';
import type { Bug } from './cases.ts';

const NEAR_LINES = 5;

/** What the judge made of a comment. `bugs` are places in the case's list of bugs, from 0. */
export const Judgment = z.object({
  reason: z.string(),
  verdict: z.enum(['fix', 'shrug', 'wrong']),
  defect: z.string(),
  bugs: z.array(z.int()),
});

export interface Comment extends Pick<Finding, 'path' | 'line' | 'startLine' | 'title' | 'body'> {
  inline: boolean;
  judgment?: z.infer<typeof Judgment>;
}

/** What one reviewer made of one case. */
export interface Attempt {
  comments: Comment[];
  /** Why it was incomplete. Its bugs still count, as missed. */
  problems: string[];
  costUsd: number;
  ms: number;
}

export interface Score extends Attempt {
  /** `title` is of the comment that counted. With no judge only places are compared, so read it. */
  bugs: (Bug & { found: 'inline' | 'summary' | 'missed'; title?: string })[];
}

const distance = ({ line, startLine = line }: Comment, bug: Bug) => Math.max(0, startLine - bug.line, bug.line - line);

/** A judged comment counts for the bugs that it means. Any other counts for one bug near it. */
export function score(attempt: Attempt, known: Bug[]): Score {
  const unused = new Set(attempt.comments);
  const bugs = known.map((bug, index): Score['bugs'][number] => {
    const isNear = (comment: Comment) => comment.path === bug.path && distance(comment, bug) <= NEAR_LINES;
    const [best] = [...unused]
      .filter((comment) => comment.judgment?.bugs.includes(index) ?? isNear(comment))
      .sort((a, b) => Number(b.inline) - Number(a.inline) || distance(a, bug) - distance(b, bug));
    if (!best) return { ...bug, found: 'missed' };
    if (!best.judgment) unused.delete(best);
    return { ...bug, found: best.inline ? 'inline' : 'summary', title: best.title };
  });
  return { ...attempt, bugs };
}

const inlineJudgments = ({ comments }: Score) => comments.flatMap(({ inline, judgment }) => (inline && judgment) || []);

function precisionOf(scores: Score[]) {
  const judgments = scores.flatMap(inlineJudgments);
  const count = (wanted: string) => judgments.filter(({ verdict }) => verdict === wanted).length;
  const defects = scores.flatMap((one) => [
    ...new Set(inlineJudgments(one).flatMap(({ verdict, defect }) => (verdict === 'fix' ? defect : []))),
  ]);
  return {
    judged: judgments.length,
    worthFixing: count('fix'),
    wrong: count('wrong'),
    precision: judgments.length > 0 ? count('fix') / judgments.length : null,
    defectsWorthFixing: defects.length,
  };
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
    ...precisionOf(scores),
    inlineCommentsPerCase: mean(({ comments }) => comments.filter(({ inline }) => inline).length),
    costUsdPerCase: roundUsd(mean(({ costUsd }) => costUsd)),
    secondsPerCase: mean(({ ms }) => ms) / 1000,
    incomplete: scores.filter(({ problems }) => problems.length > 0).length,
  };
}
