import type { Anthropic } from '@anthropic-ai/sdk';
import * as z from 'zod';
import { roundUsd, type Usage } from '../findings/usage.ts';

const Rates = z.strictObject({
  input: z.number().positive(),
  output: z.number().positive(),
  cacheRead: z.number().nonnegative(),
  /** For five minutes. An entry for an hour costs twice `input`. */
  cacheWrite: z.number().nonnegative(),
});
export type Rates = z.infer<typeof Rates>;

/** US dollars for a million tokens. */
const Price = Rates.extend({
  /** The rates of the whole request when its prompt, cached tokens included, is longer than `tokens`. */
  above: Rates.extend({ tokens: z.int().positive() }).optional(),
});
export type Price = z.infer<typeof Price>;

/** By the name of the model. These come before the built-in prices. */
export const Prices = z.record(z.string(), Price);
export type Prices = z.infer<typeof Prices>;

const rates = (input: number, cacheRead: number): Rates => ({
  input,
  output: input * 5,
  cacheRead,
  cacheWrite: input * 1.25,
});

/** Anthropic's list prices of December 2026. */
const LIST_PRICES: Prices = {
  'claude-fable-5-2': rates(8, 0.2),
  'claude-fable-5-1': rates(10, 0.25),
  'claude-fable-5': rates(10, 1),
  'claude-opus-5-5': rates(4, 0.2),
  'claude-opus-5': rates(5, 0.5),
  'claude-opus-4-8': rates(5, 0.5),
  'claude-opus-4-7': rates(5, 0.5),
  'claude-opus-4-6': rates(5, 0.5),
  'claude-opus-4-5': rates(5, 0.5),
  'claude-sonnet-5-5': rates(2, 0.1),
  'claude-sonnet-5': rates(2, 0.2),
  'claude-sonnet-4-6': rates(3, 0.3),
  'claude-haiku-5-5': { ...rates(0.1, 0.01), above: { tokens: 100_000, ...rates(0.5, 0.05) } },
  'claude-haiku-4-5': rates(1, 0.1),
};

export class UnknownModelError extends Error {
  override name = 'UnknownModelError';
}

/** What Bedrock and Vertex AI charge anywhere but on their global endpoints. */
const REGIONAL_FACTOR = 1.1;

function regionally({ above, ...list }: Price): Price {
  const raise = ({ input, cacheRead }: Rates) => rates(input * REGIONAL_FACTOR, cacheRead * REGIONAL_FACTOR);
  return { ...raise(list), ...(above && { above: { ...raise(above), tokens: above.tokens } }) };
}

/** A model without a price is refused, since nothing would bound what it costs. A given price is taken as it is. */
export function priceOf(model: string, prices: Prices = {}, { regional = false } = {}): Price {
  const listed = Object.entries(LIST_PRICES).map(([name, list]) => [name, regional ? regionally(list) : list] as const);
  const known = new Map([...listed, ...Object.entries(prices)]);
  const price = known.get(model) ?? known.get(model.replace(/-\d{8}$/, ''));
  if (price) return price;
  throw new UnknownModelError(
    `The price of the model "${model}" is not known, so its cost cannot be bounded. Choose one of ` +
      `${[...known.keys()].join(', ')}, or give its price (the prop "prices", or ASSAY_PRICES for the command).`,
  );
}

export const ratesFor = (price: Price, promptTokens: number): Rates =>
  price.above && promptTokens > price.above.tokens ? price.above : price;

export type ReportedUsage = Pick<Anthropic.Usage, 'input_tokens' | 'output_tokens'> &
  Partial<Pick<Anthropic.Usage, 'cache_read_input_tokens' | 'cache_creation_input_tokens' | 'cache_creation'>>;

/** What the service's counts come to. A batch costs half. */
export function usageOf(reported: ReportedUsage, price: Price, { batch = false } = {}): Usage {
  const { input_tokens: inputTokens = 0, output_tokens: outputTokens = 0 } = reported;
  const cacheReadTokens = reported.cache_read_input_tokens ?? 0;
  const cacheWriteTokens = reported.cache_creation_input_tokens ?? 0;
  const forAnHour = reported.cache_creation?.ephemeral_1h_input_tokens ?? 0;
  const { input, output, cacheRead, cacheWrite } = ratesFor(price, inputTokens + cacheReadTokens + cacheWriteTokens);
  const millionths =
    inputTokens * input +
    outputTokens * output +
    cacheReadTokens * cacheRead +
    (cacheWriteTokens - forAnHour) * cacheWrite +
    forAnHour * input * 2;
  const costUsd = roundUsd((millionths / 1e6) * (batch ? 0.5 : 1));
  return { costUsd, inputTokens, outputTokens, cacheReadTokens, cacheWriteTokens };
}

/** On the high side, for reserving money: code takes about three bytes a token. */
export const tokensAtMost = (content: unknown): number => Math.ceil(Buffer.byteLength(JSON.stringify(content)) / 2);
