import * as z from 'zod';
import type { Outcome } from '../model/conversation.ts';
import type { Model } from '../model/model.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import { showDiffs } from '../review/passes/diff-view.ts';
import { quoted, tag } from '../review/passes/layout.ts';
import { readPrompt } from '../review/prompts.ts';
import { maskSecrets } from '../secrets/mask.ts';

export const BaselineAnswer = z.object({
  findings: z.array(z.object({ path: z.string(), line: z.number(), title: z.string(), body: z.string() })),
});

/** The simplest reviewer worth comparing with: the cross-file model, the whole diff, one call, no tools and no checks. */
export function reviewDiffOnly(
  { change, config, context }: ReviewRequest,
  { model, wallet, signal }: ReviewHost & { model: Model },
): Promise<Outcome<z.infer<typeof BaselineAnswer>>> {
  return model.converse({
    pass: 'baseline',
    label: 'the whole diff',
    ...config.models.crossFile,
    system: readPrompt('baseline'),
    shared: tag('description', quoted(`${context.title}\n\n${context.description}`, 6000)),
    prompt: tag('diff', showDiffs(change.files)),
    tools: [],
    output: BaselineAnswer,
    maxTurns: 2,
    maxTokens: 20_000,
    wallet,
    signal,
    filter: maskSecrets,
  });
}
