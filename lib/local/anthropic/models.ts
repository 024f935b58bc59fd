import { ApiError } from './errors.ts';

/** Dollars per million tokens. Kept apart from the product's own table, so that tests can compare the two accounts. */
type Rates = [input: number, write: number, read: number, output: number];

interface ModelFacts {
  rates: Rates;
  /** For prompts of more than 100,000 tokens. */
  longRates?: Rates;
  leastCacheable: number;
  window: number;
  maxOutput: number;
  hasAdaptiveThinking: boolean;
  thinksUnasked: boolean;
  bindsThinking: boolean;
  hasEffort: boolean;
}

const NEWEST = {
  leastCacheable: 512,
  window: 1_000_000,
  maxOutput: 128_000,
  hasAdaptiveThinking: true,
  thinksUnasked: true,
  bindsThinking: true,
  hasEffort: true,
};
const OLDER = {
  ...NEWEST,
  leastCacheable: 1024,
  thinksUnasked: false,
  bindsThinking: false,
};
const OLDEST = {
  ...OLDER,
  leastCacheable: 4096,
  window: 200_000,
  maxOutput: 64_000,
  hasAdaptiveThinking: false,
};
const OPUS: Rates = [5, 6.25, 0.5, 25];

const MODELS = new Map<string, ModelFacts>([
  ['claude-fable-5-2', { ...NEWEST, rates: [8, 10, 0.2, 40] }],
  ['claude-opus-5-5', { ...NEWEST, rates: [4, 5, 0.2, 20] }],
  ['claude-sonnet-5-5', { ...NEWEST, rates: [2, 2.5, 0.1, 10] }],
  ['claude-haiku-5-5', { ...NEWEST, rates: [0.1, 0.125, 0.01, 0.5], longRates: [0.5, 0.625, 0.05, 2.5] }],
  ['claude-fable-5-1', { ...NEWEST, rates: [10, 12.5, 0.25, 50] }],
  ['claude-fable-5', { ...NEWEST, bindsThinking: false, rates: [10, 12.5, 1, 50] }],
  ['claude-opus-5', { ...OLDER, leastCacheable: 512, rates: OPUS }],
  ['claude-opus-4-8', { ...OLDER, rates: OPUS }],
  ['claude-opus-4-7', { ...OLDER, leastCacheable: 2048, rates: OPUS }],
  ['claude-opus-4-6', { ...OLDER, leastCacheable: 4096, rates: OPUS }],
  ['claude-opus-4-5', { ...OLDEST, rates: OPUS }],
  ['claude-sonnet-5', { ...OLDER, rates: [2, 2.5, 0.2, 10] }],
  ['claude-sonnet-4-6', { ...OLDER, rates: [3, 3.75, 0.3, 15] }],
  ['claude-haiku-4-5', { ...OLDEST, hasEffort: false, rates: [1, 1.25, 0.1, 5] }],
]);
const DATED = new Map([
  ['claude-haiku-4-5-20251001', 'claude-haiku-4-5'],
  ['claude-opus-4-5-20251101', 'claude-opus-4-5'],
]);

export function modelFacts(id: string): ModelFacts {
  const facts = MODELS.get(DATED.get(id) ?? id);
  if (!facts) throw new ApiError({ status: 404, message: `model: ${id}` });
  return facts;
}

export interface Usage {
  input_tokens: number;
  output_tokens: number;
  cache_creation_input_tokens: number;
  cache_read_input_tokens: number;
  cache_creation: { ephemeral_5m_input_tokens: number; ephemeral_1h_input_tokens: number };
  service_tier: 'standard' | 'batch';
}

export function costOf(model: string, usage: Usage): number {
  const { rates, longRates = rates } = modelFacts(model);
  const prompt = usage.input_tokens + usage.cache_creation_input_tokens + usage.cache_read_input_tokens;
  const [input, write, read, output] = prompt > 100_000 ? longRates : rates;
  const listed =
    usage.input_tokens * input +
    usage.cache_creation_input_tokens * write +
    usage.cache_read_input_tokens * read +
    usage.output_tokens * output;
  return (listed / 1e6) * (usage.service_tier === 'batch' ? 0.5 : 1);
}
