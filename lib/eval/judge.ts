import * as z from 'zod';
import { digest } from '../findings/digest.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import { quoted, sections, tag } from '../review/passes/layout.ts';
import { askWithTools, evalPrompt } from './ask.ts';
import type { Bug } from './cases.ts';
import { type Attempt, type Comment, Judgment } from './score.ts';

const JudgeAnswer = z.object({ judgments: z.array(z.object({ id: z.int(), ...Judgment.shape })) });

const showComment = ({ path, line, title, body }: Comment, id: number) =>
  tag('comment', quoted(`${title}\n${body}`), { id, path, line });

const showBug = ({ path, line, summary }: Bug, id: number) =>
  tag('known_bug', summary ? quoted(summary) : 'Only its place is known.', { id, path, line });

/**
 * Has a model check the comments of all attempts together, in an order that does not tell whose they are. A judge that
 * fails or passes over a comment judges nothing, so that the reviewers are always measured alike.
 */
export async function judge(
  request: ReviewRequest,
  host: ReviewHost,
  attempts: Attempt[],
  bugs: Bug[],
): Promise<{ attempts: Attempt[]; problems: string[]; costUsd: number }> {
  const lot = (comment: Comment) => digest(showComment(comment, 0));
  const pool = attempts.flatMap(({ comments }) => comments).sort((a, b) => lot(a).localeCompare(lot(b)));
  if (pool.length === 0) return { attempts, problems: [], costUsd: 0 };
  const { answer, problems, costUsd } = await askWithTools(request, host, {
    name: 'judge',
    choice: request.config.models.crossFile,
    system: evalPrompt('judge'),
    prompt: sections(...bugs.map(showBug), ...pool.map(showComment)),
    output: JudgeAnswer,
  });
  if (!answer) return { attempts, problems, costUsd };

  const judgments = new Map(answer.judgments.map(({ id, ...judgment }) => [pool[id], judgment]));
  const left = pool.filter((comment) => !judgments.has(comment)).length;
  if (left > 0) return { attempts, problems: [`It passed over ${left} of ${pool.length} comments.`], costUsd };
  const judged = (comment: Comment) => ({ ...comment, judgment: judgments.get(comment) });
  return { attempts: attempts.map((one) => ({ ...one, comments: one.comments.map(judged) })), problems, costUsd };
}
