import { totalUsage } from '../findings/usage.ts';
import { cleanPath } from '../review/evidence/sources.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import { readPrompt } from '../review/prompts.ts';
import { review } from '../review/review.ts';
import { askWithTools, evalPrompt } from './ask.ts';
import { BaselineAnswer, reviewDiffOnly } from './baseline.ts';
import type { Attempt } from './score.ts';

export type BaselineKind = 'agent' | 'diff';

export async function byAssay(request: ReviewRequest, host: ReviewHost): Promise<Attempt> {
  const { findings, problems, usage, durationMs } = await review(request, host);
  let room = request.config.maxInlineComments;
  const comments = findings
    .filter(({ route }) => route !== 'drop')
    .map(({ path, line, startLine, title, body, route, inDiff }) => {
      return { path, line, startLine, title, body, inline: route === 'post' && inDiff && room-- > 0 };
    });
  return { comments, problems, costUsd: usage.costUsd, ms: durationMs };
}

/** The cross-file model with the same tools and money, but no map, no checks and no verifier. */
const asAgent = (request: ReviewRequest, host: ReviewHost) =>
  askWithTools(request, host, {
    name: 'baseline',
    choice: request.config.models.crossFile,
    system: `${readPrompt('baseline')}\n\n${evalPrompt('agent')}`,
    prompt: '',
    output: BaselineAnswer,
  });

async function fromDiff(...given: Parameters<typeof reviewDiffOnly>): ReturnType<typeof asAgent> {
  const outcome = await reviewDiffOnly(...given);
  const { costUsd } = totalUsage(outcome.calls);
  return outcome.ok
    ? { answer: outcome.answer, problems: [], costUsd }
    : { problems: [outcome.failure.message], costUsd };
}

/** There is no baseline without a model. */
export async function byBaseline(
  kind: BaselineKind,
  request: ReviewRequest,
  { model, ...host }: ReviewHost,
): Promise<Attempt | undefined> {
  if (!model) return undefined;
  const startedAt = Date.now();
  const { answer, ...rest } = await (kind === 'diff' ? fromDiff : asAgent)(request, { ...host, model });
  const comments = (answer?.findings ?? []).map((one) => ({ ...one, path: cleanPath(one.path), inline: true }));
  return { comments, ...rest, ms: Date.now() - startedAt };
}
