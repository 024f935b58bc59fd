import type { Anthropic } from '@anthropic-ai/sdk';
import type { Effort } from './conversation.ts';

/** Thinking counts against `max_tokens`, and an answer that is cut off is paid for twice. */
const ROOM: Record<Effort, { times: number; least: number }> = {
  low: { times: 1, least: 0 },
  medium: { times: 1, least: 0 },
  high: { times: 1.5, least: 0 },
  xhigh: { times: 4, least: 64_000 },
  max: { times: 6, least: 64_000 },
};

/** Claude 4.6 and later, which think adaptively and can write twice as much as those before. */
const isRecent = (model: string) => /claude-[a-z]+-(4-[6-9]|[5-9]|[1-9]\d)(?!\d)/.test(model);

export const hasEffort = (model: string): boolean => !model.includes('claude-haiku-4-5');

export const mostTokens = (model: string): number => (isRecent(model) ? 128_000 : 64_000);

/** The `max_tokens` for an effort, given what is enough at `medium`. */
export function tokensFor(model: string, effort: Effort, atMedium: number): number {
  const { times, least } = ROOM[hasEffort(model) ? effort : 'medium'];
  return Math.min(mostTokens(model), Math.max(least, Math.ceil(atMedium * times)));
}

/** Summaries cost nothing more, and keep a stream from falling silent while the model thinks. */
export const thinkingOf = (model: string): Pick<Anthropic.MessageCreateParams, 'thinking'> =>
  isRecent(model) ? { thinking: { type: 'adaptive', display: 'summarized' } } : {};
