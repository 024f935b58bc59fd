import { readFileSync } from 'node:fs';
import { type CallRecord, totalUsage } from '../findings/usage.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import type { Pass } from '../review/passes/converse.ts';
import { showDiffs } from '../review/passes/diff-view.ts';
import { fitting, sections, tag } from '../review/passes/layout.ts';
import { openSession, toHost } from '../review/session.ts';

/** One conversation stands in for all the passes of a review, so it gets more turns than one of them. */
const LEAST_TURNS = 40;
const DIFF_CHARACTERS = 400_000;

export const evalPrompt = (name: 'agent' | 'judge'): string =>
  readFileSync(new URL(`./prompts/eval-${name}.md`, import.meta.url), 'utf8').trim();

/** One conversation about the whole diff, with the briefing and the tools that a review's passes have. */
export async function askWithTools<T>(
  request: ReviewRequest,
  host: ReviewHost,
  pass: Pick<Pass<T>, 'name' | 'choice' | 'system' | 'prompt' | 'output'>,
): Promise<{ answer?: T; problems: string[]; costUsd: number }> {
  const { change, config } = request;
  const limits = { ...config.limits, maxTurns: Math.max(config.limits.maxTurns, LEAST_TURNS) };
  const calls: CallRecord[] = [];
  const { runPass } = await openSession({ ...request, config: { ...config, limits } }, host, (event) => {
    if (event.type === 'pass-ended') calls.push(...event.record.calls);
    toHost(host)(event);
  });
  const diffs = showDiffs(change.files);
  const shown = fitting(diffs, DIFF_CHARACTERS);
  const { answer, failure } = await runPass({
    ...pass,
    label: 'the whole change',
    prompt: sections(
      tag('diff', shown),
      shown.length < diffs.length && 'Some changed files did not fit here. Read them with `show_diff`.',
      pass.prompt,
    ),
    quotes: () => [],
    maxTokens: 20_000,
  });
  return { answer, problems: failure ? [failure.message] : [], costUsd: totalUsage(calls).costUsd };
}
