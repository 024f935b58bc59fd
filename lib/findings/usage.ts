import * as z from 'zod';

/** Why a conversation gave no answer. `message` is a sentence for the pull request. */
export const Failure = z.object({
  kind: z.enum([
    'access',
    'spend-limit',
    /** An outage or a rate limit: the same request may work later. */
    'unavailable',
    'request',
    'refused',
    'cut-off',
    'malformed',
    'turns',
    'budget',
    'deadline',
    'cancelled',
  ]),
  message: z.string(),
  retryAfterSeconds: z.number().optional(),
});
export type Failure = z.infer<typeof Failure>;

export const Usage = z.object({
  costUsd: z.number(),
  /** Only those that were neither read from the cache nor written to it. */
  inputTokens: z.number(),
  outputTokens: z.number(),
  cacheReadTokens: z.number(),
  cacheWriteTokens: z.number(),
});
export type Usage = z.infer<typeof Usage>;

/** One billed request. */
export const CallRecord = Usage.extend({
  pass: z.string(),
  label: z.string(),
  model: z.string(),
  /** Milliseconds since 1970. */
  startedAt: z.number(),
  ms: z.number(),
  /** The stream broke off before it gave its count of output tokens. */
  estimated: z.boolean().optional(),
});
export type CallRecord = z.infer<typeof CallRecord>;

export const ToolCallRecord = z.object({
  name: z.string(),
  input: z.unknown(),
  ms: z.number(),
  resultCharacters: z.number(),
  failed: z.boolean(),
});
export type ToolCallRecord = z.infer<typeof ToolCallRecord>;

/** To a billionth of a dollar, which takes away the noise of adding floats. */
export const roundUsd = (usd: number): number => Math.round(usd * 1e9) / 1e9;

export function totalUsage(calls: Usage[]): Usage {
  const sum = (field: keyof Usage) => calls.reduce((total, call) => total + call[field], 0);
  return {
    costUsd: roundUsd(sum('costUsd')),
    inputTokens: sum('inputTokens'),
    outputTokens: sum('outputTokens'),
    cacheReadTokens: sum('cacheReadTokens'),
    cacheWriteTokens: sum('cacheWriteTokens'),
  };
}
